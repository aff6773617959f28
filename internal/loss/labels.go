package loss

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/option"
)

// MaxClasses is well above real use, and catches numbers mistaken for labels.
const MaxClasses = 1000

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

// CountClasses returns the number of distinct labels.
func CountClasses(labels []string) int {
	classes, _ := sortedClasses(labels)
	return len(classes)
}

// labels returns the target's classes, as the 0 and 1 of one output or of one for each.
func (t *Target) labels(name string, form Form) (Response, error) {
	if len(t.Labels) != t.Rows {
		return Response{}, fmt.Errorf("it has %d labels, and the features have %d rows", len(t.Labels), t.Rows)
	}
	classes, place := sortedClasses(t.Labels)
	classes, err := againstTheRest(t.Positive, classes, place)
	if err = cmp.Or(err, t.checkClasses(name, form, classes, place)); err != nil {
		return Response{}, err
	}
	outputs := form.Outputs(len(classes))
	r := t.response(outputs, make([]float64, t.Rows*outputs))
	r.Classes = classes
	for i, label := range t.Labels {
		if form.OutputPerClass {
			r.Y[place[label]*t.Rows+i] = 1
		} else {
			r.Y[i] = float64(place[label])
		}
	}
	return r, nil
}

// againstTheRest makes the positive class, if one is named, the second of two.
func againstTheRest(name string, classes []string, place map[string]int) ([]string, error) {
	if name == "" {
		return classes, nil
	}
	positive, present := findClass(place, name)
	if !present {
		return classes, option.Errorf("no row has the class %.40q that Options.Positive names", name)
	}
	for label, class := range place {
		place[label] = 0
		if class == positive {
			place[label] = 1
		}
	}
	switch len(classes) {
	case 1:
		return classes, nil
	case 2:
		return []string{classes[1-positive], name}, nil
	}
	return []string{"not " + name, name}, nil
}

// From leastSingletons rows on, classes that number singletonShare of them are a mistake.
const leastSingletons, singletonShare = 10, 0.9

func (t *Target) checkClasses(name string, form Form, classes []string, place map[string]int) error {
	weighted := map[int]bool{}
	for i, label := range t.Labels {
		if t.Sample == nil || t.Sample[i] > 0 {
			weighted[place[label]] = true
		}
	}
	count := len(classes)
	switch {
	case count < 2:
		return option.Errorf("the response has only one class, %.40q, and Options.Loss=%s needs at least two", classes[0], name)
	case len(weighted) < 2:
		return errors.New("the rows whose weight is not 0 have only one class, and there must be at least two")
	case count > MaxClasses:
		return option.Errorf("the response has %d classes, and the limit is %d; for numbers use Options.Loss=squared", count, MaxClasses)
	case count > form.MostClasses:
		return option.Errorf("the response has %d classes, and Options.Loss=%s takes two; use Options.Loss=multinomial, or Options.Positive=CLASS for one against the rest", count, name)
	case t.Used >= leastSingletons && float64(count) > singletonShare*float64(t.Used):
		return option.Errorf("the response has %d classes for %d rows, such as %.40q; are those names or measurements? For numbers use Options.Loss=squared", count, t.Used, classes[0])
	}
	return nil
}
