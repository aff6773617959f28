package loss

import (
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// Data is a response, or the part of it in the rows From ≤ i < To. Y, and every
// other vector over rows and outputs, holds one whole output after another.
type Data struct {
	Rows, Outputs int
	From, To      int
	Y             []float64
	Weights       []float64 // ω, or nil for ones
	Times         []float64 // if the Form is Timed
}

func (d *Data) weight(i int) float64 {
	if d.Weights == nil {
		return 1
	}
	return d.Weights[i]
}

// Total returns Σω·y over all rows, for one output.
func (d *Data) Total() float64 {
	if d.Weights == nil {
		return kernel.Sum(d.Y)
	}
	return kernel.Dot(d.Weights, d.Y)
}

// TotalWeight returns Σω over all rows.
func (d *Data) TotalWeight() float64 {
	if d.Weights == nil {
		return float64(d.Rows)
	}
	return kernel.Sum(d.Weights)
}

// output returns one output's part of a vector.
func (d *Data) output(v []float64, k int) []float64 { return v[k*d.Rows+d.From : k*d.Rows+d.To] }

// batch is how many rows go through the vector kernels at a time, on the stack.
const batch = 256

var ones = slices.Repeat([]float64{1}, batch)

// weights returns ω for the rows of a batch.
func (d *Data) weights(top, end int) []float64 {
	if d.Weights == nil {
		return ones[:end-top]
	}
	return d.Weights[top:end]
}
