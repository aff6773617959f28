package fit

import (
	"cmp"
	"context"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/penalty"
	"github.com/dass-lasso/dass/solve"
)

// A solver runs the job's Solver on one target's working set.
type solver struct {
	*Runner
	target  *response.Response
	problem *solve.Problem
	// unit is that of a relative gap.
	unit float64
}

func (s *solver) relative(gap float64) float64 {
	if s.unit > 0 {
		return gap / s.unit
	}
	return 0
}

// solve leaves the problem evaluated. With keepAll, the working set will not shrink to its
// active blocks afterwards.
func (s *solver) solve(ctx context.Context, tolerance float64, keepAll bool) error {
	p := s.problem
	s.set.Lend(p)
	err := s.call(ctx, tolerance)
	if err = cmp.Or(s.set.Err(), err); err != nil {
		return err
	}
	if !s.defaultSolver() { // which has done so
		p.EvaluateContext(ctx)
	}
	s.set.Reclaim(p, keepAll)
	return cmp.Or(s.set.Err(), ctx.Err())
}

// call lets the Solver change coefficients. It may be anyone's, so those are checked, and
// whatever else it did to the problem is undone, such as dropping the blocks that it screened.
func (s *solver) call(ctx context.Context, tolerance float64) error {
	p := s.problem
	model, lambda, blocks, screen, wanted := *p.Model, p.Lambda, p.Blocks, p.Screen, p.Tolerance
	p.Blocks, p.Tolerance = slices.Clone(blocks), tolerance
	err := s.Solver.Solve(ctx, p)
	*p.Model, p.Lambda, p.Blocks, p.Screen, p.Tolerance = model, lambda, blocks, screen, wanted
	if err != nil {
		return err
	}
	if p.Intercept && slices.ContainsFunc(p.Free[0].Coef, func(w float64) bool { return !penalty.Line.Contains(w) }) {
		return response.Faultf("the solver gave the intercept the value %v", p.Free[0].Coef)
	}
	allowed := p.Value()
	for feature := range fitted(p) {
		for _, w := range feature.Coef {
			if !allowed.Interval(feature.Number, feature.Unit).Contains(w) {
				return response.Faultf("the solver gave %s the coefficient %v", s.target.Describe(feature.Number), w)
			}
		}
	}
	return nil
}

// showProgress tells the caller of the solve at hand.
func (s *solver) showProgress(c solve.Certificate) {
	if s.Solving != nil {
		s.Solving(State{Target: s.target.Number, Lambda: s.problem.Lambda, Nonzeros: nonzeros(s.problem), RelativeGap: s.relative(c.Gap)})
	}
}

// unitRounding is the relative rounding error of a float64.
const unitRounding = 0x1p-53

// gapUnit returns what Options.Tolerance is a share of: the objective at w = 0, unless that is
// within the rounding error of its terms, as when an offset explains counts exactly.
func gapUnit(p *solve.Problem, target *response.Response) float64 {
	data := target.Data()
	return max(p.Null(), unitRounding*target.Loss.Magnitude(*data)*data.TotalWeight())
}
