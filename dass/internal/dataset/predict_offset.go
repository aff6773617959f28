package dataset

import (
	"context"
	"fmt"
	"math"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
)

func (r *Request) checkOffset(model *Model) error {
	switch {
	case model.Offset && r.Offset == "":
		return option.Refuse("PredictOptions.Offset", "the model was fitted with an offset; give that of the new rows with PredictOptions.Offset")
	case !model.Offset && r.Offset != "":
		return option.Refuse("PredictOptions.Offset", "the model was fitted without an offset; leave out PredictOptions.Offset")
	}
	return nil
}

// newOffsets are those of the rows to predict for, or nil. A missing one is NaN.
type newOffsets struct {
	values []float64
	notes  []string
}

func (r *Request) readOffsets(ctx context.Context, model *Model, rows Axis) (o newOffsets, err error) {
	if !model.Offset {
		return o, nil
	}
	reader := ListReader{Input: r.Input, Resources: r.Resources}
	if o.values, err = reader.Offsets(ctx, r.Offset, rows); err != nil {
		return o, err
	}
	o.notes = reader.Notes
	lacking := countNaN(o.values)
	if lacking > 0 && r.Missing == MissingError {
		return o, fileErrorf(r.Offset, "%s has no offset for %d %s; PredictOptions.Missing=drop leaves them out", input.Name(r.Offset), lacking, rows.noun())
	}
	if lacking > 0 {
		o.notes = append(o.notes, fmt.Sprintf("%d of the %d %s lack an offset, and were left out", lacking, rows.Len, rows.noun()))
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
