package loss

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/option"
)

// table lists the losses, the default first.
var table = []Loss{
	squared{},
	logistic{},
	multinomial{},
	poisson{},
	cox{},
	huber{},
}

// New returns the loss with this name and these parameters. The empty name is the default's.
func New[S ~string](name S, p Parameters) (Loss, error) {
	l := Named(name)
	if l == nil {
		return nil, option.Refuse("Options.Loss", "Options.Loss must be %s", option.List(Names[string](nil)))
	}
	for field, value := range reflect.ValueOf(p).Fields() {
		if err := Require(l, Option("Options."+field.Name), !value.IsZero()); err != nil {
			return nil, err
		}
	}
	if parametric, ok := l.(Parametric); ok {
		return parametric.With(p)
	}
	return l, nil
}

// Require refuses an option that is given, unless the loss takes it.
func Require(l Loss, o Option, given bool) error {
	if !given || Takes(l, o) {
		return nil
	}
	return option.Refuse(string(o), "%s needs %s", option.Text(string(o)), Taking(o))
}

// Named returns the loss with this name, or nil. It lacks its parameters, and so serves to
// describe the loss and not to compute it.
func Named[S ~string](name S) Loss {
	for _, l := range table {
		if l.Name() == string(name) || name == "" {
			return l
		}
	}
	return nil
}

// OrDefault is Named, but returns the default for a name that it does not know.
func OrDefault[S ~string](name S) Loss { return cmp.Or(Named(name), table[0]) }

// Names lists the losses for which keep is true, or all if it is nil.
func Names[S ~string](keep func(Loss) bool) (names []S) {
	for _, l := range table {
		if keep == nil || keep(l) {
			names = append(names, S(l.Name()))
		}
	}
	return names
}

// Options words, for a message, the choice of a loss for which keep is true.
func Options(keep func(Loss) bool) string { return option.Either("Options.Loss", Names[string](keep)) }

// Taking is Options for the losses that take an option.
func Taking(o Option) string { return Options(func(l Loss) bool { return Takes(l, o) }) }

// ForLabels is Options for the losses whose response is labels.
func ForLabels() string { return Options(func(l Loss) bool { return l.Form().Classifies() }) }

// MeasureOf returns the loss's measure with this name, or nil. The empty name is the default's.
func MeasureOf(l Loss, name string) *Measure {
	for _, m := range l.Measures() {
		if m.Name == name || name == "" {
			return &m
		}
	}
	return nil
}

// MeasureNames lists the measures of some losses, or of all if none is given.
func MeasureNames(losses ...Loss) (names []string) {
	if losses == nil {
		losses = table
	}
	for _, l := range losses {
		for _, m := range l.Measures() {
			if !slices.Contains(names, m.Name) {
				names = append(names, m.Name)
			}
		}
	}
	return names
}

// ParseNumber reads the response of a row, which is numbered from 0.
func ParseNumber(row int, text string) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(math.Abs(v) <= MostValue) {
		return 0, fmt.Errorf("the response in row %d is %.40q, which is not a number; for classes use %s", row+1, text, ForLabels())
	}
	return v, nil
}
