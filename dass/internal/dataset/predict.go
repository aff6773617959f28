package dataset

import (
	"cmp"
	"context"
	"errors"
	"math"
	"os"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
)

// A Request says what to predict for.
type Request struct {
	Path string
	Input
	Resources
	// Covariates and Offset are files of them, and Missing what to do about a value that one lacks.
	Covariates, Offset string
	Missing            Missing
	Text               string
	// Emit gets the linear predictors of each row, in order.
	Emit func(row int, name string, values []float64) error
}

// Predict applies a model to the rows of a file, a fileset or a store, and returns what it
// guessed.
func Predict(ctx context.Context, model *Model, r Request) (notes []string, err error) {
	if err := cmp.Or(r.checkFilesetName(r.Path), r.checkCovariates(model), r.checkOffset(model)); err != nil {
		return nil, err
	}
	if model.TargetNorm != 0 {
		notes = append(notes, option.Sprintf("the store's IngestOptions.Normalize divided the target by %.9g; multiply by that for its original scale", model.TargetNorm))
	}
	predict := predictRows
	if r.isColumnar() {
		predict = predictColumns
	}
	more, err := predict(ctx, model, r)
	if small, ok := errors.AsType[*budget.TooSmall](err); ok && small.Have < r.Memory {
		// A side file was refused, which has only a share of the budget.
		small.Have, small.Need = r.Memory, r.Memory+covariateShare*(small.Need-small.Have)
	}
	if err != nil {
		return nil, err
	}
	return append(more, notes...), nil
}

// emitRows completes the linear predictors of each row, and emits them unless they are nil.
func (r *Request) emitRows(ctx context.Context, model *Model, rows Axis, predict func(row int) ([]float64, error)) ([]string, error) {
	covariates, err := r.readCovariates(ctx, model, rows)
	if err != nil {
		return nil, err
	}
	offsets, err := r.readOffsets(ctx, model, rows)
	if err != nil {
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
			return fileErrorf(r.Path, "%s: the prediction for row %d overflows", input.Name(r.Path), row+1)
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

// isRegular reports whether path is a file that can be read again.
func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
