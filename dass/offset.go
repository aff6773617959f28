package dass

import (
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
)

func checkOffset(offset []float64, rows int) error {
	if offset != nil && len(offset) != rows {
		return fmt.Errorf("there are %d offsets for %d rows", len(offset), rows)
	}
	if i := slices.IndexFunc(offset, func(v float64) bool { return math.Abs(v) > loss.MostValue }); i >= 0 {
		return fmt.Errorf("offset %d is %v, and must be a number between -1e100 and 1e100", i+1, offset[i])
	}
	return nil
}

// lacksOffset reports whether the model has an offset, and none for this row.
func (m *Model) lacksOffset(row int) bool { return m.Offset != nil && math.IsNaN(m.Offset[row]) }

// setOffset gives the response the model's offset. A quadratic loss has it taken from Y
// instead, where centring and the rules see it.
func (r *response) setOffset(m *Model) {
	if m.Offset == nil {
		return
	}
	offset := slices.Clone(m.Offset)
	for row := range offset {
		if m.lacksOffset(row) { // the row is left out
			offset[row] = 0
		}
	}
	if !m.loss().Quadratic {
		r.model.Offset = offset
		return
	}
	if r.norm != 0 { // it is in the units of the target as that was given
		kernel.Scale(1/r.norm, offset)
	}
	r.model.Y = slices.Clone(r.model.Y)
	for task := range slices.Chunk(r.model.Y, r.model.Rows) {
		kernel.Axpy(-1, offset, task)
	}
}
