package dataset

import (
	"cmp"
	"context"
	"math"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/matrix"
)

// A Meter measures the files of one job, in the order in which the job reads them,
// and finds the memory that reading them takes. An empty path is no file.
type Meter struct {
	ctx   context.Context
	store *colstore.Store
	info  colstore.Info
	need  Need
	in    Input
	res   Resources
	// reading is the most live memory that reading a file has needed, and kept what
	// the files so far have left in memory.
	reading, kept int64
	// extraNames is the memory of names that an axis will have, beside those that it shows.
	extraNames int64
}

// NewMeter returns a Meter for a job on the store.
func NewMeter(ctx context.Context, store *colstore.Store, need Need, in Input, res Resources) *Meter {
	return &Meter{ctx: ctx, store: store, info: store.Info(), need: need, in: in, res: res, reading: LeastReading}
}

// Peak returns the most live memory that reading the files so far takes.
func (m *Meter) Peak() int64 { return m.reading }

// Categories measures a side file of names. It bounds how many are distinct, and
// how often the commonest occurs.
func (m *Meter) Categories(path string, axis Axis) (distinct, commonest int, err error) {
	if size, isSheet, err := m.peopleList(path, axis); isSheet {
		return size.mostLevels(), axis.Len, err
	}
	list, err := m.list(path, axis, perItem)
	return list.distinct.count, list.repeats.most(), err
}

// ZerosUpTo is Zeros for a file of which only the greatest length is known.
func (m *Meter) ZerosUpTo(path string, most int) (int, error) {
	if path == "" {
		return 0, nil
	}
	anyLength := Axis{Names: func(func(string) error) error { return nil }}
	zeros, err := m.Zeros(path, anyLength)
	m.reads(LeastReading+perNumber*int64(most), 0)
	return zeros, err
}

// Targets measures what ReadTargets would read.
func (m *Meter) Targets(path string) (TargetSize, error) {
	first, second := readerOrder(m.info, path, m.need, m.in)
	meters := map[targetReader]func(string) (TargetSize, error){asMatrix: m.matrixTargets, asSheet: m.sheetTargets}
	size, err := meters[first](path)
	if err != nil && second != noReader {
		return meters[second](path)
	}
	return size, err
}

func (m *Meter) matrixTargets(path string) (TargetSize, error) {
	size, err := m.targetMatrix(path)
	if err == nil || !m.need.Loss.Classifies() {
		return size, err
	}
	labels, err := m.list(path, RowsOf(m.store), perLabel)
	return m.labelSize(labels), err
}

// Response measures the stored response.
func (m *Meter) Response() (TargetSize, error) {
	if !m.need.Loss.Classifies() {
		return TargetSize{Count: 1, Memory: ResponseBytes(m.info.Rows, m.need.Loss)}, nil
	}
	labels := newListStats()
	err := m.store.Response(labels.add)
	return m.labelSize(labels), err
}

// reads records the reading of a file, which needs live memory and keeps some.
func (m *Meter) reads(needs, keeps int64) {
	m.reading = max(m.reading, m.kept+needs)
	m.kept += keeps
}

// readsList records the reading of a side file whose items take these bytes.
func (m *Meter) readsList(reader, items int64, keys *nameList, axis Axis) {
	if axis.Names != nil {
		m.reads(listShare*keys.size, 0)
		items += keys.size
	}
	m.reads(listShare*reader, 0)
	// The reader takes its share of a larger budget too.
	m.reads(max(LeastReading+items, items*listShare/(listShare-1)), items)
}

// list measures a side file of names, each place of which will take itemBytes.
func (m *Meter) list(path string, axis Axis, itemBytes int64) (*listStats, error) {
	list := newListStats()
	if path == "" {
		return list, nil
	}
	reader, err := measure(path, m.in, m.res, func(opt matrix.Options) error {
		list = newListStats()
		opt.Keys, opt.KeepMissing = list.keys.add, true
		_, err := matrix.ReadList(m.ctx, path, opt, axis.Len, list.add)
		return err
	})
	m.readsList(reader, itemBytes*int64(axis.Len)+perCategory*int64(list.distinct.count)+list.text, &list.keys, axis)
	return list, err
}

// Zeros measures a side file of numbers, and returns how many are 0.
func (m *Meter) Zeros(path string, axis Axis) (zeros int, err error) {
	if path == "" {
		return 0, nil
	}
	if _, isSheet, err := m.peopleList(path, axis); isSheet {
		return axis.Len, err
	}
	var keys nameList
	reader, err := measure(path, m.in, m.res, func(opt matrix.Options) error {
		zeros, keys, opt.Keys = 0, nameList{}, keys.add
		_, err := matrix.EachNumber(m.ctx, path, opt, axis.Len, func(v float64) {
			if v == 0 {
				zeros++
			}
		})
		return err
	})
	m.readsList(reader, perNumber*int64(axis.Len), &keys, axis)
	return zeros, err
}

// A TargetSize is what a plan must know of targets.
type TargetSize struct {
	Count int
	// Classes bounds the distinct values of a target, if they are labels.
	Classes int
	Memory  int64
}

// labelSize returns the size of a labelList.
func (m *Meter) labelSize(labels *listStats) TargetSize {
	distinct := labels.text + textPadding*int64(labels.distinct.count)
	return TargetSize{Count: 1, Classes: labels.distinct.count, Memory: perLabel*int64(m.info.Rows) + distinct*5/4 + 1}
}

func (m *Meter) wanted(target int) bool { return m.in.Wanted == nil || m.in.Wanted(target) }

// Features measures the targets that the function Features returns.
func (m *Meter) Features() (TargetSize, error) {
	features := Features(m.store)
	size := TargetSize{Count: features.Count, Memory: features.Memory}
	for j := 0; m.need.Loss.OutputPerClass && j < size.Count && size.Classes < loss.MaxClasses; j++ {
		if !m.wanted(j) {
			continue
		}
		feature, err := features.At(j)
		if err = cmp.Or(err, m.ctx.Err()); err != nil {
			return size, err
		}
		var classes distinctCounter
		for _, v := range feature.Values {
			classes.add(math.Float64bits(v))
		}
		size.Classes = max(size.Classes, classes.count)
	}
	return size, nil
}

// targetMatrix measures what targetFile.load would read.
func (m *Meter) targetMatrix(path string) (TargetSize, error) {
	file := targetFile{vectorFile: vectorFile{path: path, byRows: m.info.Source.FeaturesAreRows}, loss: m.need.Loss}
	stats := matrixStats{vectorFile: file.vectorFile}
	var values distinctCounter
	sink := matrix.Sink{Start: file.checkFormat}
	if m.need.Loss.OutputPerClass {
		sink.Entries = func(entries []matrix.Entry) error {
			for _, e := range entries {
				values.add(math.Float64bits(e.Value))
			}
			return nil
		}
	}
	reader, err := measure(path, m.in, m.res, func(opt matrix.Options) error {
		followAsTargets(&opt, m.info.Source)
		opt.KeepMissing = m.need.Gaps
		return stats.read(m.ctx, opt, sink)
	})
	if err != nil {
		return TargetSize{}, err
	}
	count, length := stats.shape()
	names, elements := stats.names()
	size := TargetSize{Count: count, Classes: values.count}
	if stats.entries < int64(count)*int64(m.info.Rows) {
		size.Classes++ // zeros are not among the entries
	}
	matching := elementShare * elements
	switch {
	case stats.isOneVector(m.info.Rows):
		size.Count, size.Memory, matching = 1, 8*int64(count), targetNameShare*names
	case (m.need.Loss.Classifies() || m.need.Gaps) && !stats.fitsLength(m.info.Rows):
		return size, stats.wrongLength("should have a label for each row")
	default:
		size.Memory = sortedTargetBytes(mostTargetSorting, stats.entries, length) + min(names, mostTargetNames)
		if elements > 0 {
			size.Memory += 4 * int64(length) // their places
		}
	}
	if !m.info.HasRowNames {
		matching = 0
	}
	m.reads(max(LeastReading, readerShare*reader, matching), size.Memory)
	return size, nil
}
