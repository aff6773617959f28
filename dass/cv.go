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
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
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
	ids    []int
	grid   grid
	solved atomic.Int64
	total  int64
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
	d := cvDemand(&opt, rows, t.outputs(&opt.Model, rows), count)
	d.hold(targets.footprint)
	// The response takes memory for each class, so it waits for the plan, unless it
	// is likely to be refused for having too many.
	if d.outputs < loss.MaxClasses {
		if err := d.fits(&opt, store.Info()); err != nil {
			return Result{}, err
		}
	}
	whole, err := newResponse(&t, &opt.Model, rows, opt.Weights)
	if err != nil {
		return Result{}, fmt.Errorf("target %d: %w", t.number+1, err)
	}
	v := &validation{target: &t, ids: folds.assign(whole, count)}
	var result Result
	err = withJob(ctx, store, opt, d, func(j *job) (err error) {
		v.job = j
		v.solved.Store(0)
		result, err = v.validate(ctx, whole, count, oneSE)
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

// cvDemand returns what cross-validation needs, apart from its targets.
func cvDemand(opt *Options, rows, outputs, folds int) demand {
	points := int64(opt.Grid)
	assignment, responses := 16*int64(rows), 16*int64(rows)*int64(outputs)
	losses := int64(folds) * (perFold + 9*points) // the allocator rounds up by an eighth
	return demand{
		outputs: outputs, runs: min(folds, max(mostRuns, opt.Workers)), ownMetric: true,
		held: assignment + responses + losses + perCurvePoint*points,
	}
}

// onAllRows starts a run on the whole data, and hands it to work.
func (v *validation) onAllRows(ctx context.Context, whole *response, work func(*run) error) (err error) {
	r := v.newRun(v.streamer.Join())
	defer r.rider.Leave()
	defer r.basis.close()
	if v.shared == nil {
		if v.shared, err = v.newMetric(ctx, r.rider, v.opt.Weights); err != nil {
			return err
		}
	}
	if err := r.start(ctx, whole, v.shared); err != nil {
		return err
	}
	return work(r)
}

func (v *validation) validate(ctx context.Context, whole *response, count int, oneSE bool) (result Result, err error) {
	var done []fold
	var sweeps int
	var bytes int64
	err = v.onAllRows(ctx, whole, func(r *run) error {
		v.grid = r.grid()
		sweeps, bytes, v.total = r.rider.Sweeps, r.rider.BytesRead, int64(count)*int64(v.grid.points)
		return nil
	})
	if err == nil {
		_, err = each(ctx, v.job, count, func(k int) (task[fold], error) {
			return func(ctx context.Context, r *run, yield func(fold) error) error { return v.follow(ctx, r, k, yield) }, nil
		}, func(fold) int64 { return 0 }, func(_ int, f fold) error {
			done, sweeps, bytes = append(done, f), sweeps+f.sweeps, bytes+f.bytes
			return nil
		})
	}
	if err == nil && len(done) < 2 {
		err = errors.New("fewer than two folds have rows with weight, which leaves nothing to compare")
	}
	if err != nil {
		return result, err
	}
	curve := newCurve(v.grid, done)
	lambda := curve.LambdaMin
	if oneSE {
		lambda = curve.Lambda1SE
	}
	err = v.onAllRows(ctx, whole, func(r *run) error {
		c, err := r.reach(ctx, lambda, nil)
		if err != nil {
			return err
		}
		if curve.LambdaMin == v.grid.last && curve.LambdaMin < r.lambdaMax {
			r.note(option.Text("the loss is least at the smallest λ of the grid; a smaller Options.Ratio may do better"))
		}
		if curve.Uncertified > 0 {
			r.note(fmt.Sprintf("%d of the folds' solves did not reach the tolerance", curve.Uncertified))
		}
		result, err = r.result(c)
		result.setCurve(curve)
		result.Sweeps, result.BytesRead = result.Sweeps+sweeps, result.BytesRead+bytes
		return err
	})
	return result, err
}

// follow solves the path without fold k, and scores it on that fold.
func (v *validation) follow(ctx context.Context, r *run, k int, yield func(fold) error) error {
	f, weights := fold{}, slices.Repeat([]float64{1}, v.info.Rows)
	copy(weights, v.opt.Weights)
	for i, id := range v.ids {
		if id == k {
			f.weight, weights[i] = f.weight+weights[i], 0
		}
	}
	training := kernel.Sum(weights)
	if f.weight == 0 || training == 0 {
		return nil
	}
	target, err := newResponse(v.target, &v.opt.Model, v.info.Rows, weights)
	if err != nil {
		return err
	}
	m, err := v.newMetric(ctx, r.rider, weights)
	if err != nil {
		return err
	}
	defer m.close()
	if err := r.start(ctx, target, m); err != nil {
		return err
	}
	f.loss = make([]float64, v.grid.points)
	for i := range f.loss {
		c, err := r.reach(ctx, v.grid.at(i)*training/(training+f.weight), nil)
		if err != nil {
			return err
		}
		r.steps = nil
		if r.status(c) != Converged {
			f.uncertified++
		}
		f.loss[i] = v.heldOutLoss(r, k) / f.weight
		v.opt.Progress("cross-validating", v.solved.Add(1), v.total)
	}
	f.sweeps, f.bytes = r.rider.Sweeps, r.rider.BytesRead
	return yield(f)
}

// heldOutLoss sums the loss's held-out measure over the rows of fold k.
func (v *validation) heldOutLoss(r *run, k int) (sum float64) {
	p, measure := r.problem, v.opt.loss().HeldOut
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
		if v.opt.Weights != nil {
			score *= v.opt.Weights[i]
		}
		sum += score
	}
	return sum
}
