package dass

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
)

// ResultVersion is the version of a Result's JSON form, and the newest that
// UnmarshalJSON reads.
const ResultVersion = 1

// numbers is a JSON array, or a bare number if it is not multi and there is only one.
type numbers struct {
	values []float64
	multi  bool
}

func (n numbers) MarshalJSON() ([]byte, error) {
	if n.multi || len(n.values) > 1 {
		return json.Marshal(append([]float64{}, n.values...))
	}
	return json.Marshal(append(n.values[:len(n.values):len(n.values)], 0)[0])
}

func (n *numbers) UnmarshalJSON(text []byte) error {
	if len(text) > 0 && text[0] == '[' {
		return json.Unmarshal(text, &n.values)
	}
	n.values = make([]float64, 1)
	return json.Unmarshal(text, &n.values[0])
}

type wireCoefficient struct {
	Feature int     `json:"feature"`
	Name    string  `json:"name,omitempty"`
	Value   numbers `json:"value"`
	Scale   float64 `json:"scale,omitempty"`
}

type plainResult Result

type wireResult struct {
	Target int `json:"target"`
	plainResult
	Intercept    numbers           `json:"intercept"`
	Coefficients []wireCoefficient `json:"coefficients"`
	Version      int               `json:"version"`
}

// MarshalJSON implements json.Marshaler.
func (r Result) MarshalJSON() ([]byte, error) {
	multi := r.Model.MultiOutput
	r.Curve = r.currentCurve()
	w := wireResult{r.Target + 1, plainResult(r), numbers{r.Intercept, multi}, make([]wireCoefficient, len(r.Coefficients)), ResultVersion}
	for i, c := range r.Coefficients {
		w.Coefficients[i] = wireCoefficient{c.Feature + 1, c.Name, numbers{c.Values, multi}, c.Scale}
		if math.Abs(c.Scale-1) < scaleRounding {
			w.Coefficients[i].Scale = 0
		}
	}
	if w.Steps == nil {
		w.Steps = []Step{}
	}
	return json.Marshal(w)
}

// UnmarshalJSON implements json.Unmarshaler.
func (r *Result) UnmarshalJSON(text []byte) error {
	var w wireResult
	err := json.Unmarshal(text, &w)
	*r = Result(w.plainResult)
	r.setCurve(r.Curve)
	switch {
	case w.Version > ResultVersion:
		return fmt.Errorf("the result has format version %d, and this dass reads up to version %d; upgrade dass", w.Version, ResultVersion)
	case err != nil:
		return err
	case w.Version < 1 || w.Target < 1 || r.Status == "":
		return errors.New("it is not a result of dass solve, path or cv")
	}
	r.Target, r.Intercept = w.Target-1, w.Intercept.values
	for _, c := range w.Coefficients {
		if c.Scale == 0 {
			c.Scale = 1
		}
		r.Coefficients = append(r.Coefficients, Coefficient{c.Feature - 1, c.Name, c.Value.values, c.Scale})
	}
	return r.checkCoefficients()
}

// fromOne is a JSON array of numbers, each raised by 1.
type fromOne []int

func (f fromOne) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for i, number := range f {
		if i > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendInt(text, int64(number)+1, 10)
	}
	return append(text, ']'), nil
}

// scaleRounding is a few units in the last place: a scale that close to 1 is 1.
const scaleRounding = 1e-15
