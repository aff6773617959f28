package screening

import (
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// The elastic net is a lasso in which feature j has an extra row of its own, with
// the value √(λ(1−α)ρ_j), so the rules for projections apply to it too. Dual
// vectors get those rows only for the few features that need them: the active
// ones and those that give a plane. The test itself needs none, since a block is
// zero if its products with the ordinary rows of θ̂ are within the level.
type extraRows struct {
	ridge  float64     // λ(1−α); 0 if there are no extra rows
	length int         // of a dual vector
	place  map[int]int // of a feature's rows, one for each output
	next   int
}

// add adds a times a feature's extra rows, with these weights, to v.
func (x *extraRows) add(v []float64, f *solve.Feature, a float64, weights []float64) {
	if x.ridge == 0 || f.Ridge == 0 {
		return
	}
	if _, ok := x.place[f.Number]; !ok {
		x.place[f.Number], x.next = x.next, x.next+len(weights)
	}
	kernel.Axpy(a*math.Sqrt(x.ridge*f.Ridge), weights, v[x.place[f.Number]:])
}

// pad returns v as a dual vector, which is v itself if there are no extra rows.
func (x *extraRows) pad(v []float64) []float64 {
	return append(slices.Clip(v), make([]float64, x.length-len(v))...)
}

const (
	// fittedMargin covers what y − λθ loses to rounding when w is tiny, as a share of ‖y‖².
	fittedMargin = 1e-13
	// planeMargin keeps the largest feature in a plane when τ is 1, and its size equals the cut.
	planeMargin = 1e-6
	// otherPlanes is the most features that give a plane, beside IRDT's.
	otherPlanes = 2
)

// Step gathers what the rules may use on the way to lambda. The problem's last
// evaluation found no dual norm above largest.
func (s *Screener) Step(lambda, largest float64) *rules.Step {
	p := s.problem
	at := p.StrengthAt(lambda)
	largest = max(largest, at.Level)
	for _, b := range p.Blocks {
		if b.Active() { // its score may move with λ, as the ridge's pull does
			largest = max(largest, p.ScoreAt(b, at))
		}
	}
	s.resetExtraRows(at.Ridge)
	// The residual is a dual point, unscaled, of the problem at the level largest.
	unscaled := solve.Strength{Level: largest, Ridge: at.Ridge}
	step := &rules.Step{
		Y: s.extra.pad(s.null), Theta: s.extra.pad(s.metric.Whiten(nil, p.Residual(), 1/largest)),
		Lambda: at.Level, Radius: p.Radius(p.CertifyAt(at, largest)) / at.Level, Stretch: largest / at.Level,
		PreviousLambda: largest, PreviousRadius: p.Radius(p.CertifyAt(unscaled, largest)) / largest,
		Iterations: s.Iterations, Keep: s.Keep,
	}
	if step.Keep == 0 {
		step.Keep = max(1, int(float64(p.Rows)/math.Log(float64(p.Rows)+1)))
	}
	norm, fits := p.Norm(), false
	for f := range p.Nonzeros {
		s.extra.add(step.Theta, f, -1/largest, f.Coef)
		fits = norm > 0 || s.unprojected()
	}
	if fits {
		fitted := slices.Clone(step.Y)
		kernel.Axpy(-largest, step.Theta, fitted)
		step.Fitted = rules.NewHalfSpace(fitted, norm+fittedMargin*kernel.Dot(s.null, s.null)/at.Level)
	}
	if s.Rule == rules.ST3 || s.Rule == rules.DynamicST3 || step.Fitted.Normal == nil {
		step.First = s.plane(&s.first)
	}
	return step
}

func (s *Screener) resetExtraRows(ridge float64) {
	p := s.problem
	s.extra = extraRows{length: len(p.Y), next: len(p.Y)}
	if ridge > 0 && s.projection {
		features := p.FeatureCount() + len(s.first.Features) + s.Iterations + otherPlanes
		s.extra.ridge, s.extra.length, s.extra.place = ridge, len(p.Y)+features*p.Outputs, map[int]int{}
	}
}

// detach returns a copy of a block that keeps its present Corr.
func detach(b *solve.Block) solve.Block {
	own := *b
	own.Features = slices.Clone(b.Features)
	for j := range own.Features {
		own.Features[j].Corr = slices.Clone(own.Features[j].Corr)
	}
	return own
}

// plane returns the constraint of a block that is tightest along its Corr:
// (B·W)ᵀθ ≤ Ω(W), for W those products shrunk as the penalty would shrink them.
func (s *Screener) plane(b *solve.Block) rules.HalfSpace {
	p := s.problem
	normal, sizes := make([]float64, s.extra.length), make([]float64, len(b.Features))
	for j := range sizes {
		sizes[j] = s.penalty.Size(b.Features[j].Corr, s.interval(&b.Features[j]))
	}
	cut := 0.0
	if len(sizes) > 1 {
		cut = p.Tau * p.DualNorm(slices.Clone(sizes), b.Weight) * (1 - planeMargin)
	}
	for j, size := range sizes {
		f := &b.Features[j]
		sizes[j] = max(0, size-cut)
		if sizes[j] == 0 {
			continue
		}
		weights := slices.Clone(f.Corr)
		for k := range weights {
			weights[k] *= sizes[j] / size
			if s.interval(f).Stops(0, weights[k]) {
				weights[k] = 0
			}
			part := normal[k*p.Rows : (k+1)*p.Rows]
			f.AddTo(part, weights[k])
			for i := 0; f.Mean != 0 && i < len(part); i++ {
				part[i] -= weights[k] * f.Mean
			}
		}
		s.extra.add(normal, f, 1, weights)
	}
	copy(normal, s.metric.Lift(normal[:len(p.Y)]))
	return rules.NewHalfSpace(normal, p.Tau*kernel.Sum(sizes)+(1-p.Tau)*b.Weight*kernel.Norm(sizes))
}
