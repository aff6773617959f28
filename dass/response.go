package dass

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/solve"
)

// A response is a Target made ready for the solver.
type response struct {
	number  int
	name    string
	norm    float64
	exclude []int
	model   *solve.Model
	classes []string
	// means were taken out of a quadratic loss's targets, and belong to the intercept.
	means []float64
	sample
	design design
}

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

// findClass returns the place of a label. True and false are read as 1 and 0, and so may
// stand for them, as may any other spelling of a number.
func findClass(place map[string]int, label string) (class int, present bool) {
	if class, present = place[label]; present {
		return class, true
	}
	value, err := strconv.ParseFloat(label, 64)
	if truth, notTruth := strconv.ParseBool(strings.ToLower(label)); notTruth == nil && len(label) > 1 {
		value, err = map[bool]float64{true: 1}[truth], nil
	}
	class, present = place[strconv.FormatFloat(value, 'g', -1, 64)]
	return class, present && err == nil
}

func (t *Target) labels() []string {
	if t.Labels != nil {
		return t.Labels
	}
	labels, known := make([]string, len(t.Values)), map[float64]string{}
	for i, v := range t.Values {
		if math.IsNaN(v) {
			continue
		}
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
	case m.loss().OutputPerClass:
		classes, _ := sortedClasses(t.labels())
		return max(1, min(len(classes), loss.MaxClasses))
	case m.MultiTask:
		return max(1, len(t.Values)/rows)
	}
	return 1
}

// newResponse checks a target, and prepares it for a fit on all the rows that it can have.
func newResponse(t *Target, o *Options, info colstore.Info) (*response, error) {
	m := &o.Model
	r := &response{number: t.number, name: t.Name, norm: t.norm, exclude: t.Exclude, model: m.core(info.Rows)}
	if t.err != nil {
		return r, badTarget{t.err}
	}
	var err error
	if r.sample, err = newSample(t, o, info); err != nil {
		return r, err
	}
	r.model.Weights, r.design = r.weights, newDesign(m, &r.sample)
	return r, r.set(t, m)
}

// reweighted returns the response of the same target for a fit with other row weights.
func (r *response) reweighted(t *Target, m *Model, weights []float64) (*response, error) {
	other := *r
	other.model, other.means = m.core(r.model.Rows), nil
	other.model.Weights = weights
	return &other, other.set(t, m)
}

func (r *response) set(given *Target, m *Model) error {
	t := new(r.fill(*given))
	if i := slices.IndexFunc(t.Values, func(v float64) bool { return !(math.Abs(v) <= loss.MostValue) }); i >= 0 {
		return badTargetf("value %d is %v, and must be a number between -1e100 and 1e100", i+1, t.Values[i])
	}
	l, setY := m.loss(), r.setValues
	if l.Classifies() {
		setY = func(t *Target, m *Model) error { return r.setLabels(t.labels(), m) }
	}
	if err := cmp.Or(r.setTimes(t.Times, l), setY(t, m)); err != nil {
		return err
	}
	r.setOffset(m)
	if m.Intercept && l.Quadratic {
		r.centre()
	}
	if l.CheckFit == nil {
		return nil
	}
	if err := l.CheckFit(r.data(), m.Intercept); err != nil {
		return badTarget{err}
	}
	return nil
}

// data returns the response as its loss takes it.
func (r *response) data() loss.Data {
	m := r.model
	return loss.Data{Rows: m.Rows, Outputs: m.Outputs, To: m.Rows, Y: m.Y, Weights: m.Weights, Times: m.Times}
}

func (r *response) setValues(t *Target, m *Model) error {
	model, values := r.model, t.Values
	for i := 0; t.Values == nil && i < len(t.Labels); i++ {
		v, err := loss.ParseNumber(i, t.Labels[i])
		if err != nil {
			return badTarget{err}
		}
		values = append(values, v)
	}
	model.Outputs = len(values) / model.Rows
	if len(values) != model.Rows && (!m.MultiTask || len(values) == 0 || len(values)%model.Rows != 0) {
		return badTargetf("it has %d values, and the features have %d", len(values), model.Rows)
	}
	if err := checkValues(values, m.loss()); err != nil {
		return err
	}
	model.Y = values
	return nil
}

// checkValues refuses numbers that the loss cannot take as a response.
func checkValues(values []float64, l *loss.Loss) error {
	for i := 0; l.CheckValue != nil && i < len(values); i++ {
		if err := l.CheckValue(values[i]); err != nil {
			return badTargetf("value %d is %v: %w", i+1, values[i], err)
		}
	}
	top := max(slices.Max(values), -slices.Min(values))
	if l.Quadratic && top > 0 && top < loss.LeastValue {
		return badTargetf("its largest value is %v, whose square cannot be computed; rescale it to above 1e-100", top)
	}
	return nil
}

// totalWeight returns Σω.
func (r *response) totalWeight() float64 {
	if r.model.Weights == nil {
		return float64(r.model.Rows)
	}
	return kernel.Sum(r.model.Weights)
}

// centre moves each output's mean out of Y, which keeps a large mean from
// costing digits.
func (r *response) centre() {
	model, values := r.model, r.model.Y
	model.Y = make([]float64, len(values))
	total := r.totalWeight()
	for k := range model.Outputs {
		part := values[k*model.Rows : (k+1)*model.Rows]
		mean, spread := kernel.Moments(nil, part, model.Weights, total, true)
		r.means = append(r.means, mean)
		for i, v := range part {
			if spread > 0 || model.Weights != nil && model.Weights[i] == 0 { // such a row may be held out
				model.Y[k*model.Rows+i] = v - mean
			}
		}
	}
}

// From leastSingletons rows on, classes that number singletonShare of them are a mistake.
const leastSingletons, singletonShare = 10, 0.9

func (r *response) setLabels(labels []string, m *Model) error {
	model, l := r.model, m.loss()
	if len(labels) != model.Rows {
		return badTargetf("it has %d labels, and the features have %d rows", len(labels), model.Rows)
	}
	classes, place := sortedClasses(labels)
	positive, present := findClass(place, m.Positive)
	if m.Positive != "" {
		if !present {
			return badTargetf("no row has the class %.40q that Options.Positive names", m.Positive)
		}
		for label, class := range place {
			place[label] = 0
			if class == positive {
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
		if r.weights == nil || r.weights[i] > 0 {
			weighted[place[label]] = true
		}
	}
	switch {
	case len(classes) < 2:
		return badTargetf("the response has only one class, %.40q, and Options.Loss=%s needs at least two", classes[0], m.Loss)
	case len(weighted) < 2:
		return badTargetf("the rows whose weight is not 0 have only one class, and there must be at least two")
	case len(classes) <= loss.MaxClasses && r.used >= leastSingletons && float64(len(classes)) > singletonShare*float64(r.used) && !l.TwoClasses():
		return badTargetf("the response has %d classes for %d rows, such as %.40q; are those names or measurements? For numbers use %s", len(classes), r.used, classes[0], loss.Options(loss.IsQuadratic))
	case len(classes) > loss.MaxClasses:
		return badTargetf("the response has %d classes, and the limit is %d; for numbers use %s", len(classes), loss.MaxClasses, loss.Options(loss.IsQuadratic))
	case len(classes) > 2 && l.TwoClasses():
		return badTargetf("the response has %d classes, and Options.Loss=%s takes two; use %s, or Options.Positive=CLASS for one against the rest",
			len(classes), l.Name, loss.Options(func(other *loss.Loss) bool { return other.MostClasses > 2 }))
	}
	model.Outputs = l.Outputs(len(classes))
	r.classes, model.Y = classes, make([]float64, model.Rows*model.Outputs)
	for i, label := range labels {
		if l.OutputPerClass {
			model.Y[place[label]*model.Rows+i] = 1
		} else {
			model.Y[i] = float64(place[label])
		}
	}
	return nil
}

// setTimes gives the response a target's times, if the loss takes any.
func (r *response) setTimes(times []float64, l *loss.Loss) error {
	switch {
	case !l.Survival && times != nil:
		return badTargetf("it has Times, which need %s", loss.Options(loss.IsSurvival))
	case !l.Survival:
		return nil
	case len(times) != r.model.Rows:
		return badTargetf("it has %d times, and Options.Loss=%s needs one for each of the %d rows", len(times), l.Name, r.model.Rows)
	}
	if i := slices.IndexFunc(times, func(time float64) bool { return time < 0 || notFinite(time) }); i >= 0 {
		return badTargetf("time %d is %v, and must be finite and not negative", i+1, times[i])
	}
	r.model.Times = times
	return nil
}
