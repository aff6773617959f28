// Package dass solves lasso problems, and their relatives, whose dictionary is
// larger than memory. Every result carries its duality gap over all features.
//
// Ingest turns a file into a store, and colstore.Open opens it. Solve, SolveAll,
// Path, Screen, CrossValidate and Classify work on an open store, and Predict on
// a Result. Targets and features are numbered from 0.
package dass

import (
	"context"
	"errors"
	"fmt"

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
// order. A bad target among several gets a Result whose Status is Failed.
func SolveAll(ctx context.Context, store *colstore.Store, targets *Targets, opt Options, emit func(Result) error) error {
	return batch(ctx, store, targets, opt, resultStream(emit, func(ctx context.Context, r *run, _ *Target, yield func(Result) error) error {
		return r.report(ctx, r.opt.lambda(r.lambdaMax, r.info.Rows), yield)
	}))
}

// Path is SolveAll for a grid of λ from λmax down to the one in the options.
func Path(ctx context.Context, store *colstore.Store, targets *Targets, opt Options, emit func(Result) error) error {
	if opt.Schedule != "" && opt.Schedule != Auto {
		return refuse("a path follows its grid, and takes no --schedule")
	}
	p := resultStream(emit, func(ctx context.Context, r *run, t *Target, yield func(Result) error) error {
		grid := r.opt.grid(r.lambdaMax, r.opt.lambda(r.lambdaMax, r.info.Rows))
		for i := t.Solved; i < len(grid); i++ {
			if err := r.report(ctx, grid[i], yield); err != nil {
				return err
			}
			if targets.alone || r.opt.MultiTask {
				r.opt.Progress("following the path", int64(i+1), int64(len(grid)))
			}
		}
		return nil
	})
	p.ownProgress = true
	return batch(ctx, store, targets, opt, p)
}

// report reaches lambda and yields the result.
func (r *run) report(ctx context.Context, lambda float64, yield func(Result) error) error {
	c, err := r.reach(ctx, lambda, yield)
	if err != nil {
		return err
	}
	result, err := r.result(c)
	if err != nil {
		return err
	}
	return yield(result)
}

// A pipeline is what a batch does with each target, once its run has started.
type pipeline[T any] struct {
	work func(ctx context.Context, r *run, t *Target, yield func(T) error) error
	// failed makes the item that stands for a bad target.
	failed func(Result) T
	size   func(T) int64
	emit   func(T) error
	// held is memory that the pipeline needs once, and perRun for each run.
	held, perRun int64
	// ownProgress reports that work tells of its progress on a single target.
	ownProgress bool
}

func resultStream(emit func(Result) error, work func(context.Context, *run, *Target, func(Result) error) error) pipeline[Result] {
	return pipeline[Result]{work: work, failed: func(r Result) Result { return r }, size: Result.bytes, emit: emit}
}

// batch runs a pipeline over the targets.
func batch[T any](ctx context.Context, store *colstore.Store, targets *Targets, opt Options, p pipeline[T]) error {
	if err := opt.resolve(); err != nil {
		return err
	}
	info := store.Info()
	targets, err := targets.forModel(&opt, info)
	if err != nil || targets.Len() == 0 {
		return err
	}
	first, err := targets.At(0)
	if err != nil {
		return err
	}
	outputs := first.outputs(&opt.Model, info.Rows)
	d := demand{outputs: outputs, held: p.held + targets.memory, perRun: p.perRun, showSweeps: !p.ownProgress && targets.Len() == 1}
	d.size(&opt, info, &first, targets.Len())
	j, err := newJob(ctx, store, opt, d)
	if err != nil {
		return err
	}
	defer j.close()
	rider := j.streamer.Join()
	j.shared, err = j.newMetric(ctx, rider, opt.Weights)
	if rider.Leave(); err != nil {
		return err
	}
	return each(ctx, j, targets.Len(), func(i int) (_ task[T], err error) {
		t := first
		if first = (Target{}); i > 0 {
			if t, err = targets.At(i); err != nil {
				return nil, err
			}
		}
		if targets.Len() > 1 {
			opt.Progress("solving targets", int64(max(0, i-j.plan.runs)), int64(targets.Len()))
		}
		return func(ctx context.Context, r *run, yield func(T) error) error {
			if r.rider.Sweeps, r.rider.BytesRead = 0, 0; i == 0 {
				r.rider.Sweeps, r.rider.BytesRead = rider.Sweeps, rider.BytesRead
			}
			return p.run(ctx, r, &t, outputs, targets.alone, yield)
		}, nil
	}, p.size, p.emit)
}

func (p *pipeline[T]) run(ctx context.Context, r *run, t *Target, outputs int, alone bool, yield func(T) error) error {
	target, err := newResponse(t, &r.opt.Model, r.info.Rows, r.opt.Weights)
	if err == nil && target.model.Outputs > outputs {
		err = badTarget(fmt.Sprintf("it has %d classes, more than the %d of the first target, for which memory was planned; solve it alone", target.model.Outputs, outputs))
	}
	if err == nil {
		err = r.start(ctx, target, r.shared)
	}
	if err == nil && t.Resume != nil {
		err = r.restore(ctx, t.Resume)
	}
	if err == nil {
		err = p.work(ctx, r, t, yield)
	}
	if !errors.As(err, new(badTarget)) {
		return err
	}
	if alone {
		return fmt.Errorf("target %d: %w", t.number+1, err)
	}
	failure := r.blank(target)
	failure.Status, failure.Error = Failed, err.Error()
	return yield(p.failed(failure))
}
