package dass

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// solve runs the solver on the working set, and leaves the problem evaluated.
func (f *fit) solve(ctx context.Context, tolerance float64) error {
	p := f.problem
	f.set.Lend(p)
	err := f.callSolver(ctx, tolerance)
	if err = cmp.Or(f.set.Err(), err); err != nil {
		return err
	}
	if !f.opt.isCD() { // which has done so
		p.EvaluateContext(ctx)
	}
	f.set.Reclaim(p, f.screener != nil)
	return cmp.Or(f.set.Err(), ctx.Err())
}

// callSolver lets the solver change coefficients. The solver may be anyone's, so those
// are checked, and whatever else it did to the problem is undone, such as dropping the
// blocks that it screened.
func (f *fit) callSolver(ctx context.Context, tolerance float64) error {
	p := f.problem
	model, lambda, blocks, screen, wanted := *p.Model, p.Lambda, p.Blocks, p.Screen, p.Tolerance
	p.Blocks, p.Tolerance = slices.Clone(blocks), tolerance
	err := f.opt.Solver.Solve(ctx, p)
	*p.Model, p.Lambda, p.Blocks, p.Screen, p.Tolerance = model, lambda, blocks, screen, wanted
	if err != nil {
		return err
	}
	if p.Intercept && slices.ContainsFunc(p.Free[0].Coef, notFinite) {
		return badTargetf("the solver gave the intercept the value %v", p.Free[0].Coef)
	}
	for feature := range f.fitted {
		for _, w := range feature.Coef {
			if notFinite(w) || p.NonNeg && w < 0 && feature.Number >= 0 {
				return badTargetf("the solver gave %s the coefficient %v", f.nameOf(feature), w)
			}
		}
	}
	return nil
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
