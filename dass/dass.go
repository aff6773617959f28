// Package dass solves lasso problems, and their relatives, whose dictionary is
// larger than memory. Every result carries its duality gap over all features.
//
// Ingest turns a file into a store, and colstore.Open opens it. Solve, SolveAll,
// Path, Screen, CrossValidate and Classify work on an open store, and Predict on
// a Result. Targets and features are numbered from 0.
//
// errors.As tells apart an [OptionError], an [InputError] and a [BudgetError], and
// errors.Is finds [ErrDamaged]. [CodeOf] gives any error a stable word.
// Errors and notes name an option by its field.
package dass

import (
	"context"

	"github.com/dass-lasso/dass/colstore"
)

// Solve solves for one target.
func Solve(ctx context.Context, store *colstore.Store, target Target, opt Options) (result Result, err error) {
	err = SolveAll(ctx, store, NewTargets(target), opt, func(r Result) error {
		result = r
		return nil
	})
	return result, err
}

// SolveAll solves for each target, many at a time, and emits the results in
// order. A bad target among several gets a Result whose Status is Failed. Each
// Result is emit's own, to keep or to change.
func SolveAll(ctx context.Context, store *colstore.Store, targets *Targets, opt Options, emit func(Result) error) error {
	return solveEach(ctx, store, targets, opt, resultPipeline(emit, func(ctx context.Context, f *fit, _ *Target, yield func(Result) error) error {
		return f.solveAt(ctx, f.lambda(), yield)
	}))
}

// Path is SolveAll for a grid of λ from λmax down to the one in the options, or for
// Options.Lambdas.
func Path(ctx context.Context, store *colstore.Store, targets *Targets, opt Options, emit func(Result) error) error {
	if opt.Schedule != "" && opt.Schedule != Auto {
		return refuse("Options.Schedule", "a path follows its grid, and takes no Options.Schedule")
	}
	p := resultPipeline(emit, func(ctx context.Context, f *fit, t *Target, yield func(Result) error) error {
		if err := f.startWatch(t.Resume); err != nil {
			return err
		}
		grid := f.grid()
		for i := t.Solved; i < grid.points && !f.watch.stopped(); i++ {
			if err := f.solveAt(ctx, grid.at(i), yield); err != nil {
				return err
			}
			if targets.alone || f.opt.MultiTask {
				f.opt.Progress("following the path", int64(i+1), int64(grid.points))
			}
		}
		return nil
	})
	p.followsGrid = true
	return solveEach(ctx, store, targets, opt, p)
}
