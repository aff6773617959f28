package dass

import (
	"slices"

	"github.com/dass-lasso/dass/internal/option"
)

// Missing says what to do about a missing value of a target or a covariate: a NaN, or an
// empty label.
type Missing string

// The choices. Both of the last two leave out a row that has no response.
const (
	MissingError Missing = "error"
	MissingDrop  Missing = "drop" // leave its row out
	MissingMean  Missing = "mean" // the mean over the rows that are fitted, or no level
)

func (m Missing) check(field string) error {
	known := slices.Contains([]Missing{"", MissingError, MissingDrop, MissingMean}, m)
	return require(known, field, "%s must be error, drop or mean", option.Text(field))
}
