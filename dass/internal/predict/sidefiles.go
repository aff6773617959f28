package predict

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/dass/internal/targets"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
)

// newCovariates are those of the rows to predict for.
type newCovariates struct {
	columns []targets.Covariate
	// terms has those of each column by level, and "" is the level of a number.
	terms   []map[string]*CovariateTerm
	missing reading.Missing
	notes   []string
	// lacking counts the rows that lack a value, and unseen the values that are new levels.
	lacking int
	unseen  input.Incidence
}

func readCovariates(ctx context.Context, lists *targets.ListReader, path string, missing reading.Missing, model *Model, rows names.Axis) (*newCovariates, error) {
	c := &newCovariates{missing: missing}
	if path == "" {
		return c, nil
	}
	if c.missing == "" && rows.People {
		c.missing = reading.MissingDrop
	}
	var wanted []targets.Wanted
	for _, column := range model.covariateNames() {
		terms := map[string]*CovariateTerm{}
		for i, term := range model.Covariates {
			if term.Column == column {
				terms[term.Level] = &model.Covariates[i]
			}
		}
		c.terms, wanted = append(c.terms, terms), append(wanted, targets.Wanted{Name: column, Categorical: terms[""] == nil})
	}
	read, err := lists.Covariates(ctx, path, rows, wanted)
	c.columns, c.notes = read.Columns, lists.Notes
	if err != nil || c.missing.AllowsGaps() {
		return c, err
	}
	for _, column := range c.columns {
		if row := max(slices.IndexFunc(column.Values, math.IsNaN), slices.Index(column.Labels, "")); row >= 0 {
			return c, input.Errorf(path, "%s has no %.60s for row %d; give PredictOptions.Missing=drop or PredictOptions.Missing=mean", input.Name(path), column.Name, row+1)
		}
	}
	return c, nil
}

// addTo adds a row's terms to its linear predictors. It reports false if the row is left out.
func (c *newCovariates) addTo(values []float64, row int) bool {
	if slices.ContainsFunc(c.columns, func(column targets.Covariate) bool { return column.Lacks(row) }) {
		c.lacking++
		if c.missing == reading.MissingDrop {
			return false
		}
	}
	for k, column := range c.columns {
		switch number := c.terms[k][""]; {
		case number != nil && column.Lacks(row):
			kernel.Axpy(number.Mean, number.Values, values)
		case number != nil:
			kernel.Axpy(column.Values[row], number.Values, values)
		case c.terms[k][column.Labels[row]] != nil:
			kernel.Axpy(1, c.terms[k][column.Labels[row]].Values, values)
		case !column.Lacks(row):
			c.unseen.Add(column.Name + "=" + column.Labels[row])
		}
	}
	return true
}

func (c *newCovariates) summary(rows names.Axis) []string {
	notes := c.notes
	if c.lacking > 0 && c.missing == reading.MissingDrop {
		notes = append(notes, option.Sprintf("%d of the %d %s lack a covariate, and were left out; PredictOptions.Missing=mean keeps them", c.lacking, rows.Len, rows.Noun()))
	} else if c.lacking > 0 {
		notes = append(notes, fmt.Sprintf("%d of the %d %s lack a covariate, and got the model's mean, or no level", c.lacking, rows.Len, rows.Noun()))
	}
	if c.unseen.Count > 0 {
		notes = append(notes, fmt.Sprintf("%d values of covariates, such as %.80q, are levels that the model has not seen, and have no weight", c.unseen.Count, c.unseen.First))
	}
	return notes
}

// newOffsets are those of the rows to predict for, or nil. A missing one is NaN.
type newOffsets struct {
	values []float64
	notes  []string
}

func readOffsets(ctx context.Context, lists *targets.ListReader, path string, missing reading.Missing, model *Model, rows names.Axis) (o newOffsets, err error) {
	if path == "" {
		return o, nil
	}
	read, err := lists.Numbers(ctx, path, rows, false)
	if err != nil {
		return o, err
	}
	o.values, o.notes = read.Values, lists.Notes
	lacking := read.Lacking()
	if lacking > 0 && missing == reading.MissingError {
		return o, input.Errorf(path, "%s has no offset for %d %s; PredictOptions.Missing=drop leaves them out", input.Name(path), lacking, rows.Noun())
	}
	if lacking > 0 {
		o.notes = append(o.notes, fmt.Sprintf("%d of the %d %s lack an offset, and were left out", lacking, rows.Len, rows.Noun()))
	}
	if model.TargetNorm != 0 { // as at the fit
		kernel.Scale(1/model.TargetNorm, o.values)
	}
	return o, nil
}

// addTo adds a row's offset to its linear predictors. It reports false if the row is left out.
func (o *newOffsets) addTo(values []float64, row int) bool {
	if o.values == nil {
		return true
	}
	for k := range values {
		values[k] += o.values[row]
	}
	return !math.IsNaN(o.values[row])
}
