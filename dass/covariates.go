package dass

import (
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/loss"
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
func (t CovariateTerm) Name() string { return response.Term(t).Name() }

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
