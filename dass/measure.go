package dass

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/solve"
)

// MeasureOptions say how to score predictions.
type MeasureOptions struct {
	// These have the meanings that they have in a Model.
	Loss solve.Loss
	solve.Parameters
	Positive string
	Weights  []float64
	// Measure names the only one that is wanted; empty means all that suit the loss.
	Measure string
}

// Check returns the error that Measures would give for these options, whatever its data.
func (o MeasureOptions) Check() error {
	m := o.model()
	if err := m.checkChoices(); err != nil {
		return err
	}
	return checkMeasure(m.loss(), o.Measure)
}

func (o *MeasureOptions) model() *Model {
	return &Model{Loss: o.Loss, Parameters: o.Parameters, Positive: o.Positive, Weights: o.Weights}
}

// Measures scores predictions against a target, as CrossValidate scores a fold, and returns
// each score by the name that Options.Measure has for it.
//
// The predictions are linear predictors, with any offset added: a list of the rows for each
// output, of which there is one unless the loss has one for each class or the target has several
// tasks. A measure that the rows do not allow is left out, or is an error if it was asked for.
func Measures(target Target, predictions [][]float64, opt MeasureOptions) (map[string]float64, error) {
	if err := cmp.Or(opt.Check(), checkPredictions(predictions)); err != nil {
		return nil, err
	}
	m := opt.model()
	rows, err := m.heldOut(target, len(predictions[0]), len(predictions))
	if err != nil {
		return nil, err
	}
	scores := map[string]float64{}
	for _, measure := range m.loss().Measures() {
		if opt.Measure != "" && opt.Measure != measure.Name {
			continue
		}
		score, weight := measure.Prepare(rows)
		if weight > 0 {
			scores[measure.Name] = score(func(row, output int) float64 { return predictions[output][row] })
		} else if opt.Measure != "" {
			return nil, response.Faultf("the rows have no %s; that needs %s among them", measure.Title, measure.Needs)
		}
	}
	return scores, nil
}

func checkPredictions(predictions [][]float64) error {
	if len(predictions) == 0 || len(predictions[0]) == 0 {
		return refuse("predictions", "there are no predictions to score")
	}
	for k, output := range predictions {
		if len(output) != len(predictions[0]) {
			return refuse("predictions", "output %d has %d predictions, and the first has %d", k+1, len(output), len(predictions[0]))
		}
		if i := slices.IndexFunc(output, func(z float64) bool { return !(math.Abs(z) <= loss.MostValue) }); i >= 0 {
			return fmt.Errorf("the prediction for row %d is %v, and must be a number between -1e100 and 1e100", i+1, output[i])
		}
	}
	return nil
}

// heldOut checks a target of so many rows and outputs, and returns all of its rows to be scored.
func (m *Model) heldOut(t Target, rows, outputs int) (loss.HeldOut, error) {
	if err := m.check(rows, 0); err != nil {
		return loss.HeldOut{}, err
	}
	l := m.loss()
	r, err := response.New(
		response.Target{Name: t.Name, Values: t.Values, Labels: t.Labels, Times: t.Times, Err: t.err},
		&response.Model{Core: *m.core(rows), Loss: l, MultiTask: loss.Takes(l, loss.MultiTask), Positive: m.Positive, Missing: response.Refuse},
	)
	if err != nil {
		return loss.HeldOut{}, fmt.Errorf("the response: %w", err)
	}
	if r.Core.Outputs != outputs {
		return loss.HeldOut{}, fmt.Errorf("each row has %d predictions, and this response needs %d", outputs, r.Core.Outputs)
	}
	held := make([]int, rows)
	for i := range held {
		held[i] = i
	}
	return loss.HeldOut{Data: *r.Data(), Held: held}, nil
}
