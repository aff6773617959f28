package solve

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"
)

// FeatureSign is the feature-sign search of Lee, Battle, Raina and Ng (2007):
// guess the signs of the nonzero coefficients, solve for them, and mend the
// guess. It handles the squared loss with one output and no groups. If its
// matrices outgrow Problem.Memory, CD finishes the job.
type FeatureSign struct{}

// Supports implements Solver.
func (FeatureSign) Supports(m *Model) bool { return m.Loss == Squared && m.Outputs == 1 && m.Tau == 1 }

// Solve implements Solver.
func (FeatureSign) Solve(ctx context.Context, p *Problem) error {
	d := p.descend(20)
	defer d.restore()
	settled := false // whether the nonzero coefficients are optimal for their signs
	for {
		if _, stop := d.check(ctx); stop {
			break
		}
		var active []*Block
		var entering *Block
		for _, b := range d.live {
			if b.Active() {
				active = append(active, b)
			} else if settled && b.score > p.Level() && (entering == nil || b.score > entering.score) {
				entering = b
			}
		}
		if entering != nil {
			active = append(active, entering)
		}
		s := &p.main
		if s.gather(active); len(active) == 0 {
			settled = true
			continue
		}
		if !s.gramFits(len(s.features) * 3 / 2) { // gonum holds two more matrices
			d.restore()
			return CD{}.Solve(ctx, p)
		}
		s.h, s.byRows = p.Weights, false
		s.buildGram(ctx)
		settled = featureSignStep(s)
		s.search(ctx, active)
	}
	return ctx.Err()
}

// featureSignStep moves s.w to the best of the signed problem's solution and the
// zero crossings on the way. It reports whether no sign changed.
func featureSignStep(s *newton) bool {
	p, n := s.p, len(s.features)
	signs, slope := make([]float64, n), mat.NewVecDense(n, nil)
	for i, b := range s.spans {
		if signs[i] = math.Copysign(1, s.w[i]); s.w[i] == 0 {
			signs[i] = math.Copysign(1, s.g[i])
		}
		slope.SetVec(i, s.g[i]-p.ridge(s.features[i])*s.w[i]-b.level*signs[i])
	}
	step := dampedSolve(s, slope)
	if step == nil {
		return true
	}
	start, trial, limit := append([]float64(nil), s.w...), make([]float64, n), 1.0
	visit := func(length float64, zero int) {
		for i, w := range start {
			if trial[i] = w + length*step[i]; i == zero {
				trial[i] = 0
			}
		}
		s.try(trial)
	}
	settled := true
	for i, b := range s.spans {
		if crossing := -start[i] / step[i]; (b.level > 0 || b.penalty.NonNeg) && crossing > 0 && crossing < 1 {
			if settled = false; b.penalty.NonNeg {
				limit = min(limit, crossing)
			}
		}
	}
	for i := range s.spans {
		if crossing := -start[i] / step[i]; !settled && crossing > 0 && crossing <= limit {
			visit(crossing, i)
		}
	}
	if limit == 1 {
		visit(1, -1)
	}
	return settled
}

// dampedSolve returns G⁻¹·slope over the coefficients that may move. Duplicate
// features make G singular, so its diagonal is raised until it factorises.
func dampedSolve(s *newton, slope *mat.VecDense) []float64 {
	n := len(s.features)
	g, step := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for damping := 1e-12; damping < 1; damping *= 100 {
		for i, b := range s.spans {
			pinned := b.level == 0 && b.penalty.NonNeg && s.w[i] == 0 // Evaluate frees it when due
			if pinned {
				slope.SetVec(i, 0)
			}
			for j := range n {
				if pinned {
					g.SetSym(i, j, 0)
				} else if j >= i {
					g.SetSym(i, j, s.gram.row(i)[j])
				}
			}
			g.SetSym(i, i, (s.gram.row(i)[i]+s.p.ridge(s.features[i]))*(1+damping))
		}
		var factor mat.Cholesky
		if factor.Factorize(g) {
			// The only error is a warning about the condition number.
			if _ = factor.SolveVecTo(step, slope); !math.IsNaN(mat.Sum(step) * 0) {
				return step.RawVector().Data
			}
		}
	}
	return nil
}
