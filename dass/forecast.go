package dass

import (
	"cmp"
	"context"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/dataset"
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
	// Selected is the number of targets that Input.Wanted is true for; 0 means all.
	Selected int
	// These are side files for a ListReader, or empty.
	Weights, PenaltyFactors, Groups, GroupWeights string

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
	if f.Groups != "" {
		opt.Groups = []int{}
	}
	if f.Weights != "" {
		opt.Weights = []float64{}
	}
	if err := cmp.Or(checkStore(store), opt.resolve()); err != nil {
		return 0, err
	}
	c := &forecaster{Forecast: f, store: store, info: store.Info()}
	c.meter = dataset.NewMeter(ctx, store, opt.loss(), dataset.Input(f.Input), opt.forFiles())
	layout, err := c.layout()
	if err != nil {
		return 0, err
	}
	targets, err := c.targets()
	if err != nil {
		return 0, err
	}
	d, err := c.demand(targets)
	if err != nil {
		return 0, err
	}
	d.opt, d.info, d.layout = &c.Options, c.info, layout
	return budget.For(max(c.meter.Peak(), d.enough())), nil
}

// A forecaster is one call of Budget.
type forecaster struct {
	Forecast
	store *colstore.Store
	info  colstore.Info
	meter *dataset.Meter
}

// layout measures the model's side files.
func (c *forecaster) layout() (layoutSize, error) {
	features := dataset.FeaturesOf(c.store)
	size := layoutSize{grouped: c.Groups != "", blocks: features.Len, largest: 1}
	groups, largest, err := c.meter.Categories(c.Groups, features)
	if err != nil {
		return size, err
	}
	if size.grouped {
		size.blocks, size.largest = groups, largest
		size.bytes = 12*int64(features.Len+size.blocks) + 8
	}
	if _, err := c.meter.Zeros(c.Weights, dataset.RowsOf(c.store)); err != nil {
		return size, err
	}
	if size.free, err = c.meter.Zeros(c.PenaltyFactors, features); err != nil {
		return size, err
	}
	if c.PenaltyFactors != "" {
		size.bytes += 8 * int64(features.Len)
	}
	// The number of groups is only a bound, so the file may have any length.
	freeGroups, err := c.meter.ZerosUpTo(c.GroupWeights, size.blocks)
	if c.Options.Tau == 0 {
		size.free = min(size.free+freeGroups*size.largest, features.Len)
	}
	size.bytes += 8 * int64(size.free)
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

// demand measures the files of the job's own kind, and returns what it will ask for.
func (c *forecaster) demand(targets dataset.TargetSize) (d demand, err error) {
	opt, rows := &c.Options, c.info.Rows
	d.outputs = 1
	switch {
	case opt.MultiTask:
		d.outputs = max(1, cmp.Or(c.Selected, targets.Count))
		targets.Memory += 8 * int64(rows) * int64(d.outputs)
	case opt.loss().OutputPerClass:
		d.outputs = max(1, min(targets.Classes, loss.MaxClasses))
	}
	switch {
	case c.Screen:
		opt.Rule = cmp.Or(opt.Rule, opt.defaultRule())
		d.held, d.perRun = screeningBytes(c.info.Features)
	case c.Folds != nil:
		folds, _, err := c.meter.Categories(c.FoldIDs, dataset.RowsOf(c.store))
		if err != nil {
			return d, err
		}
		if c.FoldIDs == "" {
			if folds, err = c.Folds.count(rows); err != nil {
				return d, err
			}
		}
		d = cvDemand(opt, rows, d.outputs, folds)
	case c.Labels != "":
		classes, _, err := c.meter.Categories(c.Labels, dataset.FeaturesOf(c.store))
		if err != nil {
			return d, err
		}
		if _, _, err := c.meter.Categories(c.Truth, dataset.Axis{Len: targets.Count}); err != nil {
			return d, err
		}
		d.held = classifyingBytes(c.info.Features, classes)
	}
	d.held += targets.Memory
	return d, nil
}
