package predict

import (
	"context"
	"fmt"
	"math"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/dass/internal/targets"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/names"
)

// newOffsets are those of the rows to predict for, or nil. A missing one is NaN.
type newOffsets struct {
	values []float64
	notes  []string
}

func readOffsets(ctx context.Context, lists *targets.ListReader, path string, missing reading.Missing, model *Model, rows names.Axis) (o newOffsets, err error) {
	if path == "" {
		return o, nil
	}
	read, err := lists.Numbers(ctx, path, rows, false)
	if err != nil {
		return o, err
	}
	o.values, o.notes = read.Values, lists.Notes
	lacking := read.Lacking()
	if lacking > 0 && missing == reading.MissingError {
		return o, input.Errorf(path, "%s has no offset for %d %s; PredictOptions.Missing=drop leaves them out", input.Name(path), lacking, rows.Noun())
	}
	if lacking > 0 {
		o.notes = append(o.notes, fmt.Sprintf("%d of the %d %s lack an offset, and were left out", lacking, rows.Len, rows.Noun()))
	}
	if model.TargetNorm != 0 { // as at the fit
		kernel.Scale(1/model.TargetNorm, o.values)
	}
	return o, nil
}

// addTo adds a row's offset to its linear predictors. It reports false if the row is left out.
func (o *newOffsets) addTo(values []float64, row int) bool {
	if o.values == nil {
		return true
	}
	for k := range values {
		values[k] += o.values[row]
	}
	return !math.IsNaN(o.values[row])
}
