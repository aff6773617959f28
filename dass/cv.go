package dass

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
)

// CrossValidate follows a path on all rows and on each fold's training rows. The Result is
// the former's point at LambdaMin, or at Lambda1SE if oneSE. It has a Curve, and the Path
// unless that needs over an eighth of the memory. There must be one target, or several
// under MultiTask.
//
// A fold is a set of row weights on the one store. It keeps λ per unit of weight
// constant, and is centred and standardised on its own training rows.
func CrossValidate(ctx context.Context, store *colstore.Store, targets *Targets, folds Folds, oneSE bool, opt Options) (Result, error) {
	result, err := crossValidate(ctx, store, targets, folds, oneSE, opt)
	return result, publicError(err)
}

// pathShare is the part of the live memory in which CrossValidate keeps the path.
const pathShare = 8

func crossValidate(ctx context.Context, store *colstore.Store, targets *Targets, folds Folds, oneSE bool, opt Options) (Result, error) {
	started := time.Now()
	v, err := newValidation(store, targets, folds, opt)
	if err != nil {
		return Result{}, err
	}
	room := v.reserve(budget.Live(v.opt.Memory) / pathShare)
	var tally Tally
	var path []Result
	keep := func(point Result) error {
		tally.AddPoint(point)
		room -= point.bytes()
		path = append(path, point)
		if room < 0 {
			path = nil
		}
		return nil
	}
	score := func(s FoldScore) error {
		tally.AddFold(s)
		return nil
	}
	if err := v.run(ctx, Share{To: v.count + 1, Point: keep, Score: score}); err != nil {
		return Result{}, err
	}
	result, err := tally.Result(oneSE, func(i int) (Result, error) {
		if path == nil {
			return v.refit(ctx, tally.lambdas[i])
		}
		return path[i].detached(), nil
	})
	result.Path, result.Seconds, result.PeakMemory = path, time.Since(started).Seconds(), budget.Peak()
	return result, err
}

// refit solves on all rows at one λ, for a path that was not kept.
func (v *validation) refit(ctx context.Context, lambda float64) (Result, error) {
	opt, target := v.opt, *v.target
	opt.Ratio, opt.LambdaPerSample, opt.Lambdas, opt.Lambda, opt.Checkpoint = 0, 0, nil, lambda, 0
	if lambda == 0 { // as λmax is
		opt.Ratio = 1
	}
	result, err := Solve(ctx, v.store, target, opt)
	result.Target = target.number
	result.Notes = append(result.Notes, option.Text("the path is too large to keep within Resources.Memory; CrossValidateShare hands it over a point at a time"))
	return result, err
}

// A Share is some of the parts of a cross-validation, which other calls or machines may
// complete. Part 0 is the path on all rows, and part k the k-th fold.
type Share struct {
	// It has the parts From ≤ k < To.
	From, To int
	// Point gets each point of the path, and Score a fold's score so far after each λ. Only one
	// of them is called at a time.
	Point func(Result) error
	Score func(FoldScore) error
	// Scores are the last that Score got in an earlier call, to go on from. The path goes on
	// from the target's Resume and Solved.
	Scores []FoldScore
}

// CrossValidateShare does a share of the work of CrossValidate, and keeps none of it. A
// Tally puts the shares together.
func CrossValidateShare(ctx context.Context, store *colstore.Store, targets *Targets, folds Folds, share Share, opt Options) error {
	if share.Point == nil || share.Score == nil {
		return errors.New("the share's Point or Score is nil; give functions that take the results")
	}
	v, err := newValidation(store, targets, folds, opt)
	if err == nil {
		err = v.run(ctx, share)
	}
	return publicError(err)
}

// newValidation checks a call, and splits the rows.
func newValidation(store *colstore.Store, targets *Targets, folds Folds, opt Options) (*validation, error) {
	if err := cmp.Or(checkJob(store, targets), opt.resolve()); err != nil {
		return nil, err
	}
	if opt.Holdout != nil {
		return nil, refuse("Options.Holdout", "cv holds out each fold in turn, and takes no Options.Holdout; Options.Rows leaves rows out of it")
	}
	info := store.Info()
	targets, err := targets.forModel(&opt, info)
	if err != nil {
		return nil, err
	}
	if targets.Len() != 1 {
		return nil, refuse("targets", "cv takes one target, and there are %d; pick one with Targets.Pick, or give Options.MultiTask", targets.Len())
	}
	t, err := targets.At(0)
	if err != nil {
		return nil, err
	}
	t.err, opt.Checkpoint = cmp.Or(t.err, t.check(info.Features)), 0
	v := &validation{opt: opt, store: store, target: &t}
	if v.count, err = folds.Number(info.Rows); err != nil {
		return nil, err
	}
	v.work = cvWork(&opt, info.Rows, t.outputs(&opt.Model, info.Rows), v.count)
	v.work.Held, v.work.Growth = v.work.Held+targets.memory, targets.growth
	opt.addSample(&v.work, info, covariateSize(opt.Covariates), 1)
	v.work.Weighted = opt.leavesRowsOut(info)
	// The response takes memory for each class, so it waits for the plan, unless it
	// is likely to be refused for having too many.
	if v.work.Outputs < loss.MaxClasses {
		if err := opt.checkBudget(info, v.work); err != nil {
			return nil, err
		}
	}
	if v.whole, err = newResponse(&t, &opt, info); err != nil {
		return nil, fmt.Errorf("target %d: %w", t.number+1, err)
	}
	if v.ids, err = folds.assign(v.whole, v.count); err != nil {
		return nil, err
	}
	return v, v.reviewFolds(folds.asked(v.count))
}

// reserve sets these bytes aside and returns them, or 0 if the work would then not fit.
func (v *validation) reserve(bytes int64) int64 {
	work := v.work
	work.Held += bytes
	if v.opt.checkBudget(v.store.Info(), work) != nil {
		return 0
	}
	v.work = work
	return bytes
}

const (
	// perCurvePoint is a point's three numbers, their 60 bytes of JSON, and the
	// copies made in writing them. perFoldPoint is the same for a fold's one number.
	perCurvePoint, perFoldPoint = 400, 100
	// perFold is a fold apart from its losses, in a list that grows and as JSON.
	perFold = 512
)

// cvWork returns what cross-validation needs, apart from its targets.
func cvWork(opt *Options, rows, outputs, folds int) plan.Work {
	points := int64(opt.Grid)
	assignment, responses := 16*int64(rows), 16*int64(rows)*int64(outputs)
	losses := int64(folds) * (perFold + perFoldPoint*points)
	return plan.Work{
		Outputs: outputs, Runs: min(folds+1, max(plan.MostRuns, opt.Workers)), OwnWeights: true,
		Held: assignment + responses + losses + perCurvePoint*points, PerRun: opt.scorerBytes(rows),
	}
}
