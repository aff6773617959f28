package dass

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/batch"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/solve"
)

// A fold is one fold's share of the work and of the curve.
type fold struct {
	weight      float64 // of its held-out rows
	loss        []float64
	uncertified int
	sweeps      int
	bytes       int64
}

// A validation is one call of CrossValidate.
type validation struct {
	*job
	target *Target
	whole  *response
	// asked is the number of folds that the caller expects.
	asked  int
	ids    []int
	grid   grid
	solved atomic.Int64
	total  int64
	// done holds the folds that are finished, which a leaner job need not repeat.
	done []fold
}

// CrossValidate follows a path on each fold's training rows, and refits on all
// rows at LambdaMin, or at Lambda1SE if oneSE. The Result has a Curve. There must
// be one target, or several under MultiTask.
//
// A fold is a set of row weights on the one store. It keeps λ per unit of weight
// constant, and is centred and standardised on its own training rows.
func CrossValidate(ctx context.Context, store *colstore.Store, targets *Targets, folds Folds, oneSE bool, opt Options) (Result, error) {
	result, err := crossValidate(ctx, store, targets, folds, oneSE, opt)
	return result, publicError(err)
}

func crossValidate(ctx context.Context, store *colstore.Store, targets *Targets, folds Folds, oneSE bool, opt Options) (Result, error) {
	if err := cmp.Or(checkJob(store, targets), opt.resolve()); err != nil {
		return Result{}, err
	}
	started, rows := time.Now(), store.Info().Rows
	targets, err := targets.forModel(&opt, store.Info())
	if err != nil {
		return Result{}, err
	}
	if targets.Len() != 1 {
		return Result{}, refuse("targets", "cv takes one target, and there are %d; pick one with Targets.Pick, or give Options.MultiTask", targets.Len())
	}
	t, err := targets.At(0)
	if err != nil {
		return Result{}, err
	}
	t.err = cmp.Or(t.err, t.check(store.Info().Features))
	count, err := folds.count(rows)
	if err != nil {
		return Result{}, err
	}
	work := cvWork(&opt, rows, t.outputs(&opt.Model, rows), count)
	work.Held, work.Growth = work.Held+targets.memory, targets.growth
	opt.addSample(&work, store.Info(), covariateSize(opt.Covariates), 1)
	work.Weighted = opt.need(store.Info()).Gaps
	// The response takes memory for each class, so it waits for the plan, unless it
	// is likely to be refused for having too many.
	if work.Outputs < loss.MaxClasses {
		if err := opt.checkBudget(store.Info(), work); err != nil {
			return Result{}, err
		}
	}
	whole, err := newResponse(&t, &opt.Model, store.Info())
	if err != nil {
		return Result{}, fmt.Errorf("target %d: %w", t.number+1, err)
	}
	v := &validation{target: &t, whole: whole, asked: folds.asked(count)}
	if v.ids, err = folds.assign(whole, count); err != nil {
		return Result{}, err
	}
	var result Result
	err = withJob(ctx, store, opt, work, false, func(j *job) (err error) {
		v.job = j
		v.solved.Store(int64(len(v.done)) * int64(opt.Grid))
		result, err = v.validate(ctx, count, oneSE)
		v.job = nil
		return err
	})
	result.Model = result.Model.detached()
	result.Seconds = time.Since(started).Seconds()
	return result, err
}

const (
	// perCurvePoint is a point's three numbers, their 60 bytes of JSON, and the
	// copies made in writing them.
	perCurvePoint = 400
	// perFold is a fold apart from its losses, in a list that grows.
	perFold = 128
)

// cvWork returns what cross-validation needs, apart from its targets.
func cvWork(opt *Options, rows, outputs, folds int) plan.Work {
	points := int64(opt.Grid)
	assignment, responses := 16*int64(rows), 16*int64(rows)*int64(outputs)
	losses := int64(folds) * (perFold + 9*points) // the allocator rounds up by an eighth
	return plan.Work{
		Outputs: outputs, Runs: min(folds, max(plan.MostRuns, opt.Workers)), OwnWeights: true,
		Held: assignment + responses + losses + perCurvePoint*points,
	}
}

// onAllRows starts a fit on the whole data, and hands it to work.
func (v *validation) onAllRows(ctx context.Context, work func(*fit) error) (err error) {
	r := v.newRunner()
	defer r.Close()
	if v.metric == nil {
		if v.metric, err = r.measure(ctx, v.whole.weights); err != nil {
			return err
		}
	}
	f, err := r.start(ctx, v.whole, v.metric)
	if err != nil {
		return err
	}
	f.problem.Workers = v.opt.Workers // it runs alone
	return work(f)
}

func (v *validation) validate(ctx context.Context, count int, oneSE bool) (result Result, err error) {
	var spent fold
	err = v.onAllRows(ctx, func(f *fit) error {
		v.grid = f.grid()
		spent.sweeps, spent.bytes, v.total = f.client.Sweeps, f.client.BytesRead, int64(count)*int64(v.grid.points)
		return nil
	})
	if err == nil {
		err = v.followFolds(ctx, count)
	}
	if err != nil {
		return result, err
	}
	scored := slices.DeleteFunc(slices.Clone(v.done), func(f fold) bool { return f.loss == nil })
	if len(scored) < 2 {
		return result, errors.New("fewer than two folds have rows with weight, which leaves nothing to compare")
	}
	curve := newCurve(v.grid, scored)
	err = v.onAllRows(ctx, func(f *fit) (err error) {
		for _, warning := range v.foldWarnings(v.asked, len(scored)) {
			f.log.warn(warning)
		}
		result, err = v.refit(ctx, f, curve, oneSE)
		return err
	})
	for _, f := range append(scored, spent) {
		result.Sweeps, result.BytesRead = result.Sweeps+f.sweeps, result.BytesRead+f.bytes
	}
	return result, err
}

// followFolds does the folds that are not done yet.
func (v *validation) followFolds(ctx context.Context, count int) error {
	first := len(v.done)
	_, err := runBatch(ctx, v.job, batch.Batch[*runner, fold]{
		Count: count - first,
		Next: func(i int) (batch.Task[*runner, fold], error) {
			return func(ctx context.Context, r *runner, yield func(fold) error) error {
				f, err := v.follow(ctx, r, first+i)
				if err != nil {
					return err
				}
				return yield(f)
			}, nil
		},
		Emit: func(_ int, f fold) error {
			v.done = append(v.done, f)
			return nil
		},
		Size: func(fold) int64 { return 0 }, // the plan holds them all
	})
	return err
}

func (v *validation) refit(ctx context.Context, f *fit, curve *Curve, oneSE bool) (Result, error) {
	lambda := curve.LambdaMin
	if oneSE {
		lambda = curve.Lambda1SE
	}
	c, err := f.reach(ctx, lambda, nil)
	if err != nil {
		return Result{}, err
	}
	if curve.LambdaMin == v.grid.last && curve.LambdaMin < f.lambdaMax {
		f.log.note(option.Text("the loss is least at the smallest λ of the grid; a smaller Options.Ratio may do better"))
	}
	if curve.Uncertified > 0 {
		f.log.note(fmt.Sprintf("%d of the folds' solves did not reach the tolerance", curve.Uncertified))
	}
	result, err := f.takeResult(c)
	result.setCurve(curve)
	return result, err
}

// follow solves the path without fold k, and scores it on that fold. A fold without
// weight, or with all of it, gets no losses.
func (v *validation) follow(ctx context.Context, r *runner, k int) (out fold, err error) {
	weights := slices.Repeat([]float64{1}, v.info.Rows)
	copy(weights, v.whole.weights)
	for i, id := range v.ids {
		if id == k {
			out.weight, weights[i] = out.weight+weights[i], 0
		}
	}
	training := kernel.Sum(weights)
	if out.weight == 0 || training == 0 {
		return out, nil
	}
	target, err := v.whole.reweighted(v.target, &v.opt.Model, weights)
	if err != nil {
		return out, err
	}
	r.client.Sweeps, r.client.BytesRead = 0, 0
	metric, err := r.measure(ctx, weights)
	if err != nil {
		return out, err
	}
	defer metric.Close()
	f, err := r.start(ctx, target, metric)
	if err != nil {
		return out, err
	}
	out.loss = make([]float64, v.grid.points)
	for i := range out.loss {
		c, err := f.reach(ctx, v.grid.at(i)*training/(training+out.weight), nil)
		if err != nil {
			return out, err
		}
		f.log.steps = nil
		if f.status(c) != Converged {
			out.uncertified++
		}
		out.loss[i] = v.heldOutLoss(f.problem, k) / out.weight
		v.opt.Progress("cross-validating", v.solved.Add(1), v.total)
	}
	out.sweeps, out.bytes = r.client.Sweeps, r.client.BytesRead
	return out, nil
}

// heldOutLoss sums the loss's held-out measure over the rows of fold k.
func (v *validation) heldOutLoss(p *solve.Problem, k int) (sum float64) {
	measure := v.opt.loss().HeldOut
	y, z := make([]float64, p.Outputs), make([]float64, p.Outputs)
	for i, id := range v.ids {
		if id != k {
			continue
		}
		for c := range z {
			y[c] = p.Y[c*p.Rows+i]
			z[c] = p.Prediction(i, c)
		}
		score := measure(y, z)
		if v.whole.weights != nil {
			score *= v.whole.weights[i]
		}
		sum += score
	}
	return sum
}
