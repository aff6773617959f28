package solve

import (
	"errors"
	"fmt"

	"github.com/dass-lasso/dass/internal/loss"
)

// A Model is all of a problem but its features and λ.
type Model struct {
	Loss Loss
	Parameters
	// Rows is the length of a feature, and Outputs the number of tasks or classes.
	Rows, Outputs int
	// Y holds the target of each output, one after another. Every other vector
	// over rows and outputs is laid out the same way.
	Y []float64
	// Weights are ω, or nil for ones.
	Weights []float64
	// Times are for Cox, whose Y is 1 for an event and 0 for censoring.
	Times []float64
	// Offset, if not nil, has a number for each row that is added to its predictions.
	Offset []float64
	// Intercept fits c. Under Cox it has no meaning, but the centring that comes with it is faster.
	// Standardize scales each feature to unit variance.
	Intercept, Standardize bool
	Penalty
}

// loss returns the model's loss, if its vectors have its shape.
func (m *Model) loss() (loss.Loss, error) {
	l, err := loss.New(loss.OrDefault(m.Loss).Name(), loss.Parameters(m.Parameters))
	switch {
	case err != nil:
	case m.Rows < 1 || m.Outputs < 1 || len(m.Y) != m.Rows*m.Outputs:
		err = fmt.Errorf("a model of %d rows and %d outputs cannot have %d values in Y", m.Rows, m.Outputs, len(m.Y))
	case m.Weights != nil && len(m.Weights) != m.Rows:
		err = fmt.Errorf("a model of %d rows cannot have %d Weights", m.Rows, len(m.Weights))
	case m.Offset != nil && len(m.Offset) != m.Rows:
		err = fmt.Errorf("a model of %d rows cannot have %d values in Offset", m.Rows, len(m.Offset))
	case l.Form().Timed && len(m.Times) != m.Rows:
		err = fmt.Errorf("a model of %d rows cannot have %d Times", m.Rows, len(m.Times))
	case m.Tau < 1 && (m.Ungrouped || !m.Value().Conic()):
		err = errors.New("a penalty that is Ungrouped, or has limits other than 0, must have a Tau of 1")
	case !loss.Takes(l, loss.MultiTask) && l.Form().Outputs(m.Outputs) != m.Outputs:
		err = fmt.Errorf("the %s loss has one output, and not %d", l.Name(), m.Outputs)
	}
	return l, err
}

func (m *Model) data() loss.Data {
	return loss.Data{Rows: m.Rows, Outputs: m.Outputs, To: m.Rows, Y: m.Y, Weights: m.Weights, Times: m.Times}
}

// output returns one output's part of a vector over rows and outputs.
func (m *Model) output(v []float64, k int) []float64 { return v[k*m.Rows : (k+1)*m.Rows] }

func (m *Model) outputs(v []float64) [][]float64 {
	parts := make([][]float64, m.Outputs)
	for k := range parts {
		parts[k] = m.output(v, k)
	}
	return parts
}
