package dass

import (
	"cmp"
	"context"
	"errors"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/matrix"
)

// This file forecasts the work that reads one large file: Ingest and Predict.

// errShapeKnown ends the measuring of a dense array, whose header says it all.
var errShapeKnown = errors.New("the shape is known")

// ingestBudget returns a budget in which Ingest is not refused.
func ingestBudget(ctx context.Context, input, path string, opt IngestOptions) (int64, error) {
	if err := opt.resolve(); err != nil {
		return 0, err
	}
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
		if opt.Features == "" {
			opt.Features = "columns"
			if base.Source.FeaturesAreRows {
				opt.Features = "rows"
			}
		}
	}
	census := matrixCensus{sheaf: sheaf{path: input}}
	var declared matrix.Info
	reader, err := measure(input, opt.Input, opt.Resources, func(reading matrix.Options) error {
		reading.Response = opt.Response
		if opt.Mode == colstore.Append {
			follow(&reading, base.Source, opt.Features == "rows")
		}
		return census.read(ctx, reading, matrix.Sink{Start: func(info matrix.Info) error {
			declared = info
			if info.Format == matrix.NPY {
				return errShapeKnown
			}
			return nil
		}})
	})
	if errors.Is(err, errShapeKnown) {
		census.info = declared
	} else if err != nil {
		return 0, err
	}
	census.byRows = featuresAreRows(opt.Features, census.info.Format)

	// A file of names is read like any list, and may settle the input's width.
	for _, side := range []struct {
		path     string
		names    *nameList
		measured *int
	}{{opt.RowNames, &census.rowNames, &census.info.Rows}, {opt.Vocab, &census.colNames, &census.info.Cols}} {
		if side.path == "" {
			continue
		}
		want, count := *side.measured, 0
		if census.info.Open && side.path == opt.Vocab {
			want = 0
		}
		own, err := measure(side.path, Input{Encoding: opt.Encoding}, opt.Resources, func(reading matrix.Options) error {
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

	count, length := census.shape()
	rows, longest := int64(max(length, base.Rows)), census.longest()
	if census.info.Format == matrix.Text {
		rows = int64(length + base.Rows) // every word may be new
	} else if census.info.Format == matrix.NPY || float64(census.entries) >= denseFrom*float64(count)*float64(rows) {
		longest = rows
	}
	feature := perValue * longest
	if opt.Weighting == colstore.TFIDF && census.byRows {
		feature = max(feature, perScale*rows)
	}
	live := max(leastReading, 2*feature, reader*5/2+1)
	if opt.Mode == colstore.Append {
		_, elements := census.names()
		live = max(live, 5*elements)
	}
	return budget.For(live + writerBytes + base.Resident), nil
}

// PredictBudget returns a value of Resources.Memory in which Predict is not refused.
// For a nil result, it allows for either layout of the file, and leaves out the
// result's own memory. It reads the file through in a few MiB, and fails on a pipe.
func PredictBudget(ctx context.Context, result *Result, path string, in Input, res Resources) (int64, error) {
	if err := res.resolve(); err != nil {
		return 0, err
	}
	known := result != nil
	if !known {
		result = new(Result)
	}
	source := result.Model.Source
	census := matrixCensus{sheaf: sheaf{path: path, byRows: !source.FeaturesAreRows}}
	reader, err := measure(path, in, res, func(opt matrix.Options) error {
		follow(&opt, source, !result.named())
		err := census.read(ctx, opt, matrix.Sink{})
		if err != nil && known && census.byRows && result.named() {
			opt.Only = result.uses()
			err = census.read(ctx, opt, matrix.Sink{})
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	longest := census.longest()
	if !known {
		census.byRows = false
		longest = max(longest, census.longest())
	}
	return budget.For(max(leastReading, readerShare*reader, perNewValue*longest) + result.predictingBytes()), nil
}
