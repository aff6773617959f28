package table

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
)

// This file has PLINK's conventions for tables of people.

// plinkMissing is the number that PLINK writes for a missing value.
const plinkMissing = -9

// IsMissingPhenotype is Cell.Missing for the value of a person.
func IsMissingPhenotype(cell input.Cell) bool {
	if len(cell.Text) > 1 && cell.Text[0] == '-' {
		value, err := strconv.ParseFloat(string(cell.Text), 64)
		return err == nil && value == plinkMissing
	}
	return cell.Missing()
}

// startsPlinkHeader reports whether a row that starts with this cell is one.
func startsPlinkHeader(cell input.Cell) bool {
	return bytes.HasPrefix(cell.Text, []byte{'#'}) || headed([]string{"FID", "IID"}, heading(cell)) != none
}

func headed(headings []string, name string) int {
	return slices.IndexFunc(headings, func(own string) bool { return strings.EqualFold(own, name) })
}
