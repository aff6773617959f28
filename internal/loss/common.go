package loss

import "github.com/dass-lasso/dass/internal/kernel"

// Rough nanoseconds of Residual for one row and output.
const (
	arithmeticCost  = 0.4 // sums and products of long vectors
	exponentialCost = 4   // an exponential and a logarithm
)

// common has the methods that most losses share. Each embeds it, and replaces those that
// do not suit.
type common struct{}

func (common) Takes() []Option          { return []Option{Intercept, Offset} }
func (common) Link([]float64) []float64 { return nil }
func (common) Origin(Data) []float64    { return nil }
func (common) Magnitude(Data) float64   { return 0 }
func (common) Cost() float64            { return exponentialCost }

func (common) RowBytes(outputs int, _ bool) int64 { return 8 * int64(2*outputs+1) }

func (common) NewPoint(d Data) Point {
	return Point{E: make([]float64, len(d.Y)), R: make([]float64, len(d.Y))}
}

// SlackBound holds by convexity.
func (common) SlackBound(value, t float64) float64 { return (1 - t) * value }

// alongRows is Along for one output, whose curvature fill gives for the rows from top on.
func alongRows(d Data, u, v []float64, fill func(h []float64, top int)) (sums [3]float64) {
	buf := make([]float64, min(batch, d.To-d.From))
	for top := d.From; top < d.To; top += batch {
		h := buf[:min(batch, d.To-top)]
		fill(h, top)
		kernel.AddWeightedDots(&sums, h, u[top:], v[top:])
	}
	return sums
}
