package solve

import (
	"context"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
)

// FeatureSign is the feature-sign search of Lee, Battle, Raina and Ng (2007):
// guess the signs of the nonzero coefficients, solve for them, and mend the
// guess. It handles the squared loss with one output and no groups. If its
// matrices outgrow Problem.Memory, or it ceases to gain, ConjugateGradient finishes the job.
type FeatureSign struct{}

// featureSignPatience is how many steps may pass without a gain. One that only drops
// a feature may be very short.
const featureSignPatience = 20

// Supports implements Solver.
func (FeatureSign) Supports(m *Model) bool {
	return loss.OrDefault(m.Loss).Geometry().Constant() && m.Outputs == 1 && m.Tau == 1
}

// Solve implements Solver.
func (FeatureSign) Solve(ctx context.Context, p *Problem) error {
	d := descend(p, featureSignPatience)
	defer d.restore()
	s, factor := &p.main, &p.main.preconditioner.factor
	settled := false // whether the nonzero coefficients are optimal for their signs
	for {
		if c, stop := d.check(ctx); stop {
			return finish(ctx, d, c)
		}
		p.startOn(signedBlocks(p, d.live, settled))
		if len(s.w) == 0 {
			settled = true
			continue
		}
		q := factor.quote()
		if q.bytes > s.matrixMemory() || !factor.update(ctx, q, true) {
			d.restore()
			return ConjugateGradient{}.Solve(ctx, p)
		}
		settled = featureSignStep(s, factor)
		s.scatter()
		s.predict()
	}
}

// signedBlocks returns the active blocks and, if they are settled, the best of the others.
func signedBlocks(p *Problem, blocks []*Block, settled bool) (signed []*Block) {
	var entering *Block
	for _, b := range blocks {
		if b.Active() {
			signed = append(signed, b)
		} else if settled && b.score > p.Level() && (entering == nil || b.score > entering.score) {
			entering = b
		}
	}
	if entering != nil {
		signed = append(signed, entering)
	}
	return signed
}

// featureSignStep moves to the best of the signed problem's solution and the zero
// crossings on the way. It reports whether no sign changed.
func featureSignStep(s *conjugate, factor *factor) (settled bool) {
	factor.setSlope()
	factor.setNewton(0)
	step := factor.newton
	s.confine(step)
	s.setImage(step)
	pull, curvature := kernel.Dot(s.corr, step), s.along(s.image, s.image)[0]
	limit := 1.0
	for i := range s.terms {
		if t := &s.terms[i]; t.level == 0 {
			limit = min(limit, s.stopLength(t, t.size, step))
		}
	}
	best, least := s.direction, 0.0
	clear(best)
	// try compares the point at this length, where the term zero is to be exactly so.
	try := func(length float64, zero *term) {
		blend(s.trial, 0, length, step)
		if zero != nil {
			s.trial[zero.from] = zero.origin - s.w[zero.from]
		}
		rise := length*(length*curvature/2-pull) + s.penaltyRise(s.trial)
		if rise < least {
			least = rise
			copy(best, s.trial)
		}
	}
	settled = true
	for i := range s.terms {
		t := &s.terms[i]
		if length := s.stopLength(t, t.size, step); length <= limit {
			settled = false
			try(length, t)
		}
	}
	if limit == 1 {
		try(1, nil)
	}
	s.move(best)
	return settled
}
