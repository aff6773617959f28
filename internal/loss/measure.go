package loss

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A Measure scores predictions for rows that were not fitted. Each is defined as cv.glmnet's
// type.measure of the same name is.
type Measure struct {
	// Name is how it is asked for, and Title how it is shown.
	Name, Title string
	// Higher reports that more is better.
	Higher bool
	// Prepare returns the function that scores any predictions for some rows, and the weight of
	// that score among those of other rows. A weight of 0 means that they cannot be scored.
	Prepare func(HeldOut) (score func(Predictions) float64, weight float64)
	// Needs says what the rows must have to be scored.
	Needs string
	// RowBytes is the memory of that function for each row, held out or not.
	RowBytes int64
}

// HeldOut is the rows to score, of a response with their weights.
type HeldOut struct {
	Data
	// Held lists them. Training, unless it is nil, has the weights that were fitted.
	Held     []int
	Training []float64
}

// Predictions gives z for a row and an output.
type Predictions func(row, output int) float64

// The measures that several losses have, each in its own way.
var (
	deviance = Measure{Name: "deviance", Title: "deviance"}
	mse      = Measure{Name: "mse", Title: "mean squared error"}
	mae      = Measure{Name: "mae", Title: "mean absolute error"}
	class    = Measure{Name: "class", Title: "misclassification rate"}
)

// sameScore is the relative distance within which two scores tie. The same number of
// mistakes rounds differently when folds share them differently.
const sameScore = 1e-14

// Better reports whether the score a is better than b.
func (m *Measure) Better(a, b float64) bool {
	if m.Higher {
		return a > b+sameScore*math.Abs(b)
	}
	return a < b-sameScore*math.Abs(b)
}

// totalWeight returns Σω of the held rows.
func (h *HeldOut) totalWeight() (total float64) {
	for _, i := range h.Held {
		total += h.weight(i)
	}
	return total
}

// A rowScore compares one row's response and predictions, over all outputs.
type rowScore func(y, z []float64) float64

// byRow returns the measure as the weighted mean of a score.
func (m Measure) byRow(score rowScore) Measure {
	m.Needs = "some weight"
	m.Prepare = func(h HeldOut) (func(Predictions) float64, float64) {
		total := h.totalWeight()
		y, z := make([]float64, h.Outputs), make([]float64, h.Outputs)
		return func(predict Predictions) float64 {
			var mean kernel.ExactSum
			for _, i := range h.Held {
				for k := range z {
					y[k], z[k] = h.Y[k*h.Rows+i], predict(i, k)
				}
				mean.Add(h.weight(i) / total * score(y, z))
			}
			return mean.Value()
		}, total
	}
	return m
}

func squaredError(y, z []float64) (sum float64) {
	for k := range y {
		sum += (y[k] - z[k]) * (y[k] - z[k])
	}
	return sum
}

func absoluteError(y, z []float64) (sum float64) {
	for k := range y {
		sum += math.Abs(y[k] - z[k])
	}
	return sum
}
