package dass

import (
	"errors"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/dass/internal/screening"
	"github.com/dass-lasso/dass/dass/internal/validate"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/loss"
)

// This file says what a call needs memory for.

// stringHeader is the size of a string, apart from its text.
const stringHeader = 16

func (m *Model) layout(features int) *workset.Layout {
	return workset.NewLayout(features, m.Groups, m.GroupWeights, m.PenaltyFactors, m.Tau)
}

func (o *Options) demand(info colstore.Info, shape workset.Shape, work plan.Work) plan.Demand {
	withOutputs := o.core(info.Rows)
	withOutputs.Outputs = work.Outputs
	return plan.Demand{
		Memory: o.Memory, Workers: o.Workers, TempDir: o.TempDir, Info: info, Shape: shape, Model: *o.core(info.Rows), Name: o.describe(),
		Rule: screening.Options{Rule: o.Rule, Iterations: o.Iterations, Keep: o.Keep}, Schedule: o.Schedule != Auto, Work: work,
		Overhead: workset.Overhead(withOutputs),
	}
}

// checkBudget plans a job ahead of time, and returns only the error.
func (o *Options) checkBudget(info colstore.Info, work plan.Work) error {
	d := o.demand(info, o.layout(info.Features).Shape(), work)
	_, err := d.Plan()
	return err
}

// fitsAtAll plans a job before its targets are read, which takes held bytes too.
func fitsAtAll(opt *Options, info colstore.Info, outputs int, held int64) error {
	err := opt.checkBudget(info, plan.Work{Outputs: outputs, Runs: 1, Held: held})
	var small *budget.TooSmall
	if errors.As(err, &small) {
		small.Enough = false // neither the classes nor the kind of job is known here
	}
	return err
}

// sparseTarget is the share of nonzeros below which a target is likely to be swept
// through the row index.
const sparseTarget = 0.05

// usefulRuns returns how many targets like the first to have in flight. Those that sweep
// the columns gain from sharing. Those that go through the row index read their own
// rows, and only need the cores.
func usefulRuns(opt *Options, info colstore.Info, first *response.Target, count int) (runs int, byRows bool) {
	nonzeros := 0
	for _, v := range first.Values {
		if v != 0 {
			nonzeros++
		}
	}
	sparseResidual := opt.form().Weighted && !opt.Intercept && opt.Covariates == nil && opt.Offset == nil && first.Labels == nil && float64(nonzeros) < sparseTarget*float64(info.Rows)
	if info.IndexBytes > 0 && sparseResidual {
		return min(count, opt.Workers), count > 1
	}
	return min(count, max(plan.MostRuns, opt.Workers)), false
}

// A covariateCount has the number of covariates of each kind, and a bound on their terms.
type covariateCount struct{ Numeric, Categorical, Terms int }

// covariateSize counts the covariates, and bounds their terms.
func covariateSize(covariates []Covariate) (size covariateCount) {
	for _, c := range covariates {
		if c.Labels == nil {
			size.Numeric++
			size.Terms++
		} else {
			size.Categorical++
			size.Terms += response.Levels(c.Labels)
		}
	}
	return size
}

// covariateBytes returns the memory of covariates as they are given, and what each run
// makes of them: a number may be filled in or shifted, and a label becomes an index.
func covariateBytes(size covariateCount, rows int) (held, perRun int64) {
	const perLevelRow = 8 // four bytes, in a list that grows
	return int64(rows) * int64(8*size.Numeric+stringHeader*size.Categorical), int64(rows) * int64(8*size.Numeric+perLevelRow*size.Categorical)
}

// sampleBytes returns what a run holds for a sample, apart from its weights.
func sampleBytes(rows, outputs int, form loss.Form) int64 {
	if form.Classifies() {
		return (1 + stringHeader) * int64(rows)
	}
	if form.Timed {
		outputs++
	}
	return (1 + 8*int64(outputs)) * int64(rows)
}

// addSample adds to some work what its targets' samples, offsets and covariates take.
func (o *Options) addSample(work *plan.Work, info colstore.Info, size covariateCount, targets int) {
	held, perRun := covariateBytes(size, info.Rows)
	vector := 8 * int64(info.Rows)
	work.Held += held + 8*int64(len(o.Rows)+len(o.Lambdas)+len(o.Lower)+len(o.Upper))
	work.PerRun += perRun
	work.Covariates = size.Terms
	if o.form().Timed {
		work.PerRun += vector
	}
	if o.Offset != nil {
		work.Held, work.PerRun = work.Held+vector, work.PerRun+vector*int64(work.Outputs)
	}
	if o.Holdout != nil {
		work.Held, work.PerRun = work.Held+vector, work.PerRun+validate.ScorerBytes(o.measure(), info.Rows)
	}
	if o.leavesRowsOut(info) {
		work.PerRun += sampleBytes(info.Rows, work.Outputs, o.form())
		work.Held += vector // the first target's weights are there twice
		work.OwnWeights = work.OwnWeights || targets > 1
	}
}

// leavesRowsOut reports whether a sample may have fewer rows than the store.
func (o *Options) leavesRowsOut(info colstore.Info) bool {
	return o.allowsGaps(info) || o.Holdout != nil
}

// cvWork returns what cross-validation needs, apart from its targets.
func cvWork(opt *Options, rows, outputs, folds int) plan.Work {
	return validate.Work(opt.measure(), rows, outputs, folds, opt.Grid, opt.Workers)
}

// classifyingBytes returns the memory for the features' labels and the classes' names.
func classifyingBytes(features, classes int) int64 { return 8*int64(features) + 48*int64(classes) }

// perSurvivor is the memory for a survivor's number, and for writing it as JSON.
const perSurvivor = 32

// screeningBytes returns the memory for lists of survivors, once and for each run.
func screeningBytes(features int) (held, perRun int64) {
	return (perSurvivor - 8) * int64(features), 8 * int64(features)
}

// smallItem is the memory of a Classification or a Screening, apart from its lists.
const smallItem = 256
