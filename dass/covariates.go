package dass

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/solve"
)

// A Covariate joins a model without a penalty or a sign constraint. It has either a number
// for each row, of which NaN is missing, or a label, of which "" is.
type Covariate struct {
	Name   string
	Values []float64
	Labels []string
}

// A CovariateTerm is the weight of a covariate, or of one of its levels.
type CovariateTerm struct {
	// Column is the Covariate's name. Level is empty if that holds numbers.
	Column, Level string
	// Values has a weight for each output. A level that the others are measured against has 0.
	Values []float64
	// Mean is that of the numbers over the rows that were fitted.
	Mean float64
}

// Name returns the column's name, followed by "=" and the level if there is one.
func (t CovariateTerm) Name() string {
	if t.Level == "" {
		return t.Column
	}
	return t.Column + "=" + t.Level
}

func checkCovariates(covariates []Covariate, rows int) error {
	names := map[string]bool{"": true}
	for k, c := range covariates {
		switch {
		case names[c.Name]:
			return fmt.Errorf("covariate %d needs a name of its own", k+1)
		case len(c.Values)+len(c.Labels) != rows || c.Values != nil && c.Labels != nil:
			return fmt.Errorf("the covariate %.60q has %d values and %d labels, and must have one or the other for each of %d rows", c.Name, len(c.Values), len(c.Labels), rows)
		case slices.ContainsFunc(c.Values, func(v float64) bool { return math.Abs(v) > loss.MostValue }):
			return fmt.Errorf("the values of the covariate %.60q must be between -1e100 and 1e100", c.Name)
		}
		names[c.Name] = true
	}
	return nil
}

// A covariateCount has the number of covariates of each kind, and a bound on their terms.
type covariateCount struct{ Numeric, Categorical, Terms int }

// covariateSize counts the covariates, and bounds their terms.
func covariateSize(covariates []Covariate) (size covariateCount) {
	for _, c := range covariates {
		if c.Labels == nil {
			size.Numeric++
			size.Terms++
		} else {
			size.Categorical++
			size.Terms += len(levelRows(c.Labels, nil))
		}
	}
	return size
}

// covariateBytes returns the memory of covariates as they are given, and what each run
// makes of them: a number may be filled in or shifted, and a label becomes an index.
func covariateBytes(size covariateCount, rows int) (held, perRun int64) {
	const perLevelRow = 8 // four bytes, in a list that grows
	return int64(rows) * int64(8*size.Numeric+stringHeader*size.Categorical), int64(rows) * int64(8*size.Numeric+perLevelRow*size.Categorical)
}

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

// A design is a model's covariates as columns, on one sample.
type design struct {
	terms []CovariateTerm
	// columns has one for each term. That of a reference level is zero.
	columns []colstore.Column
}

func newDesign(m *Model, s *sample) (d design) {
	spansOnes := m.Intercept
	for _, c := range m.Covariates {
		if c.Labels == nil {
			d.addNumbers(c, s)
			continue
		}
		rows, first, covered := levelRows(c.Labels, s.left), len(d.columns), 0
		for _, level := range slices.Sorted(maps.Keys(rows)) {
			d.terms = append(d.terms, CovariateTerm{Column: c.Name, Level: level})
			d.columns = append(d.columns, colstore.Column{Index: rows[level], Scale: 1})
			covered += len(rows[level])
		}
		if covered == s.used+len(s.held) && spansOnes { // the levels add up to what is there already
			d.columns[first] = colstore.Column{}
		}
		spansOnes = spansOnes || covered == s.used+len(s.held)
	}
	return d
}

func (d *design) addNumbers(c Covariate, s *sample) {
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
	d.terms = append(d.terms, CovariateTerm{Column: c.Name, Mean: mean})
	d.columns = append(d.columns, colstore.Column{F64: values, Scale: 1})
}

// explain names the covariate that an error of the solver is about, if it is about one.
func (d *design) explain(err error) error {
	if collinear, ok := errors.AsType[*solve.CollinearError](err); ok && collinear.Number < solve.InterceptNumber {
		return badTargetf("the covariate %.60q is so nearly a combination of the others that no answer could be certified; leave it out, with Input.Ignore",
			d.terms[solve.CovariateNumber(collinear.Number)].Name())
	}
	return err
}

// covariateTerms returns the present weights of the covariates.
func (f *fit) covariateTerms() []CovariateTerm {
	p, terms := f.problem, slices.Clone(f.target.design.terms)
	for k := range terms {
		terms[k].Values = make([]float64, p.Outputs)
	}
	anchorValues, _ := f.anchorValues()
	for j := range p.Free {
		feature := &p.Free[j]
		if feature.Number >= solve.InterceptNumber {
			continue
		}
		values := terms[solve.CovariateNumber(feature.Number)].Values
		kernel.Axpy(feature.Unit, feature.Coef, values)
		if j == 0 {
			copy(values, anchorValues)
		}
		if f.opt.loss().OutputPerClass { // only their differences matter, as for the intercepts
			mean := kernel.Sum(values) / float64(len(values))
			for k := range values {
				values[k] -= mean
			}
		}
	}
	return terms
}
