package response

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/solve"
)

// A Term is a dass.CovariateTerm.
type Term struct {
	Column, Level string
	Values        []float64
	Mean          float64
}

// Name returns the column's name, followed by "=" and the level if there is one.
func (t Term) Name() string {
	if t.Level == "" {
		return t.Column
	}
	return t.Column + "=" + t.Level
}

// Levels counts the distinct labels of a covariate.
func Levels(labels []string) int { return len(levelRows(labels, nil)) }

// levelRows returns the rows that have each label, but for those that are left out.
func levelRows(labels []string, left []bool) map[string][]uint32 {
	rows := map[string][]uint32{}
	for row, label := range labels {
		if label != "" && (left == nil || !left[row]) {
			rows[label] = append(rows[label], uint32(row))
		}
	}
	return rows
}

// A Design is a model's covariates as columns, on one sample.
type Design struct {
	Terms []Term
	// Columns has one for each term. That of a reference level is zero.
	Columns []solve.Column
}

func newDesign(m *Model, s *Sample) (d Design) {
	spansOnes := m.Core.Intercept
	for _, c := range m.Covariates {
		if c.Labels == nil {
			d.addNumbers(c, s)
			continue
		}
		rows, first, covered := levelRows(c.Labels, s.left), len(d.Columns), 0
		for _, level := range slices.Sorted(maps.Keys(rows)) {
			d.Terms = append(d.Terms, Term{Column: c.Name, Level: level})
			d.Columns = append(d.Columns, solve.Column{Index: rows[level], Scale: 1})
			covered += len(rows[level])
		}
		if covered == s.Used+len(s.Held) && spansOnes { // the levels add up to what is there already
			d.Columns[first] = solve.Column{}
		}
		spansOnes = spansOnes || covered == s.Used+len(s.Held)
	}
	return d
}

func (d *Design) addNumbers(c Covariate, s *Sample) {
	var sum kernel.ExactSum
	count := 0
	for row, v := range c.Values {
		if !math.IsNaN(v) && s.fits(row) {
			sum.Add(v)
			count++
		}
	}
	mean, values := sum.Value()/float64(max(count, 1)), c.Values
	if slices.ContainsFunc(values, math.IsNaN) {
		values = slices.Clone(values)
		for row, v := range values {
			if math.IsNaN(v) {
				values[row] = mean
			}
		}
	}
	d.Terms = append(d.Terms, Term{Column: c.Name, Mean: mean})
	d.Columns = append(d.Columns, solve.Column{F64: values, Scale: 1})
}

// Explain names the covariate that an error of the solver is about, if it is about one.
func (d *Design) Explain(err error) error {
	if collinear, ok := errors.AsType[*solve.CollinearError](err); ok && collinear.Number < solve.InterceptNumber {
		return Faultf("%s is so nearly a combination of the others that no answer could be certified; leave it out, with Input.Ignore",
			d.Describe(collinear.Number))
	}
	return err
}

// Describe names a feature or a covariate in a message, given its number in the solver.
func (d *Design) Describe(number int) string {
	if number < 0 {
		return fmt.Sprintf("the covariate %.60q", d.Terms[solve.CovariateNumber(number)].Name())
	}
	return fmt.Sprintf("feature %d", number+1)
}
