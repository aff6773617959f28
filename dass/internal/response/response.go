package response

import (
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/solve"
)

// A Response is a Target made ready for the solver.
type Response struct {
	Target
	Sample
	Design
	Loss    loss.Loss
	Core    *solve.Model
	Classes []string
	// Means were taken out of Y, and belong to the intercepts.
	Means []float64
	// Warning is the loss's.
	Warning string

	model *Model
}

// New checks a target, and prepares it for a fit on all the rows that it can have. Any error
// is a Fault, and comes with what is known of the Response.
func New(t Target, m *Model) (r *Response, err error) {
	r = &Response{Target: t, Loss: m.Loss, model: m}
	if t.Err != nil {
		return r, Fault{t.Err}
	}
	if r.Sample, err = NewSample(&t, m); err != nil {
		return r, err
	}
	r.Design = newDesign(m, &r.Sample)
	return r.Reweighted(r.Weights)
}

// Reweighted returns the response of the same target for a fit with other row weights.
func (r Response) Reweighted(weights []float64) (*Response, error) {
	prepared, err := r.prepare(weights)
	r.Core, r.Classes, r.Means, r.Warning = new(r.model.Core), prepared.Classes, prepared.Means, prepared.Warning
	if err != nil {
		return &r, Fault{err}
	}
	r.Core.Outputs, r.Core.Y, r.Core.Weights = prepared.Outputs, prepared.Y, weights
	r.Core.Times, r.Core.Offset = prepared.Times, prepared.Offset
	return &r, nil
}

func (r *Response) prepare(weights []float64) (_ loss.Response, err error) {
	m, t := r.model, r.fill(r.Target)
	if i := slices.IndexFunc(t.Values, func(v float64) bool { return !(math.Abs(v) <= loss.MostValue) }); i >= 0 {
		return loss.Response{}, fmt.Errorf("value %d is %v, and must be a number between -1e100 and 1e100", i+1, t.Values[i])
	}
	if t.Times != nil && !m.Loss.Form().Timed {
		return loss.Response{}, fmt.Errorf("it has Times, which need %s", loss.Taking(loss.Time))
	}
	given := loss.Target{
		Rows: m.Core.Rows, Times: t.Times, Offset: r.offset(), Weights: weights, Sample: r.Weights, Used: r.Used,
		Intercept: m.Core.Intercept, MultiTask: m.MultiTask, Positive: m.Positive,
	}
	if m.Loss.Form().Classifies() {
		given.Labels = t.labels()
	} else if given.Values, err = t.values(); err != nil {
		return loss.Response{}, err
	}
	return m.Loss.Prepare(given)
}

// offset returns the model's, in the units of the target as it is fitted.
func (r *Response) offset() []float64 {
	offset := slices.Clone(r.model.Offset)
	for row := range offset {
		if r.model.lacksOffset(row) { // the row is left out
			offset[row] = 0
		}
	}
	if r.Norm != 0 {
		kernel.Scale(1/r.Norm, offset)
	}
	return offset
}

// Data returns the response as its loss takes it.
func (r *Response) Data() *loss.Data {
	m := r.Core
	return &loss.Data{Rows: m.Rows, Outputs: m.Outputs, To: m.Rows, Y: m.Y, Weights: m.Weights, Times: m.Times}
}

// Stratum returns a number that rows share if they are of one class, or alike in having an
// event. It is 0 if the response is plain numbers.
func (r *Response) Stratum(row int) (stratum int) {
	m := r.Core
	for k := 0; (r.Classes != nil || m.Times != nil) && k < m.Outputs; k++ {
		stratum += (k + 1) * int(m.Y[k*m.Rows+row])
	}
	return stratum
}

// ClassOf returns the place of a row's class among the Classes.
func (r *Response) ClassOf(row int) int { return r.Stratum(row) - min(1, r.Core.Outputs-1) }

// Weighs reports whether a row has any weight.
func (r *Response) Weighs(row int) bool { return r.Core.Weights == nil || r.Core.Weights[row] > 0 }
