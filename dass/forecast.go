package dass

import (
	"cmp"
	"context"
	"math"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/matrix"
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
	c := &forecaster{Forecast: f, ctx: ctx, store: store, info: store.Info(), reading: leastReading}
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
	return budget.For(max(c.reading, d.enough())), nil
}

// A forecaster is one call of Budget.
type forecaster struct {
	Forecast
	ctx   context.Context
	store *colstore.Store
	info  colstore.Info
	// reading is the most live memory that reading a file has needed, and kept what
	// the files so far have left in memory.
	reading, kept int64
}

// reads records the reading of a file, which needs live memory and keeps some.
func (c *forecaster) reads(needs, keeps int64) {
	c.reading = max(c.reading, c.kept+needs)
	c.kept += keeps
}

// readsList records the reading of a side file whose items take these bytes.
func (c *forecaster) readsList(reader, items int64, keys *nameList, axis Axis) {
	if axis.Names != nil {
		c.reads(listShare*keys.size, 0)
		items += keys.size
	}
	c.reads(listShare*reader, 0)
	// The reader takes its share of a larger budget too.
	c.reads(max(leastReading+items, items*listShare/(listShare-1)), items)
}

// categories measures a side file of names, each place of which will take itemBytes.
func (c *forecaster) categories(path string, axis Axis, itemBytes int64) (*listCensus, error) {
	list := newListCensus()
	if path == "" {
		return list, nil
	}
	reader, err := measure(path, c.Input, c.Options.Resources, func(opt matrix.Options) error {
		list = newListCensus()
		opt.Keys = list.keys.add
		_, err := matrix.ReadList(c.ctx, path, opt, axis.Len, list.add)
		return err
	})
	c.readsList(reader, itemBytes*int64(axis.Len)+perCategory*int64(list.distinct.count)+list.text, &list.keys, axis)
	return list, err
}

// zeros measures a side file of numbers, and returns how many are 0.
func (c *forecaster) zeros(path string, axis Axis) (zeros int, err error) {
	if path == "" {
		return 0, nil
	}
	var keys nameList
	reader, err := measure(path, c.Input, c.Options.Resources, func(opt matrix.Options) error {
		zeros, keys, opt.Keys = 0, nameList{}, keys.add
		_, err := matrix.EachNumber(c.ctx, path, opt, axis.Len, func(v float64) {
			if v == 0 {
				zeros++
			}
		})
		return err
	})
	c.readsList(reader, perNumber*int64(axis.Len), &keys, axis)
	return zeros, err
}

// layout measures the model's side files.
func (c *forecaster) layout() (layoutSize, error) {
	features := FeaturesOf(c.store)
	size := layoutSize{grouped: c.Groups != "", blocks: features.Len, largest: 1}
	groups, err := c.categories(c.Groups, features, 8)
	if err != nil {
		return size, err
	}
	if size.grouped {
		size.blocks, size.largest = groups.distinct.count, groups.repeats.most()
		size.bytes = 12*int64(features.Len+size.blocks) + 8
	}
	if _, err := c.zeros(c.Weights, RowsOf(c.store)); err != nil {
		return size, err
	}
	if size.free, err = c.zeros(c.PenaltyFactors, features); err != nil {
		return size, err
	}
	if c.PenaltyFactors != "" {
		size.bytes += 8 * int64(features.Len)
	}
	// The number of groups is only a bound, so the file may have any length.
	freeGroups, err := c.zeros(c.GroupWeights, Axis{Names: func(func(string) error) error { return nil }})
	if c.GroupWeights != "" {
		c.reads(leastReading+perNumber*int64(size.blocks), 0)
	}
	if c.Options.Tau == 0 {
		size.free = min(size.free+freeGroups*size.largest, features.Len)
	}
	size.bytes += 8 * int64(size.free)
	return size, err
}

// A targetSize is what a plan must know of targets.
type targetSize struct {
	count int
	// classes bounds the distinct values of a target, if they are labels.
	classes int
	memory  int64
}

func (c *forecaster) targets() (targetSize, error) {
	switch {
	case c.Targets != "":
		size, err := c.targetMatrix()
		if err == nil || !c.Options.loss().Classifies() {
			return size, err
		}
		labels, err := c.categories(c.Targets, RowsOf(c.store), perLabel)
		return c.labelSize(labels), err
	case c.Explain:
		return c.explained()
	case !c.Options.loss().Classifies():
		return targetSize{count: 1, memory: 8 * int64(c.info.Rows)}, nil
	}
	labels := newListCensus()
	err := c.store.Response(labels.add)
	return c.labelSize(labels), err
}

// labelSize returns the size of a labelList.
func (c *forecaster) labelSize(labels *listCensus) targetSize {
	distinct := labels.text + 8*int64(labels.distinct.count)
	return targetSize{count: 1, classes: labels.distinct.count, memory: perLabel*int64(c.info.Rows) + distinct*5/4 + 1}
}

func (c *forecaster) wanted(target int) bool { return c.Input.Wanted == nil || c.Input.Wanted(target) }

func (c *forecaster) explained() (targetSize, error) {
	size := targetSize{count: c.info.Features, memory: explainingBytes(c.info)}
	features := Explain(c.store)
	for j := 0; c.Options.loss().OutputPerClass && j < size.count && size.classes < loss.MaxClasses; j++ {
		if !c.wanted(j) {
			continue
		}
		feature, err := features.At(j)
		if err = cmp.Or(err, c.ctx.Err()); err != nil {
			return size, err
		}
		var classes variety
		for _, v := range feature.Values {
			classes.add(math.Float64bits(v))
		}
		size.classes = max(size.classes, classes.count)
	}
	return size, nil
}

// targetMatrix measures what targetFile.load would read.
func (c *forecaster) targetMatrix() (targetSize, error) {
	file := targetFile{sheaf: sheaf{path: c.Targets, byRows: c.info.Source.FeaturesAreRows}, labels: c.Options.loss().Classifies()}
	census := matrixCensus{sheaf: file.sheaf}
	var values variety
	sink := matrix.Sink{Start: file.checkFormat}
	if c.Options.loss().OutputPerClass {
		sink.Entries = func(entries []matrix.Entry) error {
			for _, e := range entries {
				values.add(math.Float64bits(e.Value))
			}
			return nil
		}
	}
	reader, err := measure(c.Targets, c.Input, c.Options.Resources, func(opt matrix.Options) error {
		followAsTargets(&opt, c.info.Source)
		return census.read(c.ctx, opt, sink)
	})
	if err != nil {
		return targetSize{}, err
	}
	count, length := census.shape()
	names, elements := census.names()
	size := targetSize{count: count, classes: values.count}
	if census.entries < int64(count)*int64(c.info.Rows) {
		size.classes++ // zeros are not among the entries
	}
	matching := elementShare * elements
	switch {
	case census.isOneVector(c.info.Rows):
		size.count, size.memory, matching = 1, 8*int64(count), targetNameShare*names
	case file.labels && !census.fitsLength(c.info.Rows):
		return size, census.wrongLength("should have a label for each row")
	default:
		size.memory = sortedTargetBytes(mostTargetSorting, census.entries, length) + min(names, mostTargetNames)
		if elements > 0 {
			size.memory += 4 * int64(length) // their places
		}
	}
	if !c.info.HasRowNames {
		matching = 0
	}
	c.reads(max(leastReading, readerShare*reader, matching), size.memory)
	return size, nil
}

// demand measures the files of the job's own kind, and returns what it will ask for.
func (c *forecaster) demand(targets targetSize) (d demand, err error) {
	opt, rows := &c.Options, c.info.Rows
	d.outputs = 1
	switch {
	case opt.MultiTask:
		d.outputs = max(1, cmp.Or(c.Selected, targets.count))
		targets.memory += 8 * int64(rows) * int64(d.outputs)
	case opt.loss().OutputPerClass:
		d.outputs = max(1, min(targets.classes, loss.MaxClasses))
	}
	switch {
	case c.Screen:
		opt.Rule = cmp.Or(opt.Rule, opt.defaultRule())
		d.held, d.perRun = screeningBytes(c.info.Features)
	case c.Folds != nil:
		ids, err := c.categories(c.FoldIDs, RowsOf(c.store), 8)
		if err != nil {
			return d, err
		}
		folds := ids.distinct.count
		if c.FoldIDs == "" {
			if folds, err = c.Folds.count(rows); err != nil {
				return d, err
			}
		}
		d = cvDemand(opt, rows, d.outputs, folds)
	case c.Labels != "":
		labels, err := c.categories(c.Labels, FeaturesOf(c.store), 8)
		if err != nil {
			return d, err
		}
		if _, err := c.categories(c.Truth, Axis{Len: targets.count}, 8); err != nil {
			return d, err
		}
		d.held = classifyingBytes(c.info.Features, labels.distinct.count)
	}
	d.held += targets.memory
	return d, nil
}
