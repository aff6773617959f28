package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/matrix"
)

// This file forecasts the work that reads one large file: Ingest and Predict.

// errShapeKnown ends the measuring of a dense array, whose header says it all.
var errShapeKnown = errors.New("the shape is known")

// ingestBudget returns a budget in which Ingest is not refused.
func ingestBudget(ctx context.Context, from, path string, opt IngestOptions) (int64, error) {
	var base colstore.Info
	if opt.Mode == colstore.Append {
		store, err := colstore.Open(path)
		if err != nil {
			return 0, err
		}
		base = store.Info()
		if err := store.Close(); err != nil {
			return 0, err
		}
		opt.Weighting = cmp.Or(opt.Weighting, base.Weighting)
		opt.Features = cmp.Or(opt.Features, featureAxis(base.Source))
	}
	if opt.isFileset(from) {
		return filesetBudget(ctx, from, opt, base.Resident)
	}
	stats := matrixStats{vectorFile: vectorFile{path: from}}
	var declared matrix.Info
	reader, err := measure(from, opt.Input, opt.Resources, func(reading input.Options) error {
		opt.pickColumns(&reading)
		if opt.Mode == colstore.Append {
			follow(&reading, base.Source, opt.Features == "rows")
		}
		return stats.read(ctx, reading, matrix.Sink{Start: func(info matrix.Info) error {
			declared = info
			if info.Format == input.NPY {
				return errShapeKnown
			}
			return nil
		}})
	})
	if errors.Is(err, errShapeKnown) {
		stats.info = declared
	} else if err != nil {
		return 0, err
	}
	stats.byRows = featuresAreRows(opt.axis(), stats.info.Format)

	// A file of names is read like any list, and may settle the input's width.
	for _, side := range []struct {
		path     string
		names    *nameList
		measured *int
	}{{opt.RowNames, &stats.rowNames, &stats.info.Rows}, {opt.Vocab, &stats.colNames, &stats.info.Cols}} {
		if side.path == "" {
			continue
		}
		want, count := *side.measured, 0
		if stats.info.Open && side.path == opt.Vocab {
			want = 0
		}
		own, err := measure(side.path, Input{Encoding: opt.Encoding}, opt.Resources, func(reading input.Options) error {
			*side.names, count = nameList{}, 0
			_, err := matrix.ReadList(ctx, side.path, reading, want, func(name string) error {
				count++
				return side.names.add(name)
			})
			return err
		})
		if err != nil {
			return 0, err
		}
		reader, *side.measured = max(reader, own), count
	}

	count, length := stats.shape()
	rows, longest := int64(max(length, base.Rows)), stats.longest()
	if stats.info.Format == input.Text {
		rows = int64(length + base.Rows) // every word may be new
	} else if stats.info.Format == input.NPY || float64(stats.entries) >= kernel.DenseFrom*float64(count)*float64(rows) {
		longest = rows
	}
	feature := perValue * longest
	if opt.Weighting == colstore.TFIDF && stats.byRows || opt.Missing.allowsGaps() {
		feature = max(feature, perScale*rows)
	}
	live := max(LeastReading, 2*feature, reader*5/readerFifths+1)
	if opt.Mode == colstore.Append {
		_, elements := stats.names()
		live = max(live, appendedNameShare*elements)
	}
	return budget.For(live + writerBytes + base.Resident), nil
}

// PredictBudget returns a budget in which Predict is not refused. For a nil model,
// it allows for either layout of the file, and leaves out the model's own memory.
func PredictBudget(ctx context.Context, model *Model, r Request) (int64, error) {
	path, in, res := r.Path, r.Input, r.Resources
	known := model != nil
	if !known {
		model = &Model{Coefficients: slices.Values([]*Coefficient{}), Bytes: emptyModelBytes}
	}
	if r.isColumnar() {
		return r.columnsBudget(ctx, model)
	}
	stats := matrixStats{vectorFile: vectorFile{path: path, byRows: !model.Source.FeaturesAreRows}}
	reader, err := measure(path, in, res, func(opt input.Options) error {
		r.follow(&opt, model)
		err := stats.read(ctx, opt, matrix.Sink{})
		if err != nil && known && stats.byRows && model.named() {
			opt.Only = model.uses()
			err = stats.read(ctx, opt, matrix.Sink{})
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	longest := stats.longest()
	if !known {
		stats.byRows = false
		longest = max(longest, stats.longest())
	}
	live := max(LeastReading, readerShare*reader, perNewValue*longest)
	if r.Covariates != "" || r.Offset != "" {
		count, _ := stats.shape()
		names := max(stats.rowNames.size, stats.colNames.size)
		meter := &Meter{ctx: ctx, in: in, res: res, extraNames: names}
		rows := Axis{Len: max(count, stats.info.Rows)}
		if names > 0 {
			rows = blankAxis(rows.Len)
		}
		if err := r.measureSideFiles(meter, rows); err != nil {
			return 0, err
		}
		live = max(live, rowNameShare*names, covariateShare*meter.Peak())
	}
	return budget.For(live + model.predictingBytes()), nil
}

// measureSideFiles measures the covariates and the offsets of the rows to predict for.
func (r *Request) measureSideFiles(meter *Meter, rows Axis) error {
	if _, err := meter.Covariates(r.Covariates, rows); err != nil {
		return fmt.Errorf("measuring the covariates: %w", err)
	}
	if _, err := meter.Zeros(r.Offset, rows); err != nil {
		return fmt.Errorf("measuring the offsets: %w", err)
	}
	return nil
}

// emptyModelBytes is a model without coefficients.
const emptyModelBytes = 1 << 10
