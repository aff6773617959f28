package fit

import (
	"context"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/batch"
	"github.com/dass-lasso/dass/dass/internal/certify"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/stream"
)

// A Runner is one goroutine's part of a job. Its buffers serve one fit after another.
type Runner struct {
	*Job
	client    *stream.Client
	set       *workset.Set
	certifier *certify.Certifier
	// own is the metric of the present fit, if that is not the job's.
	own *certify.Metric
}

// NewRunner returns a Runner, which must be closed.
func NewRunner(j *Job) *Runner {
	r := &Runner{Job: j, client: j.streamer.Join()}
	r.set = workset.New(workset.Options{
		Source: r.client, Layout: j.Layout, Memory: j.plan.Pool, TooLarge: j.tooLarge,
		Stream: j.streams(), TempDir: j.Demand.TempDir, Workers: j.solverWorkers(),
	})
	r.certifier = certify.New(r.dictionary(), r.set, j.plan.Directions)
	return r
}

func (r *Runner) dictionary() certify.Dictionary {
	return certify.Dictionary{Info: r.Demand.Info, Layout: r.Layout, Streamer: r.streamer, Client: r.client}
}

// Measure gives the job its metric, under the row weights that most of its fits will have.
func (r *Runner) Measure(ctx context.Context, weights []float64) (err error) {
	r.weights = weights
	r.metric, err = r.newMetric(ctx, weights)
	return err
}

func (r *Runner) newMetric(ctx context.Context, weights []float64) (*certify.Metric, error) {
	model := r.Demand.Model
	model.Weights = weights
	return certify.NewMetric(ctx, r.dictionary(), &model)
}

// metricFor returns the metric under these weights, which lasts until the next call.
func (r *Runner) metricFor(ctx context.Context, weights []float64) (_ *certify.Metric, err error) {
	r.own.Close()
	r.own = nil
	if slices.Equal(weights, r.weights) {
		return r.metric, nil
	}
	r.own, err = r.newMetric(ctx, weights)
	return r.own, err
}

// Reading counts sweeps over the dictionary, and the bytes read from it.
type Reading struct {
	Sweeps    int
	BytesRead int64
}

// TakeReading returns that since the last call.
func (r *Runner) TakeReading() Reading {
	read := Reading{r.client.Sweeps, r.client.BytesRead}
	r.client.Sweeps, r.client.BytesRead = 0, 0
	return read
}

// Idle implements batch.Runner.
func (r *Runner) Idle(wait func()) { r.client.Idle(wait) }

// Close implements batch.Runner.
func (r *Runner) Close() {
	r.own.Close()
	r.certifier.Close()
	r.set.Close()
	r.client.Leave()
}

// RunTasks runs a batch, as many tasks at once as the plan allows. The first is charged with
// the reading that was done before any.
func RunTasks[T any](ctx context.Context, j *Job, before Reading, b batch.Batch[*Runner, T]) (finished int, err error) {
	// All join before any starts, so that the first sweep is shared too.
	runners := make([]*Runner, min(j.plan.Runs, b.Count))
	for i := range runners {
		runners[i] = NewRunner(j)
	}
	next := b.Next
	b.Queue = j.plan.Queue
	b.Next = func(i int) (batch.Task[*Runner, T], error) {
		task, err := next(i)
		return func(ctx context.Context, r *Runner, yield func(T) error) error {
			r.TakeReading()
			if i == 0 {
				r.client.Sweeps, r.client.BytesRead = before.Sweeps, before.BytesRead
			}
			return task(ctx, r, yield)
		}, err
	}
	return b.Run(ctx, runners)
}
