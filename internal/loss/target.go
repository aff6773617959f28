package loss

import (
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A Target is a response as it was given, with the settings that bear on it.
type Target struct {
	Rows int
	// It has Values or Labels, as its Form likes best, and Times only if that is Timed.
	Values []float64
	Labels []string
	Times  []float64
	// Offset is nil, or has a number for each row.
	Offset []float64
	// Weights are the fit's. Sample has those of the Used rows before any fold was taken out.
	Weights, Sample []float64
	Used            int

	Intercept, MultiTask bool
	Positive             string
}

// A Response is a Target as it is fitted.
type Response struct {
	Data
	// Offset is what is still to be added to the predictions, or nil.
	Offset []float64
	// Means were taken out of Y, and belong to the intercepts.
	Means   []float64
	Classes []string
	// Warning, if not empty, says why a fit that is certified may yet not be what was meant.
	Warning string
}

func (t *Target) response(outputs int, y []float64) Response {
	return Response{Data: Data{Rows: t.Rows, Outputs: outputs, To: t.Rows, Y: y, Weights: t.Weights, Times: t.Times}, Offset: t.Offset}
}

// numbers returns the target as it is. check, unless it is nil, refuses a value.
func (t *Target) numbers(check func(y float64) error) (Response, error) {
	count := len(t.Values)
	if count != t.Rows && (!t.MultiTask || count == 0 || count%t.Rows != 0) {
		return Response{}, fmt.Errorf("it has %d values, and the features have %d", count, t.Rows)
	}
	for i := 0; check != nil && i < count; i++ {
		if err := check(t.Values[i]); err != nil {
			return Response{}, fmt.Errorf("value %d is %v: %w", i+1, t.Values[i], err)
		}
	}
	return t.response(count/t.Rows, t.Values), nil
}

// location is numbers for a loss of y − z. The offset is taken from Y, where centring and
// the rules see it, and with an intercept so is the mean.
func (t *Target) location() (Response, error) {
	r, err := t.numbers(nil)
	if err != nil {
		return r, err
	}
	if top := kernel.Largest(r.Y); top > 0 && top < LeastValue {
		return r, fmt.Errorf("its largest value is %v, whose square cannot be computed; rescale it to above 1e-100", top)
	}
	if t.Offset != nil || t.Intercept {
		r.Y, r.Offset = slices.Clone(r.Y), nil
	}
	for task := range slices.Chunk(r.Y, r.Rows) {
		kernel.Axpy(-1, t.Offset, task)
		if t.Intercept {
			r.centre(task)
		}
	}
	return r, nil
}

// centre moves an output's mean out of it, which keeps a large mean from costing digits.
func (r *Response) centre(y []float64) {
	mean, spread := kernel.Moments(nil, y, r.Weights, r.TotalWeight(), true)
	r.Means = append(r.Means, mean)
	for i := range y {
		y[i] -= mean
		if spread == 0 && r.weight(i) > 0 { // a row without weight may be held out
			y[i] = 0
		}
	}
}
