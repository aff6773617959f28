package dataset

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
)

// Missing says what to do about a missing value. Its values are those of dass.Missing.
type Missing string

// The choices.
const (
	MissingError Missing = "error"
	MissingDrop  Missing = "drop"
	MissingMean  Missing = "mean"
)

// A CovariateTerm is the weight of a covariate, or of one of its levels. It converts from
// dass.CovariateTerm.
type CovariateTerm struct {
	Column, Level string
	Values        []float64
	Mean          float64
}

// covariateNames returns the columns that a model's terms come from.
func (m *Model) covariateNames() (names []string) {
	for _, term := range m.Covariates {
		names = append(names, term.Column)
	}
	return slices.Compact(names)
}

func (r *Request) checkCovariates(model *Model) error {
	switch {
	case model.Covariates != nil && r.Covariates == "":
		return option.Refuse("PredictOptions.Covariates", "the model has the covariates %.200s; give those of the new rows with PredictOptions.Covariates", strings.Join(model.covariateNames(), ", "))
	case model.Covariates == nil && r.Covariates != "":
		return option.Refuse("PredictOptions.Covariates", "the model was fitted without covariates; leave out PredictOptions.Covariates")
	}
	return nil
}

// newCovariates are those of the rows to predict for.
type newCovariates struct {
	columns []Covariate
	// terms has those of each column by level, and "" is the level of a number.
	terms   []map[string]*CovariateTerm
	missing Missing
	notes   []string
	// dropped and filled count the rows that lack a value, and unseen those with a new level.
	dropped, filled, unseen int
	firstUnseen             string
}

func (r *Request) readCovariates(ctx context.Context, model *Model, rows Axis) (*newCovariates, error) {
	c := &newCovariates{missing: r.Missing}
	if model.Covariates == nil {
		return c, nil
	}
	if c.missing == "" && rows.People {
		c.missing = MissingDrop
	}
	names := model.covariateNames()
	c.terms = make([]map[string]*CovariateTerm, len(names))
	for i := range model.Covariates {
		term := &model.Covariates[i]
		k := slices.Index(names, term.Column)
		if c.terms[k] == nil {
			c.terms[k] = map[string]*CovariateTerm{}
		}
		c.terms[k][term.Level] = term
	}
	reader := ListReader{Input: r.Input, Resources: r.Resources}
	err := reader.withSheet(ctx, r.Covariates, rows, plainItems, func(s *sheet) error { return c.read(s, names) })
	c.notes = reader.Notes
	return c, err
}

func (c *newCovariates) read(s *sheet, names []string) (err error) {
	if err := s.checkCovariates(); err != nil {
		return err
	}
	columns := make([]*sheetColumn, len(names))
	for k, name := range names {
		at := slices.IndexFunc(s.columns, func(column *sheetColumn) bool { return column.name == name })
		if at == none {
			return s.records.Errorf(0, "found no column named %.60q, which the model needs; add it", name)
		}
		columns[k] = s.columns[at]
		columns[k].categorical = c.terms[k][""] == nil
	}
	if c.columns, err = s.covariates(columns); err != nil || c.missing == MissingDrop || c.missing == MissingMean {
		return err
	}
	for _, column := range c.columns {
		if row := max(slices.IndexFunc(column.Values, math.IsNaN), slices.Index(column.Labels, "")); row != none {
			return fileErrorf(s.path, "%s has no %.60s for row %d; give PredictOptions.Missing=drop or PredictOptions.Missing=mean", input.Name(s.path), column.Name, row+1)
		}
	}
	return nil
}

// Lacks reports whether the covariate is missing in a row.
func (c Covariate) Lacks(row int) bool {
	if c.Labels != nil {
		return c.Labels[row] == ""
	}
	return math.IsNaN(c.Values[row])
}

// addTo adds a row's terms to its linear predictors. It reports false if the row is left out.
func (c *newCovariates) addTo(values []float64, row int) bool {
	if slices.ContainsFunc(c.columns, func(column Covariate) bool { return column.Lacks(row) }) {
		if c.missing == MissingDrop {
			c.dropped++
			return false
		}
		c.filled++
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
			if c.unseen++; c.unseen == 1 {
				c.firstUnseen = column.Name + "=" + column.Labels[row]
			}
		}
	}
	return true
}

func (c *newCovariates) summary(rows Axis) []string {
	notes := c.notes
	if c.dropped > 0 {
		notes = append(notes, option.Sprintf("%d of the %d %s lack a covariate, and were left out; PredictOptions.Missing=mean keeps them", c.dropped, rows.Len, rows.noun()))
	}
	if c.filled > 0 {
		notes = append(notes, fmt.Sprintf("%d of the %d %s lack a covariate, and got the model's mean, or no level", c.filled, rows.Len, rows.noun()))
	}
	if c.unseen > 0 {
		notes = append(notes, fmt.Sprintf("%d values of covariates, such as %.80q, are levels that the model has not seen, and have no weight", c.unseen, c.firstUnseen))
	}
	return notes
}
