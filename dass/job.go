package dass

import (
	"context"
	"errors"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/stream"
)

// A job is what the targets of one call share.
type job struct {
	opt      Options
	store    *colstore.Store
	info     colstore.Info
	layout   *layout
	plan     plan
	streamer *stream.Streamer
	// shared is the metric of the options' own weights.
	shared *metric
}

// errCrowded ends a job one of whose solutions needs memory that the plan has
// spent on speed.
var errCrowded = errors.New("a solution needs a leaner plan")

// withJob runs work on a job, and again on a leaner one for as long as that is
// what it asks for.
func withJob(ctx context.Context, store *colstore.Store, opt Options, d demand, work func(*job) error) error {
	for {
		j, err := newJob(ctx, store, opt, d)
		if err != nil {
			return err
		}
		err = work(j)
		if j.close(); !errors.Is(err, errCrowded) {
			return err
		}
		d.runs, d.uncached = max(1, j.plan.runs/3), j.plan.runs == 1
		runtime.GC() // before the next job allocates
	}
}

// newJob plans the memory for the demand, whose options it fills in.
func newJob(ctx context.Context, store *colstore.Store, opt Options, d demand) (*job, error) {
	j := &job{opt: opt, store: store, info: store.Info()}
	j.layout = newLayout(&j.opt.Model, j.info.Features)
	d.opt, d.info, d.layout = &j.opt, j.info, sizeOf(j.layout)
	var err error
	if j.plan, err = d.plan(); err != nil {
		return nil, err
	}
	if d.showSweeps {
		j.plan.stream.Progress = func(done, total int) { opt.Progress("sweeping", int64(done), int64(total)) }
	}
	if j.streamer, err = stream.New(ctx, store, j.plan.stream); err != nil {
		return nil, err
	}
	return j, nil
}

func (j *job) close() {
	j.shared.close()
	j.streamer.Close()
}

// size sets how many targets like the first to have in flight. Those that sweep
// the columns gain from sharing. Those that go through the row index read their
// own rows, and only need the cores.
func (d *demand) size(opt *Options, info colstore.Info, first *Target, count int) {
	nonzeros := 0
	for _, v := range first.Values {
		if v != 0 {
			nonzeros++
		}
	}
	d.runs = min(count, max(mostRuns, opt.Workers))
	if info.IndexBytes > 0 && opt.loss().Quadratic && !opt.Intercept && first.Labels == nil && 20*nonzeros < info.Rows {
		d.runs, d.byRows = min(count, opt.Workers), count > 1
	}
}

// A task does the i-th piece of a job on a run. It may yield any number of items.
type task[T any] func(ctx context.Context, r *run, yield func(T) error) error

// each runs count tasks, as many at once as the plan allows, and emits their
// items in order. It calls next in order, from one goroutine at a time. It returns
// how many tasks have had all their items emitted.
func each[T any](ctx context.Context, j *job, count int, next func(i int) (task[T], error), size func(T) int64, emit func(int, T) error) (int, error) {
	g, ctx := errgroup.WithContext(ctx)
	order := newSequencer(ctx, j.plan.queue, size, emit)
	defer order.close()
	var mu sync.Mutex
	taken := 0
	take := func() (i int, t task[T], err error) {
		mu.Lock()
		defer mu.Unlock()
		if i = taken; i < count {
			taken++
			t, err = next(i)
		}
		return i, t, err
	}
	// All join before any starts, so that the first sweep is shared too.
	riders := make([]*stream.Rider, min(j.plan.runs, count))
	for i := range riders {
		riders[i] = j.streamer.Join()
	}
	for _, rider := range riders {
		g.Go(func() error {
			r := j.newRun(rider)
			defer rider.Leave()
			defer r.basis.close()
			for ctx.Err() == nil {
				i, t, err := take()
				if t == nil || err != nil {
					return err
				}
				rider.Sweeps, rider.BytesRead = 0, 0
				if err := t(ctx, r, func(item T) error { return order.put(i, item, rider.Idle) }); err != nil {
					return err
				}
				if err := order.finish(i); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	err := g.Wait()
	return order.head, err
}
