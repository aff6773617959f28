package dass

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/dass-lasso/dass/dass/internal/fit"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/dass/internal/validate"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
)

// Folds say how rows are split for cross-validation.
type Folds struct {
	// Count is K; 0 means 10, or the number of rows if that is less.
	Count int
	// Seed fixes the random split, which is stratified by class or by event if there are such.
	Seed uint64
	// IDs, if not nil, gives each row's fold, numbered from 0, instead. A row that is not
	// fitted may have −1.
	IDs []int
}

// Number returns the number of folds on a store with so many rows.
func (f Folds) Number(rows int) (int, error) {
	count, err := validate.Folds(f).Number(rows)
	return count, publicError(err)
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

// pathShare is the part of the live memory in which CrossValidate keeps the path.
const pathShare = 8

// CrossValidate follows a path on all rows and on each fold's training rows. The Result is
// the former's point at LambdaMin, or at Lambda1SE if oneSE. It has a Curve, and the Path
// unless that needs over an eighth of the memory. There must be one target, or several
// under MultiTask.
//
// A fold is a set of row weights on the one store. It keeps λ per unit of weight
// constant, and is centred and standardised on its own training rows.
func (d *Dictionary) CrossValidate(ctx context.Context, targets *Targets, folds Folds, oneSE bool, opt Options) (Result, error) {
	started := time.Now()
	v, err := newValidation(d, targets, folds, opt)
	if err != nil {
		return Result{}, publicError(err)
	}
	room := v.reserve(budget.Live(v.opt.Memory) / pathShare)
	var curve CurveBuilder
	var path []Result
	keep := func(point Result) error {
		curve.AddPoint(point)
		room -= point.bytes()
		path = append(path, point)
		if room < 0 {
			path = nil
		}
		return nil
	}
	score := func(s FoldScore) error {
		curve.AddFold(s)
		return nil
	}
	if err := v.run(ctx, Share{To: v.folds + 1, Point: keep, Score: score}); err != nil {
		return Result{}, publicError(err)
	}
	result, err := curve.Result(oneSE, func(i int) (Result, error) {
		if path == nil {
			return v.refit(ctx, d, curve.lambdas[i])
		}
		return *path[i].detached(), nil
	})
	result.Path, result.Seconds, result.PeakMemory = path, time.Since(started).Seconds(), budget.Peak()
	return result, publicError(err)
}

// CrossValidateShare does a share of the work of CrossValidate, and keeps none of it. A
// CurveBuilder puts the shares together.
func (d *Dictionary) CrossValidateShare(ctx context.Context, targets *Targets, folds Folds, share Share, opt Options) error {
	if share.Point == nil || share.Score == nil {
		return errors.New("the share's Point or Score is nil; give functions that take the results")
	}
	v, err := newValidation(d, targets, folds, opt)
	if err == nil {
		err = v.run(ctx, share)
	}
	return publicError(err)
}

// A validation is a call that cross-validates.
type validation struct {
	*call
	work  plan.Work
	folds int
	split *validate.Split
	from  fit.Position
}

// newValidation checks a call, and splits the rows.
func newValidation(d *Dictionary, targets *Targets, folds Folds, opt Options) (*validation, error) {
	opt.Checkpoint = 0
	c, err := newCall(d, targets, opt, func(o *Options) error {
		return require(o.Holdout == nil, "Options.Holdout", "cv holds out each fold in turn, and takes no Options.Holdout; Options.Rows leaves rows out of it")
	})
	if err != nil {
		return nil, err
	}
	if c.targets.Len() != 1 {
		return nil, refuse("targets", "cv takes one target, and there are %d; pick one with Targets.Pick, or give Options.MultiTask", c.targets.Len())
	}
	t, from, err := c.target(0)
	if err != nil {
		return nil, err
	}
	v := &validation{call: c, from: from}
	if v.folds, err = folds.Number(c.info.Rows); err != nil {
		return nil, err
	}
	v.work = cvWork(&c.opt, c.info.Rows, c.model.Outputs(&t), v.folds)
	v.work.Held, v.work.Growth = v.work.Held+c.targets.memory, c.targets.growth
	c.opt.addSample(&v.work, c.info, covariateSize(opt.Covariates), 1)
	v.work.Weighted = c.opt.leavesRowsOut(c.info)
	// The response takes memory for each class, so it waits for the plan, unless it
	// is likely to be refused for having too many.
	if v.work.Outputs < loss.MaxClasses {
		if err := c.opt.checkBudget(c.info, v.work); err != nil {
			return nil, err
		}
	}
	whole, err := response.New(t, c.model)
	if err != nil {
		return nil, fmt.Errorf("target %d: %w", t.Number+1, err)
	}
	v.split, err = validate.NewSplit(whole, c.opt.measure(), validate.Folds(folds), v.folds)
	return v, err
}

// reserve sets these bytes aside and returns them, or 0 if the work would then not fit.
func (v *validation) reserve(bytes int64) int64 {
	work := v.work
	work.Held += bytes
	if v.opt.checkBudget(v.info, work) != nil {
		return 0
	}
	v.work = work
	return bytes
}

func (v *validation) run(ctx context.Context, share Share) error {
	own := validate.Share{Split: v.split, From: share.From, To: share.To, Path: v.from, Scores: map[int]validate.Score{}}
	for _, s := range share.Scores {
		s.Losses = slices.Clone(s.Losses)
		own.Scores[s.Fold] = validate.Score(s)
	}
	own.Score = func(s validate.Score) error { return share.Score(FoldScore(s)) }
	own.Point = func(t *response.Response, s fit.Solution) error {
		point, err := v.result(t, s)
		if err != nil {
			return err
		}
		return share.Point(point)
	}
	return own.Run(ctx, v.job(v.work))
}

// refit solves on all rows at one λ, for a path that was not kept.
func (v *validation) refit(ctx context.Context, d *Dictionary, lambda float64) (Result, error) {
	target, err := v.targets.At(0)
	if err != nil {
		return Result{}, err
	}
	opt := v.opt
	opt.Ratio, opt.LambdaPerSample, opt.Lambdas, opt.Lambda = 0, 0, nil, lambda
	if lambda == 0 { // as λmax is
		opt.Ratio = 1
	}
	result, err := d.Solve(ctx, target, opt)
	result.Target = target.number
	result.Notes = append(result.Notes, option.Text("the path is too large to keep within Resources.Memory; CrossValidateShare hands it over a point at a time"))
	return result, err
}
