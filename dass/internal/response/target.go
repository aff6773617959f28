// Package response makes a target ready for the solver. It chooses the rows to fit on, has the
// loss lay out their values, and turns covariates into columns.
package response

import (
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/solve"
)

// A Model is all that decides how a target is fitted.
type Model struct {
	// Core has no Y yet, and one output.
	Core solve.Model
	Loss loss.Loss
	// These are the fields of dass.Options that bear their names.
	MultiTask     bool
	Positive      string
	Offset        []float64
	Rows, Holdout []int
	Covariates    []Covariate
	Missing       Missing
	// RowNoun is what a message calls the rows.
	RowNoun string
}

// Missing says what to do about a missing value, as dass.Missing does.
type Missing string

// The choices other than leaving its row out.
const (
	Refuse   Missing = "error"
	FillMean Missing = "mean"
)

// A Target is a dass.Target, with its Number among the others.
type Target struct {
	Number  int
	Name    string
	Values  []float64
	Labels  []string
	Times   []float64
	Exclude []int
	// Norm is what it was divided by, if anything, and Err what is wrong with it.
	Norm float64
	Err  error
}

// A Covariate is a dass.Covariate.
type Covariate struct {
	Name   string
	Values []float64
	Labels []string
}

// A Fault is an error of one target, which leaves the others alone.
type Fault struct{ Err error }

func (e Fault) Error() string { return e.Err.Error() }
func (e Fault) Unwrap() error { return e.Err }

// Faultf returns a Fault whose format may name options.
func Faultf(format string, args ...any) error { return Fault{option.Errorf(format, args...)} }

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

// values returns the target as numbers.
func (t *Target) values() (values []float64, err error) {
	if t.Values != nil {
		return t.Values, nil
	}
	values = make([]float64, len(t.Labels))
	for i := 0; i < len(values) && err == nil; i++ {
		values[i], err = loss.ParseNumber(i, t.Labels[i])
	}
	return values, err
}

// Outputs returns how many the model has for a target, at most.
func (m *Model) Outputs(t *Target) int {
	switch {
	case m.Loss.Form().OutputPerClass:
		return max(1, min(loss.CountClasses(t.labels()), loss.MaxClasses))
	case m.MultiTask:
		return max(1, len(t.Values)/m.Core.Rows)
	}
	return 1
}

func (t *Target) lacks(row, rows int) bool {
	if row < len(t.Times) && math.IsNaN(t.Times[row]) {
		return true
	}
	if t.Values == nil {
		return row < len(t.Labels) && t.Labels[row] == ""
	}
	for at := row; at < len(t.Values); at += rows {
		if math.IsNaN(t.Values[at]) {
			return true
		}
	}
	return false
}

// lacksOffset reports whether the model has an offset, and none for this row.
func (m *Model) lacksOffset(row int) bool { return m.Offset != nil && math.IsNaN(m.Offset[row]) }

// lackedCovariate returns the first that a row has no value of, or −1.
func (m *Model) lackedCovariate(row int) int {
	return slices.IndexFunc(m.Covariates, func(c Covariate) bool {
		return c.Labels != nil && c.Labels[row] == "" || c.Labels == nil && math.IsNaN(c.Values[row])
	})
}
