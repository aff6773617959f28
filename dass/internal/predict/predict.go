// Package predict applies a saved model to new rows, and exports a dictionary's features.
package predict

import (
	"cmp"
	"context"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/option"
)

// Apply applies a model to the rows of a file, a fileset or a store, and returns what it guessed.
func (r Request) Apply(ctx context.Context, model *Model) ([]string, error) {
	if err := cmp.Or(r.CheckFilesetName(r.Path), r.checkCovariates(model), r.checkOffset(model)); err != nil {
		return nil, err
	}
	notes, err := r.apply(ctx, model)
	if err != nil {
		return nil, err
	}
	if model.TargetNorm != 0 {
		notes = append(notes, option.Sprintf("the store's IngestOptions.Normalize divided the target by %.9g; multiply by that for its original scale", model.TargetNorm))
	}
	return notes, nil
}

// Budget returns one in which Apply is not refused. For a nil model, it allows for either
// layout of the file, and leaves out the model's own memory.
func (r Request) Budget(ctx context.Context, model *Model) (int64, error) {
	if model == nil {
		const emptyModelBytes = 1 << 10
		model = &Model{Bytes: emptyModelBytes, unknown: true}
	}
	return r.DryRun(func(a reading.Allowance) error {
		r.Allowance = a
		_, err := r.apply(ctx, model)
		return err
	})
}

func (r Request) apply(ctx context.Context, model *Model) ([]string, error) {
	if r.IsFileset(r.Path) || r.Format == "" && colstore.IsStore(r.Path) {
		return predictColumns(ctx, model, r)
	}
	return predictRows(ctx, model, r)
}
