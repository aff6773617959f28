package dataset

import (
	"cmp"
	"context"
	"math"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/table"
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
	return &Meter{ctx: ctx, store: store, info: store.Info(), need: need, in: in, res: res}
}

// Peak returns the most live memory that reading the files so far takes.
func (m *Meter) Peak() int64 { return m.reading }

// Categories measures a side file of names. It bounds how many are distinct, and
// how often the commonest occurs.
func (m *Meter) Categories(path string, axis Axis) (distinct, commonest int, err error) {
	size, wide := m.keyedList(path, axis)
	list, err := m.list(path, axis, perItem)
	if wide && (err != nil || list.distinct.count >= axis.Len) {
		return size.mostItems(axis.Len), size.repeats.most(), nil
	}
	return list.distinct.count, list.repeats.most(), err
}

// blankAxis stands in for an axis whose names are counted in extraNames.
func blankAxis(length int) Axis {
	return Axis{Len: length, Names: func(visit func(string) error) (err error) {
		for i := 0; i < length && err == nil; i++ {
			err = visit("")
		}
		return err
	}}
}

// ZerosUpTo is Zeros for a file of which only the greatest length is known.
func (m *Meter) ZerosUpTo(path string, most int) (int, error) {
	if path == "" {
		return 0, nil
	}
	anyLength := blankAxis(0)
	m.extraNames = (perName + perCategory) * int64(most)
	zeros, err := m.Zeros(path, anyLength)
	m.extraNames = 0
	m.reads(besideSheet(perNumber*int64(most)), 0)
	return zeros, err
}

// Targets measures what ReadTargets would read.
func (m *Meter) Targets(path string) (TargetSize, error) {
	if sheetComesFirst(m.info, m.in) {
		if sheet, wide := m.sheetTargets(path); wide {
			return sheet, nil
		}
	}
	size, err := m.targetMatrix(path)
	if err == nil {
		return size, nil
	}
	if sheet, wide := m.sheetTargets(path); wide {
		return sheet, nil
	} else if !m.need.Form.Classifies() {
		return size, err
	}
	labels, err := m.list(path, RowsOf(m.store), perLabel)
	return m.labelSize(labels), err
}

// Response measures the stored response.
func (m *Meter) Response() (TargetSize, error) {
	if m.info.Source.MultiLabel {
		labels, err := labelTargets(m.store)
		return TargetSize{Count: labels.Count, Classes: 2, Memory: labels.Memory}, err
	}
	if !m.need.Form.Classifies() {
		return TargetSize{Count: 1, Memory: ResponseBytes(m.info.Rows, m.need.Form)}, nil
	}
	labels := newListStats()
	err := m.store.Response(labels.add)
	return m.labelSize(labels), err
}

// reads records the reading of a file, which needs live memory and keeps some.
func (m *Meter) reads(needs, keeps int64) {
	m.reading = max(m.reading, m.kept+needs, LeastReading)
	m.kept += keeps
}

// readsList records the reading of a plain list whose items take these bytes.
func (m *Meter) readsList(reader, items int64) {
	m.reads(sheetReaderShare*reader, 0)
	// The reader takes its share of a larger budget too.
	m.reads(max(LeastReading+items, items*sheetReaderShare/(sheetReaderShare-1)), items)
}

// list measures a side file of names, each place of which will take itemBytes.
func (m *Meter) list(path string, axis Axis, itemBytes int64) (*listStats, error) {
	list := newListStats()
	if path == "" {
		return list, nil
	}
	reader, err := measure(path, m.in, m.res, func(opt input.Options) error {
		list = newListStats()
		opt.KeepMissing = true
		_, err := matrix.ReadList(m.ctx, path, opt, axis.Len, list.add)
		return err
	})
	m.readsList(reader, itemBytes*int64(axis.Len)+perCategory*int64(list.distinct.count)+list.text)
	return list, err
}

// Zeros measures a side file of numbers, and returns how many are 0.
func (m *Meter) Zeros(path string, axis Axis) (zeros int, err error) {
	if path == "" {
		return 0, nil
	}
	size, wide := m.keyedList(path, axis)
	reader, err := measure(path, m.in, m.res, func(opt input.Options) error {
		zeros, opt.Infinite = 0, true
		records, err := table.OpenRecords(m.ctx, path, opt)
		if err != nil {
			return err
		}
		defer records.Close()
		return matrix.Numbers(records, axis.Len, func(v float64) {
			if v == 0 {
				zeros++
			}
		})
	})
	m.readsList(reader, perNumber*int64(axis.Len))
	if wide && err != nil {
		return size.zeros, nil
	}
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
	for j := 0; m.need.Form.OutputPerClass && j < size.Count && size.Classes < loss.MaxClasses; j++ {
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
	file := targetFile{vectorFile: vectorFile{path: path, byRows: m.info.Source.FeaturesAreRows}, loss: m.need.Form}
	stats := matrixStats{vectorFile: file.vectorFile}
	var values distinctCounter
	sink := matrix.Sink{Start: file.checkFormat}
	if m.need.Form.OutputPerClass {
		sink.Entries = func(entries []matrix.Entry) error {
			for _, e := range entries {
				values.add(math.Float64bits(e.Value))
			}
			return nil
		}
	}
	reader, err := measure(path, m.in, m.res, func(opt input.Options) error {
		followAsTargets(&opt, m.info.Source)
		opt.KeepMissing, opt.Recognise = m.need.Gaps, RowsOf(m.store).recognise()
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
	case stats.info.Format != input.Text && !stats.fitsLength(m.info.Rows):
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
