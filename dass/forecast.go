package dass

import (
	"cmp"
	"context"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/dataset"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/loss"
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
	Weights, PenaltyFactors, Groups, GroupWeights, Rows, Covariates, Offset, Holdout string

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
func (f Forecast) Budget(ctx context.Context, store *colstore.Store) (int64, error) {
	need, err := f.budget(ctx, store)
	return need, publicError(err)
}

func (f Forecast) budget(ctx context.Context, store *colstore.Store) (int64, error) {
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
	if err := cmp.Or(checkStore(store), opt.resolve()); err != nil {
		return 0, err
	}
	c := &forecaster{Forecast: f, store: store, info: store.Info()}
	c.meter = dataset.NewMeter(ctx, store, opt.need(c.info), dataset.Input(f.Input), opt.forFiles())
	layout, err := c.layout()
	if err != nil {
		return 0, err
	}
	covariates, err := c.meter.Covariates(c.Covariates, dataset.RowsOf(store))
	if err = cmp.Or(err, c.meter.Rows(c.Rows, dataset.RowsOf(store)), c.meter.Rows(c.Holdout, dataset.RowsOf(store))); err != nil {
		return 0, err
	}
	targets, err := c.targets()
	if err != nil {
		return 0, err
	}
	work, err := c.work(targets)
	if err != nil {
		return 0, err
	}
	c.Options.addSample(&work, c.info, covariateCount(covariates), cmp.Or(c.Selected, targets.Count))
	work.Weighted = c.Options.leavesRowsOut(c.info)
	if c.Rows != "" {
		work.Held += 8 * int64(c.info.Rows)
	}
	d := c.Options.demand(c.info, layout, work)
	return budget.For(max(c.meter.Peak(), d.Enough())), nil
}

// A forecaster is one call of Budget.
type forecaster struct {
	Forecast
	store *colstore.Store
	info  colstore.Info
	meter *dataset.Meter
}

// layout measures the model's side files.
func (c *forecaster) layout() (workset.Shape, error) {
	features := dataset.FeaturesOf(c.store)
	size := workset.Shape{Features: features.Len, Blocks: features.Len, Largest: 1, Grouped: c.Groups != "", Factors: c.PenaltyFactors != ""}
	groups, largest, err := c.meter.Categories(c.Groups, features)
	if err != nil {
		return size, err
	}
	if size.Grouped {
		size.Blocks, size.Largest = groups, largest
	}
	for k := 0; c.LevelGroups && k < len(c.info.Source.Categories); k++ {
		size.Largest = max(size.Largest, len(c.info.Source.Categories[k].Levels))
	}
	size.Grouped = size.Grouped || c.LevelGroups
	for _, path := range []string{c.Weights, c.Offset} {
		if _, err := c.meter.Zeros(path, dataset.RowsOf(c.store)); err != nil {
			return size, err
		}
	}
	if size.Free, err = c.meter.Zeros(c.PenaltyFactors, features); err != nil {
		return size, err
	}
	// The number of groups is only a bound, so the file may have any length.
	freeGroups, err := c.meter.ZerosUpTo(c.GroupWeights, size.Blocks)
	if c.Options.Tau == 0 {
		size.Free = min(size.Free+freeGroups*size.Largest, features.Len)
	}
	return size, err
}

func (c *forecaster) targets() (dataset.TargetSize, error) {
	switch {
	case c.Targets != "":
		return c.meter.Targets(c.Targets)
	case c.Explain:
		return c.meter.Features()
	}
	return c.meter.Response()
}

// work measures the files of the job's own kind, and returns what it will ask for.
func (c *forecaster) work(targets dataset.TargetSize) (d plan.Work, err error) {
	opt, rows := &c.Options, c.info.Rows
	d.Outputs = 1
	switch {
	case opt.MultiTask:
		d.Outputs = max(1, cmp.Or(c.Selected, targets.Count))
		targets.Memory += 8 * int64(rows) * int64(d.Outputs)
	case opt.form().Timed:
		targets.Memory += survivalBytes(rows)
	case opt.form().OutputPerClass:
		d.Outputs = max(1, min(targets.Classes, loss.MaxClasses))
	}
	switch {
	case c.Screen:
		opt.Rule = cmp.Or(opt.Rule, opt.defaultRule())
		d.Held, d.PerRun = screeningBytes(c.info.Features)
	case c.Folds != nil:
		folds, _, err := c.meter.Categories(c.FoldIDs, dataset.RowsOf(c.store))
		if err != nil {
			return d, err
		}
		if c.FoldIDs == "" {
			if folds, err = c.Folds.Number(rows); err != nil {
				return d, err
			}
		}
		d = cvWork(opt, rows, d.Outputs, folds)
	case c.Labels != "":
		classes, _, err := c.meter.Categories(c.Labels, dataset.FeaturesOf(c.store))
		if err != nil {
			return d, err
		}
		if _, _, err := c.meter.Categories(c.Truth, dataset.Axis{Len: targets.Count}); err != nil {
			return d, err
		}
		d.Held = classifyingBytes(c.info.Features, classes)
	}
	d.Held += targets.Memory
	return d, nil
}
