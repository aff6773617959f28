package dass

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/solve"
)

// A badTarget is a fault of one target, which leaves the others alone.
type badTarget string

func (e badTarget) Error() string { return string(e) }

// A response is a Target made ready for the solver.
type response struct {
	number  int
	name    string
	norm    float64
	exclude []int
	model   *solve.Model
	classes []string
	// offsets were taken out of a squared loss's targets, and belong to the intercept.
	offsets []float64
}

// maxClasses is well above real use, and catches numbers mistaken for labels.
const maxClasses = 1000

// sortedClasses returns the distinct labels in order: by value if all are
// numbers, and otherwise as text. It maps each label to its place there.
func sortedClasses(labels []string) (classes []string, place map[string]int) {
	place = map[string]int{}
	for _, label := range labels {
		place[label] = 0
	}
	classes = slices.Sorted(maps.Keys(place))
	value := map[string]float64{}
	for _, class := range classes {
		if v, err := strconv.ParseFloat(class, 64); err == nil && !math.IsNaN(v) {
			value[class] = v
		}
	}
	numeric := len(value) == len(classes)
	if numeric {
		slices.SortStableFunc(classes, func(a, b string) int { return cmp.Compare(value[a], value[b]) })
	}
	var distinct []string
	for i, class := range classes {
		if !numeric || i == 0 || value[class] != value[classes[i-1]] { // 1, +1 and 1.0 are one class
			distinct = append(distinct, class)
		}
		place[class] = len(distinct) - 1
	}
	return distinct, place
}

func (t *Target) labels() []string {
	if t.Labels != nil {
		return t.Labels
	}
	labels, known := make([]string, len(t.Values)), map[float64]string{}
	for i, v := range t.Values {
		if known[v] == "" {
			known[v] = strconv.FormatFloat(v, 'g', -1, 64)
		}
		labels[i] = known[v]
	}
	return labels
}

// outputs returns how many outputs the model has for this target, at most.
func (t *Target) outputs(m *Model, rows int) int {
	switch {
	case m.Loss == solve.Multinomial:
		classes, _ := sortedClasses(t.labels())
		return max(1, min(len(classes), maxClasses))
	case m.MultiTask:
		return max(1, len(t.Values)/rows)
	}
	return 1
}

// newResponse checks a target, and prepares it for a fit with these row weights.
func newResponse(t *Target, m *Model, rows int, weights []float64) (*response, error) {
	r := &response{number: t.number, name: t.Name, norm: t.norm, exclude: t.Exclude, model: m.core(rows, 1)}
	r.model.Weights = weights
	if t.err != nil {
		return r, badTarget(t.err.Error())
	}
	if i := slices.IndexFunc(t.Values, func(v float64) bool { return !(math.Abs(v) <= 1e100) }); i >= 0 {
		return r, badTarget(fmt.Sprintf("value %d is %v, and must be a number between -1e100 and 1e100", i+1, t.Values[i]))
	}
	if m.Loss == solve.Squared {
		return r, r.setValues(t, m)
	}
	return r, r.setLabels(t.labels(), m)
}

func responseValue(row int, text string) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(math.Abs(v) <= 1e100) {
		return 0, badTarget(fmt.Sprintf("the response in row %d is %.40q, which is not a number; for classes use --loss logistic or --loss multinomial", row+1, text))
	}
	return v, nil
}

func (r *response) setValues(t *Target, m *Model) error {
	model, values := r.model, t.Values
	for i := 0; t.Values == nil && i < len(t.Labels); i++ {
		v, err := responseValue(i, t.Labels[i])
		if err != nil {
			return err
		}
		values = append(values, v)
	}
	model.Outputs = len(values) / model.Rows
	if len(values) != model.Rows && (!m.MultiTask || len(values) == 0 || len(values)%model.Rows != 0) {
		return badTarget(fmt.Sprintf("it has %d values, and the features have %d", len(values), model.Rows))
	}
	if top := max(slices.Max(values), -slices.Min(values)); top > 0 && top < 1e-100 {
		return badTarget(fmt.Sprintf("its largest value is %v, whose square cannot be computed; rescale it to above 1e-100", top))
	}
	if model.Y = values; !m.Intercept {
		return nil
	}
	// Centring first keeps a large mean from costing digits.
	model.Y = make([]float64, len(values))
	total := float64(model.Rows)
	if model.Weights != nil {
		total = kernel.Sum(model.Weights)
	}
	for k := range model.Outputs {
		part := values[k*model.Rows : (k+1)*model.Rows]
		mean, spread := kernel.Moments(nil, part, model.Weights, total, true)
		r.offsets = append(r.offsets, mean)
		for i, v := range part {
			if spread > 0 || model.Weights != nil && model.Weights[i] == 0 { // such a row may be held out
				model.Y[k*model.Rows+i] = v - mean
			}
		}
	}
	return nil
}

func (r *response) setLabels(labels []string, m *Model) error {
	model := r.model
	if len(labels) != model.Rows {
		return badTarget(fmt.Sprintf("it has %d labels, and the features have %d rows", len(labels), model.Rows))
	}
	classes, place := sortedClasses(labels)
	if positive, present := place[m.Positive]; m.Positive != "" {
		if !present {
			return badTarget(fmt.Sprintf("no row has the class %.40q that --positive names", m.Positive))
		}
		for label, class := range place {
			if place[label] = 0; class == positive {
				place[label] = 1
			}
		}
		if len(classes) == 2 {
			classes = []string{classes[1-positive], m.Positive}
		} else if len(classes) > 2 {
			classes = []string{"not " + m.Positive, m.Positive}
		}
	}
	weighted := map[int]bool{}
	for i, label := range labels {
		if m.Weights == nil || m.Weights[i] > 0 {
			weighted[place[label]] = true
		}
	}
	switch {
	case len(classes) < 2:
		return badTarget(fmt.Sprintf("the response has only one class, %.40q, and --loss %s needs at least two", classes[0], m.Loss))
	case len(weighted) < 2:
		return badTarget("the rows whose weight is not 0 have only one class, and there must be at least two")
	case len(classes) > maxClasses:
		return badTarget(fmt.Sprintf("the response has %d classes, and the limit is %d; for numbers use --loss squared", len(classes), maxClasses))
	case len(classes) > 2 && m.Loss == solve.Logistic:
		return badTarget(fmt.Sprintf("the response has %d classes, and --loss logistic takes two; use --loss multinomial, or --positive CLASS for one against the rest", len(classes)))
	case m.Loss == solve.Multinomial:
		model.Outputs = len(classes)
	}
	r.classes, model.Y = classes, make([]float64, model.Rows*model.Outputs)
	for i, label := range labels {
		if m.Loss == solve.Logistic {
			model.Y[i] = float64(place[label])
		} else {
			model.Y[place[label]*model.Rows+i] = 1
		}
	}
	return nil
}
