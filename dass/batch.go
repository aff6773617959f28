package dass

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/dass-lasso/dass/colstore"
)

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
	p := pipeline[Result]{work: work, failed: func(r Result) Result { return r }, size: Result.bytes}
	if emit != nil {
		p.emit = func(r Result) error {
			r.Model = r.Model.detached()
			return emit(r)
		}
	}
	return p
}

// stringHeader is the size of a string, apart from its text.
const stringHeader = 16

// A position is how far a batch's output has got.
type position struct {
	target int
	// points counts that target's results so far, of which last is the last.
	points int
	last   *Result
}

// batch runs a pipeline over the targets.
func batch[T any](ctx context.Context, store *colstore.Store, targets *Targets, opt Options, p pipeline[T]) error {
	return publicError(p.runAll(ctx, store, targets, opt))
}

func (p *pipeline[T]) runAll(ctx context.Context, store *colstore.Store, targets *Targets, opt Options) error {
	if p.emit == nil {
		return errNoEmit
	}
	if err := cmp.Or(checkJob(store, targets), opt.resolve()); err != nil {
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
	d := demand{
		outputs: first.outputs(&opt.Model, info.Rows), held: p.held, perRun: p.perRun,
		showSweeps: !p.ownProgress && targets.Len() == 1,
	}
	d.hold(targets.footprint)
	if targets.borrowed {
		d.perRun += stringHeader * int64(len(first.Labels))
	}
	d.size(&opt, info, &first, targets.Len())
	var at position
	return withJob(ctx, store, opt, d, func(j *job) error { return p.runFrom(ctx, j, targets, d.outputs, &at) })
}

// runFrom goes on from a position, and keeps it up to date.
func (p *pipeline[T]) runFrom(ctx context.Context, j *job, targets *Targets, outputs int, at *position) (err error) {
	rider := j.streamer.Join()
	j.shared, err = j.newMetric(ctx, rider, j.opt.Weights)
	if rider.Leave(); err != nil {
		return err
	}
	start := *at
	finished, err := each(ctx, j, targets.Len()-start.target, func(i int) (task[T], error) {
		t, err := targets.keep(start.target + i)
		if i == 0 && start.last != nil {
			t.Solved, t.Resume = t.Solved+start.points, start.last
		}
		if targets.Len() > 1 {
			j.opt.Progress("solving targets", int64(start.target+max(0, i-j.plan.runs)), int64(targets.Len()))
		}
		return func(ctx context.Context, r *run, yield func(T) error) error {
			if i == 0 { // the shared metric's sweep is counted once
				r.rider.Sweeps, r.rider.BytesRead = rider.Sweeps, rider.BytesRead
			}
			return p.run(ctx, r, &t, outputs, targets.alone, yield)
		}, err
	}, p.size, func(i int, item T) error {
		if at.target != start.target+i {
			*at = position{target: start.target + i}
		}
		if result, ok := any(item).(Result); ok {
			at.last = result.startingPoint()
			if result.Status != Unfinished {
				at.points++
			}
		}
		return p.emit(item)
	})
	if at.target != start.target+finished {
		*at = position{target: start.target + finished}
	}
	return err
}

func (p *pipeline[T]) run(ctx context.Context, r *run, t *Target, outputs int, alone bool, yield func(T) error) error {
	t.err = cmp.Or(t.err, t.check(r.info.Features))
	target, err := newResponse(t, &r.opt.Model, r.info.Rows, r.opt.Weights)
	if err == nil && target.model.Outputs > outputs {
		err = badTargetf("it has %d classes, more than the %d of the first target, for which memory was planned; solve it alone", target.model.Outputs, outputs)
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
