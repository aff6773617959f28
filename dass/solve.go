package dass

import (
	"context"

	"github.com/dass-lasso/dass/dass/internal/fit"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/dass/internal/validate"
)

// Solve solves for one target.
func (d *Dictionary) Solve(ctx context.Context, target Target, opt Options) (result Result, err error) {
	err = d.SolveAll(ctx, NewTargets(target), opt, func(r Result) error {
		result = r
		return nil
	})
	return result, err
}

// SolveAll solves for each target, many at a time, and emits the results in
// order. A bad target among several gets a Result whose Status is Failed. Each
// Result is emit's own, to keep or to change.
func (d *Dictionary) SolveAll(ctx context.Context, targets *Targets, opt Options, emit func(Result) error) error {
	c, err := newCall(d, targets, opt, (*Options).checkOneLambda)
	if err != nil {
		return publicError(err)
	}
	b := resultBatch(c, emit)
	b.Work = func(ctx context.Context, f *fit.Fit, _ fit.Position, yield func(Result) error) error {
		return solveAt(ctx, c, f, f.Grid.Last, nil, yield)
	}
	return publicError(runBatch(ctx, c, plan.Work{}, true, b))
}

// Path is SolveAll for a grid of λ from λmax down to the one in the options, or for
// Options.Lambdas.
func (d *Dictionary) Path(ctx context.Context, targets *Targets, opt Options, emit func(Result) error) error {
	if opt.Schedule != "" && opt.Schedule != Auto {
		return refuse("Options.Schedule", "a path follows its grid, and takes no Options.Schedule")
	}
	c, err := newCall(d, targets, opt, func(*Options) error { return nil })
	if err != nil {
		return publicError(err)
	}
	b := resultBatch(c, emit)
	b.Work = func(ctx context.Context, f *fit.Fit, from fit.Position, yield func(Result) error) (err error) {
		var holdout *validate.Holdout
		if o := &c.opt; o.Holdout != nil {
			holdout, err = validate.Holdout{Measure: o.measure(), Weights: o.Weights, Patience: o.Patience}.Follow(f, from.Last)
		}
		for i := from.Solved; err == nil && i < f.Grid.Points && !holdout.Stopped(); i++ {
			err = solveAt(ctx, c, f, f.Grid.At(i), holdout, yield)
			if err == nil && (c.targets.alone || c.opt.MultiTask) {
				c.opt.Progress("following the path", int64(i+1), int64(f.Grid.Points))
			}
		}
		return err
	}
	return publicError(runBatch(ctx, c, plan.Work{}, false, b))
}

// resultBatch returns a batch whose items are Results, without its Work.
func resultBatch(c *call, emit func(Result) error) fit.Batch[Result] {
	failed := func(t *response.Response, err error) Result {
		r := c.describe(t)
		r.Status, r.Error = Failed, err.Error()
		return r
	}
	return fit.Batch[Result]{Failed: failed, Size: Result.bytes, Emit: emit, Resume: func(r Result) *fit.Solution { return r.startingPoint() }}
}

// solveAt yields the result at lambda, and any checkpoints on the way. The holdout may be nil.
func solveAt(ctx context.Context, c *call, f *fit.Fit, lambda float64, holdout *validate.Holdout, yield func(Result) error) error {
	emit := func(s fit.Solution) error {
		holdout.Score(&s)
		r, err := c.result(f.Target, s)
		if err != nil {
			return err
		}
		return yield(r)
	}
	s, err := f.SolveAt(ctx, lambda, emit)
	if err != nil {
		return err
	}
	return emit(s)
}
