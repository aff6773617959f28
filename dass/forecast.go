package dass

import (
	"cmp"
	"context"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/dass/internal/targets"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/names"
)

// A Forecast describes a job by its files, so that a budget for all of its stages
// can be found before any has run.
type Forecast struct {
	// Options are the job's. The Model's lists are ignored, in favour of the files.
	Options Options
	Input   Input
	// Targets is a file for ReadTargets. Without one, the targets are Explain's if
	// that is set, and otherwise the store's response.
	Targets string
	Explain bool
	// Selected is the number of targets that Input.Wanted is true for, or Input.Names
	// has; 0 means all.
	Selected int
	// These are side files for a ListReader, or empty.
	Weights, PenaltyFactors, Groups, GroupWeights, Rows, Covariates, Offset, Holdout, Lower, Upper string

	// LevelGroups says that the groups are those of the function LevelGroups.
	LevelGroups bool

	// Screen says that the job is Screen. Labels, a side file, says that it is
	// Classify, and Truth is one with a class for each target.
	Screen        bool
	Labels, Truth string
	// Folds says that the job is CrossValidate. FoldIDs is a side file with their IDs.
	Folds   *Folds
	FoldIDs string
}

// Budget returns a value of Resources.Memory in which the job is not refused,
// though its solutions may need more. It reads the files through in a few MiB, and
// fails if one is a pipe.
func (d *Dictionary) Budget(ctx context.Context, f Forecast) (int64, error) {
	need, err := f.budget(ctx, d)
	return need, publicError(err)
}

func (f Forecast) budget(ctx context.Context, d *Dictionary) (int64, error) {
	opt := &f.Options
	opt.Weights, opt.PenaltyFactors, opt.Groups, opt.GroupWeights = nil, nil, nil, nil
	if f.Groups != "" || f.LevelGroups {
		opt.Groups = []int{}
	}
	if f.Weights != "" {
		opt.Weights = []float64{}
	}
	opt.Rows, opt.Covariates = nil, nil
	if f.Rows != "" {
		opt.Rows = []int{}
	}
	if f.Lower != "" || f.Upper != "" { // the files may hold limits other than 0, which take more
		opt.Lower, opt.Upper = nil, []float64{1}
		if opt.Check() != nil { // unless the other options rule those out
			opt.Upper = nil
		}
	}
	opt.Offset, opt.Holdout = nil, nil
	if f.Offset != "" {
		opt.Offset = []float64{}
	}
	if f.Holdout != "" {
		opt.Holdout = []int{}
	}
	if opt.form().Timed {
		f.Input, f.Selected = opt.survivalInput(f.Input), 1
	}
	if err := cmp.Or(d.check(), opt.resolve()); err != nil {
		return 0, err
	}
	return opt.forFiles().DryRun(func(a reading.Allowance) error {
		c := &forecaster{Forecast: f, ctx: ctx, source: d.source, info: d.Info()}
		c.lists = targets.ListReader{Input: reading.Input(f.Input), Allowance: a}
		live, err := c.solving()
		a.ExpectInAll(live)
		return err
	})
}

// A forecaster makes a dry run of the reading of a job's files, in the job's order.
type forecaster struct {
	Forecast
	ctx    context.Context
	source dict.Source
	info   colstore.Info
	lists  targets.ListReader
}

// solving returns the live memory that the job will need once its files are read.
func (c *forecaster) solving() (int64, error) {
	layout, err := c.layout()
	if err != nil {
		return 0, err
	}
	covariates, err := c.sample()
	if err != nil {
		return 0, err
	}
	read, err := c.targets()
	if err != nil {
		return 0, err
	}
	work, err := c.work(read)
	if err != nil {
		return 0, err
	}
	c.Options.addSample(&work, c.info, covariateCount(covariates), cmp.Or(c.Selected, read.Count))
	work.Weighted = c.Options.leavesRowsOut(c.info)
	if c.Rows != "" {
		work.Held += 8 * int64(c.info.Rows)
	}
	for _, path := range []string{c.Lower, c.Upper} {
		if _, err := c.numbers(path, reading.FeaturesOf(c.source)); err != nil {
			return 0, err
		}
		if path != "" {
			work.Held += 8 * int64(c.info.Features)
		}
	}
	d := c.Options.demand(c.info, layout, work)
	return d.Enough(), nil
}

func (c *forecaster) categories(path string, axis names.Axis) (targets.Categories, error) {
	if path == "" {
		return targets.Categories{}, nil
	}
	return c.lists.Categories(c.ctx, path, axis)
}

func (c *forecaster) numbers(path string, axis names.Axis) (targets.Numbers, error) {
	if path == "" {
		return targets.Numbers{}, nil
	}
	return c.lists.Numbers(c.ctx, path, axis, true)
}

// layout measures the model's side files.
func (c *forecaster) layout() (workset.Shape, error) {
	features := reading.FeaturesOf(c.source)
	size := workset.Shape{Features: features.Len, Blocks: features.Len, Largest: 1, Grouped: c.Groups != "", Factors: c.PenaltyFactors != ""}
	groups, err := c.categories(c.Groups, features)
	if err != nil {
		return size, err
	}
	if size.Grouped {
		size.Blocks, size.Largest = groups.Distinct, groups.Commonest
	}
	for k := 0; c.LevelGroups && k < len(c.info.Source.Categories); k++ {
		size.Largest = max(size.Largest, len(c.info.Source.Categories[k].Levels))
	}
	size.Grouped = size.Grouped || c.LevelGroups
	for _, path := range []string{c.Weights, c.Offset} {
		if _, err := c.numbers(path, reading.RowsOf(c.source)); err != nil {
			return size, err
		}
	}
	factors, err := c.numbers(c.PenaltyFactors, features)
	size.Free = factors.Zeros
	if err != nil || c.GroupWeights == "" {
		return size, err
	}
	// The number of groups is only a bound, so the file may have any length.
	weights, err := c.lists.NumbersUpTo(c.ctx, c.GroupWeights, size.Blocks)
	if c.Options.Tau == 0 {
		size.Free = min(size.Free+weights.Zeros*size.Largest, features.Len)
	}
	return size, err
}

// sample measures the covariates, and the lists of rows.
func (c *forecaster) sample() (_ targets.CovariateSize, err error) {
	rows := reading.RowsOf(c.source)
	var covariates targets.Covariates
	if c.Covariates != "" {
		covariates, err = c.lists.Covariates(c.ctx, c.Covariates, rows, nil)
	}
	for _, path := range []string{c.Rows, c.Holdout} {
		if path != "" && err == nil {
			_, err = c.lists.Rows(c.ctx, path, rows)
		}
	}
	return covariates.Size, err
}

func (c *forecaster) targets() (read *targets.Targets, err error) {
	form := c.Options.form()
	switch {
	case c.Targets != "":
		if read, err = c.Options.request(c.source, c.Targets, c.Input, c.lists.Allowance).Read(c.ctx); err == nil {
			read.Memory += read.Growth
			c.lists.Keep(read.Memory)
		}
	case !c.Explain:
		read, err = targets.Response(c.source, form, true)
	default:
		if read = targets.Features(c.source); form.OutputPerClass {
			err = read.CountClasses(c.ctx, c.Input.Wanted)
		}
	}
	return read, err
}

// work measures the files of the job's own kind, and returns what it will ask for.
func (c *forecaster) work(read *targets.Targets) (d plan.Work, err error) {
	opt, rows := &c.Options, c.info.Rows
	d.Outputs = 1
	switch {
	case opt.MultiTask:
		d.Outputs = max(1, cmp.Or(c.Selected, read.Count))
		read.Memory += 8 * int64(rows) * int64(d.Outputs)
	case opt.form().Timed:
		read.Memory += survivalBytes(rows)
	case opt.form().OutputPerClass:
		d.Outputs = max(1, min(read.Classes, loss.MaxClasses))
	}
	switch {
	case c.Screen:
		opt.Rule = cmp.Or(opt.Rule, opt.defaultRule())
		d.Held, d.PerRun = screeningBytes(c.info.Features)
	case c.Folds != nil:
		ids, err := c.categories(c.FoldIDs, reading.RowsOf(c.source))
		if err != nil {
			return d, err
		}
		folds := ids.Distinct
		if c.FoldIDs == "" {
			if folds, err = c.Folds.Number(rows); err != nil {
				return d, err
			}
		}
		d = cvWork(opt, rows, d.Outputs, folds)
	case c.Labels != "":
		classes, err := c.categories(c.Labels, reading.FeaturesOf(c.source))
		if err != nil {
			return d, err
		}
		if _, err := c.categories(c.Truth, names.Axis{Len: read.Count}); err != nil {
			return d, err
		}
		d.Held = classifyingBytes(c.info.Features, classes.Distinct)
	}
	d.Held += read.Memory
	return d, nil
}
