package dass

import (
	"context"
	"errors"
	"runtime"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/batch"
	"github.com/dass-lasso/dass/dass/internal/certify"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/dass/internal/screening"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/solve"
	"github.com/dass-lasso/dass/stream"
)

// A job is what the targets of one call share.
type job struct {
	opt      Options
	store    *colstore.Store
	info     colstore.Info
	layout   *workset.Layout
	demand   plan.Demand
	plan     plan.Plan
	streamer *stream.Streamer
	// metric is the features' metric under the first target's row weights. A fold has its
	// own, and so has a target with other rows.
	metric *certify.Metric
}

// errCramped ends a job one of whose solutions needs memory that the plan has
// spent on speed.
var errCramped = errors.New("a solution needs a leaner plan")

// withJob plans a job and runs do on it. While do returns errCramped, it runs do again
// under a leaner plan. With showSweeps, sweeps are reported as the job's progress.
func withJob(ctx context.Context, store *colstore.Store, opt Options, work plan.Work, showSweeps bool, do func(*job) error) error {
	for {
		j := &job{opt: opt, store: store, info: store.Info(), layout: opt.layout(store.Info().Features)}
		j.demand = opt.demand(j.info, j.layout.Shape(), work)
		var err error
		if j.plan, err = j.demand.Plan(); err != nil {
			return err
		}
		if showSweeps {
			j.plan.Stream.Progress = func(done, total int) { opt.Progress("sweeping", int64(done), int64(total)) }
		}
		if j.streamer, err = stream.New(ctx, store, j.plan.Stream); err != nil {
			return err
		}
		err = do(j)
		j.metric.Close()
		j.streamer.Close()
		if !errors.Is(err, errCramped) {
			return err
		}
		work = work.Leaner(j.plan)
		*j = job{}
		runtime.GC() // before the next job allocates
	}
}

func (m *Model) layout(features int) *workset.Layout {
	return workset.NewLayout(features, m.Groups, m.GroupWeights, m.PenaltyFactors, m.Tau)
}

func (o *Options) screening(layout *workset.Layout) screening.Options {
	return screening.Options{Rule: o.Rule, Iterations: o.Iterations, Keep: o.Keep, Layout: layout}
}

func (o *Options) demand(info colstore.Info, shape workset.Shape, work plan.Work) plan.Demand {
	return plan.Demand{
		Memory: o.Memory, Workers: o.Workers, TempDir: o.TempDir, Info: info, Shape: shape,
		Model: *o.core(info.Rows), Name: o.describe(), Rule: o.screening(nil), Schedule: o.Schedule != Auto, Work: work,
	}
}

// checkBudget plans a job ahead of time, and returns only the error.
func (o *Options) checkBudget(info colstore.Info, work plan.Work) error {
	d := o.demand(info, o.layout(info.Features).Shape(), work)
	_, err := d.Plan()
	return err
}

// isCD reports whether the solver is the default, and not one that wraps it.
func (o *Options) isCD() bool {
	_, is := o.Solver.(solve.CD)
	return is
}

// streams reports whether the solver is one of ours. Those reach columns only through
// their methods, and so do not mind if some are streamed.
func (o *Options) streams() bool {
	switch o.Solver.(type) {
	case solve.CD, solve.FISTA, solve.FeatureSign:
		return true
	}
	return false
}

// A runner is one goroutine's part of a job. Its buffers serve one fit after another.
type runner struct {
	*job
	client    *stream.Client
	set       *workset.Set
	certifier *certify.Certifier
}

func (j *job) newRunner() *runner {
	r := &runner{job: j, client: j.streamer.Join()}
	r.set = workset.New(workset.Options{
		Source: r.client, Layout: j.layout, Memory: j.plan.Pool, TooLarge: j.tooLarge,
		Stream: j.opt.streams(), TempDir: j.opt.TempDir, Workers: j.solverWorkers(),
	})
	r.certifier = certify.New(r.dictionary(), r.set, j.plan.Directions)
	return r
}

func (j *job) solverWorkers() int { return max(1, j.opt.Workers/j.plan.Runs) }

// tooLarge returns the error for features that need a pool of these bytes.
func (j *job) tooLarge(pool int64) error {
	if !j.plan.Lean() {
		return errCramped
	}
	return &budget.TooSmall{Have: j.opt.Memory, Need: j.demand.BudgetFor(pool), What: "the features that must be in memory together"}
}

func (r *runner) dictionary() certify.Dictionary {
	return certify.Dictionary{Info: r.info, Layout: r.layout, Streamer: r.streamer, Client: r.client}
}

// measure returns the metric of the job's model under these row weights.
func (r *runner) measure(ctx context.Context, weights []float64) (*certify.Metric, error) {
	model := r.opt.core(r.info.Rows)
	model.Weights = weights
	return certify.NewMetric(ctx, r.dictionary(), model)
}

// Idle implements batch.Runner.
func (r *runner) Idle(wait func()) { r.client.Idle(wait) }

// Close implements batch.Runner.
func (r *runner) Close() {
	r.certifier.Close()
	r.set.Close()
	r.client.Leave()
}

// runBatch runs the tasks, as many at once as the plan allows.
func runBatch[T any](ctx context.Context, j *job, b batch.Batch[*runner, T]) (finished int, err error) {
	// All join before any starts, so that the first sweep is shared too.
	runners := make([]*runner, min(j.plan.Runs, b.Count))
	for i := range runners {
		runners[i] = j.newRunner()
	}
	b.Queue = j.plan.Queue
	return b.Run(ctx, runners)
}
