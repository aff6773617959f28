package dass

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/batch"
	"github.com/dass-lasso/dass/dass/internal/plan"
)

// A pipeline is what a batch does with each target, once its fit has started.
type pipeline[T any] struct {
	// work takes the fit from λmax to where it is wanted, and yields its items.
	work func(ctx context.Context, f *fit, t *Target, yield func(T) error) error
	// failed makes the item that stands for a bad target.
	failed func(Result) T
	// size is the memory of an item that waits its turn for emit.
	size func(T) int64
	emit func(T) error
	// held is memory that the pipeline needs once, and perRun for each run.
	held, perRun int64
	// followsGrid reports that work does, and tells of its progress on a single target.
	followsGrid bool
	// weights are those of the first target's rows, which the job's metric is for.
	weights []float64
}

// resultPipeline returns the pipeline of Solve and Path, whose items are Results.
func resultPipeline(emit func(Result) error, work func(context.Context, *fit, *Target, func(Result) error) error) pipeline[Result] {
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

// solveEach runs a pipeline over the targets.
func solveEach[T any](ctx context.Context, store *colstore.Store, targets *Targets, opt Options, p pipeline[T]) error {
	return publicError(p.runAll(ctx, store, targets, opt))
}

// runAll checks the call, says what it needs memory for, and runs it as a job.
func (p *pipeline[T]) runAll(ctx context.Context, store *colstore.Store, targets *Targets, opt Options) error {
	if p.emit == nil {
		return errNoEmit
	}
	if err := cmp.Or(checkJob(store, targets), opt.resolve()); err != nil {
		return err
	}
	if err := opt.checkOneLambda(); err != nil && !p.followsGrid {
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
	work := plan.Work{Outputs: first.outputs(&opt.Model, info.Rows), Held: p.held + targets.memory, Growth: targets.growth, PerRun: p.perRun}
	if targets.borrowed {
		work.PerRun += stringHeader * int64(len(first.Labels))
	}
	work.Runs, work.ByRows = usefulRuns(&opt, info, &first, targets.Len())
	opt.addSample(&work, info, covariateSize(opt.Covariates), targets.Len())
	if s, err := newSample(&first, &opt, info); err == nil { // otherwise its run will say so
		work.Weighted, p.weights = s.weights != nil, s.weights
	}
	var at position
	return withJob(ctx, store, opt, work, !p.followsGrid && targets.Len() == 1, func(j *job) error { return p.runFrom(ctx, j, targets, &at) })
}

// sparseTarget is the share of nonzeros below which a target is likely to be swept
// through the row index.
const sparseTarget = 0.05

// usefulRuns returns how many targets like the first to have in flight. Those that sweep
// the columns gain from sharing. Those that go through the row index read their own
// rows, and only need the cores.
func usefulRuns(opt *Options, info colstore.Info, first *Target, count int) (runs int, byRows bool) {
	nonzeros := 0
	for _, v := range first.Values {
		if v != 0 {
			nonzeros++
		}
	}
	sparseResidual := opt.loss().Quadratic && !opt.Intercept && opt.Covariates == nil && opt.Offset == nil && first.Labels == nil && float64(nonzeros) < sparseTarget*float64(info.Rows)
	if info.IndexBytes > 0 && sparseResidual {
		return min(count, opt.Workers), count > 1
	}
	return min(count, max(plan.MostRuns, opt.Workers)), false
}

// runFrom goes on from a position, and keeps it up to date.
func (p *pipeline[T]) runFrom(ctx context.Context, j *job, targets *Targets, at *position) (err error) {
	measurer := j.newRunner()
	j.metric, err = measurer.measure(ctx, p.weights)
	measurer.Close()
	if err != nil {
		return err
	}
	start := *at
	next := func(i int) (batch.Task[*runner, T], error) {
		t, err := targets.keep(start.target + i)
		if i == 0 && start.last != nil {
			t.Solved, t.Resume = t.Solved+start.points, start.last
		}
		if targets.Len() > 1 {
			j.opt.Progress("solving targets", int64(start.target+max(0, i-j.plan.Runs)), int64(targets.Len()))
		}
		return func(ctx context.Context, r *runner, yield func(T) error) error {
			r.client.Sweeps, r.client.BytesRead = 0, 0
			if i == 0 { // the metric's sweep is counted once
				r.client.Sweeps, r.client.BytesRead = measurer.client.Sweeps, measurer.client.BytesRead
			}
			return p.run(ctx, r, &t, targets.alone, yield)
		}, err
	}
	emit := func(i int, item T) error {
		at.moveTo(start.target + i)
		if result, ok := any(item).(Result); ok && !j.plan.Lean() { // no job follows a lean one
			at.last = result.startingPoint()
			if result.Status != Unfinished {
				at.points++
			}
		}
		return p.emit(item)
	}
	finished, err := runBatch(ctx, j, batch.Batch[*runner, T]{Count: targets.Len() - start.target, Next: next, Emit: emit, Size: p.size})
	at.moveTo(start.target + finished)
	return err
}

func (at *position) moveTo(target int) {
	if at.target != target {
		*at = position{target: target}
	}
}

// run does one target. A bad one gets an item that says so, unless it is alone.
func (p *pipeline[T]) run(ctx context.Context, r *runner, t *Target, alone bool, yield func(T) error) error {
	t.err = cmp.Or(t.err, t.check(r.info.Features))
	target, err := newResponse(t, &r.opt, r.info)
	if err == nil {
		err = p.startAndWork(ctx, r, t, target, yield)
	}
	if !errors.As(err, new(badTarget)) {
		return err
	}
	if alone {
		return fmt.Errorf("target %d: %w", t.number+1, err)
	}
	failure := r.blankResult(target)
	failure.Status, failure.Error = Failed, err.Error()
	return yield(p.failed(failure))
}

// startAndWork starts a target's fit, from where it was left if it resumes, and hands that to work.
func (p *pipeline[T]) startAndWork(ctx context.Context, r *runner, t *Target, target *response, yield func(T) error) error {
	if planned := r.demand.Outputs; target.model.Outputs > planned {
		return badTargetf("it has %d classes, more than the %d of the first target, for which memory was planned; solve it alone", target.model.Outputs, planned)
	}
	metric := r.metric
	if !slices.Equal(target.weights, p.weights) {
		var err error
		if metric, err = r.measure(ctx, target.weights); err != nil {
			return err
		}
		defer metric.Close()
	}
	f, err := r.start(ctx, target, metric)
	if err == nil && t.Resume != nil {
		err = f.restore(ctx, t.Resume)
	}
	if err != nil {
		return err
	}
	return p.work(ctx, f, t, yield)
}
