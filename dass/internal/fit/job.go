package fit

import (
	"context"
	"errors"
	"runtime"

	"github.com/dass-lasso/dass/dass/internal/certify"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/stream"
)

// A Job is what the targets of one call share.
type Job struct {
	Options
	plan     plan.Plan
	streamer *stream.Streamer
	// metric is the features' metric under the row weights that most fits have. One with
	// other weights has its own.
	metric  *certify.Metric
	weights []float64
}

// errPoolTooSmall ends a job one of whose solutions needs memory that the plan has spent
// on speed.
var errPoolTooSmall = errors.New("a solution needs a plan with a larger pool")

// Run plans a job and calls do with it. If a solution outgrows the plan's pool, it calls do
// again under a plan with a larger one. With showSweeps, sweeps are reported as progress.
func Run(ctx context.Context, opt Options, showSweeps bool, do func(*Job) error) (err error) {
	for {
		j := &Job{Options: opt}
		if j.plan, err = opt.Demand.Plan(); err != nil {
			return err
		}
		if showSweeps {
			j.plan.Stream.Progress = func(done, total int) { opt.Progress("sweeping", int64(done), int64(total)) }
		}
		if j.streamer, err = stream.FromSource(ctx, opt.Source, j.plan.Stream); err != nil {
			return err
		}
		err = do(j)
		j.metric.Close()
		j.streamer.Close()
		if !errors.Is(err, errPoolTooSmall) {
			return err
		}
		opt.Demand.Work = opt.Demand.WithLargerPool(j.plan)
		*j = Job{}
		runtime.GC() // before the next job allocates
	}
}

// MayRestart reports that Run may yet start again, so that how far a fit has got is worth keeping.
func (j *Job) MayRestart() bool { return !j.plan.Uncached() }

func (j *Job) solverWorkers() int { return max(1, j.Demand.Workers/j.plan.Runs) }

// tooLarge returns the error for features that need a pool of these bytes.
func (j *Job) tooLarge(pool int64) error {
	if j.MayRestart() {
		return errPoolTooSmall
	}
	return &budget.TooSmall{Have: j.Demand.Memory, Need: j.Demand.BudgetFor(pool), What: "the features that must be in memory together"}
}
