package predict

import (
	"cmp"
	"context"
	"math"
	"strings"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/dass/internal/targets"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
)

// A Request says what to predict for.
type Request struct {
	Path string
	reading.Input
	reading.Allowance
	// Covariates and Offset are files of them, and Missing what to do about a value that one lacks.
	Covariates, Offset string
	Missing            reading.Missing
	Text               string
	// Emit gets the linear predictors of each row, in order.
	Emit func(row int, name string, values []float64) error
}

// emitRows completes the linear predictors of each row, and emits them unless they are nil. A dry
// run ends once it has been through the side files.
func (r *Request) emitRows(ctx context.Context, model *Model, rows names.Axis, predict func(row int) ([]float64, error)) ([]string, error) {
	covariates, err := readCovariates(ctx, r.lists(), r.Covariates, r.Missing, model, rows)
	if err != nil {
		return nil, err
	}
	offsets, err := readOffsets(ctx, r.lists(), r.Offset, r.Missing, model, rows)
	if err != nil || r.Dry() {
		return nil, err
	}
	row := 0
	next := func(name string) error {
		defer func() { row++ }()
		values, err := predict(row)
		if err != nil || values == nil || !offsets.addTo(values, row) || !covariates.addTo(values, row) {
			return cmp.Or(err, ctx.Err())
		}
		if sum := kernel.Sum(values); math.IsNaN(sum) || math.IsInf(sum, 0) {
			return input.Errorf(r.Path, "%s: the prediction for row %d overflows", input.Name(r.Path), row+1)
		}
		return r.Emit(row, name, values)
	}
	if rows.Names != nil {
		err = rows.Names(next)
	}
	for err == nil && row < rows.Len {
		err = next("")
	}
	return append(covariates.summary(rows), offsets.notes...), err
}

func (r *Request) checkCovariates(model *Model) error {
	switch {
	case model.Covariates != nil && r.Covariates == "":
		return option.Refuse("PredictOptions.Covariates", "the model has the covariates %.200s; give those of the new rows with PredictOptions.Covariates", strings.Join(model.covariateNames(), ", "))
	case model.Covariates == nil && r.Covariates != "":
		return option.Refuse("PredictOptions.Covariates", "the model was fitted without covariates; leave out PredictOptions.Covariates")
	}
	return nil
}

func (r *Request) checkOffset(model *Model) error {
	switch {
	case model.Offset && r.Offset == "":
		return option.Refuse("PredictOptions.Offset", "the model was fitted with an offset; give that of the new rows with PredictOptions.Offset")
	case !model.Offset && r.Offset != "":
		return option.Refuse("PredictOptions.Offset", "the model was fitted without an offset; leave out PredictOptions.Offset")
	}
	return nil
}

func (r *Request) lists() *targets.ListReader {
	return &targets.ListReader{Input: r.Input, Allowance: r.Allowance}
}
