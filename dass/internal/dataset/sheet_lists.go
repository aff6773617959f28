package dataset

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
)

// This file reads the side files that are sheets.

// A Covariate has a number or a label for each row. It converts to dass.Covariate.
type Covariate struct {
	Name   string
	Values []float64
	Labels []string
}

// withSheet opens a side file, has it read, and keeps its notes.
func (l *ListReader) withSheet(ctx context.Context, path string, axis Axis, kind itemKind, read func(*sheet) error) error {
	in := l.Input
	// A number is that of a column of the targets.
	in.Ignore = slices.DeleteFunc(slices.Clone(in.Ignore), func(name string) bool {
		_, err := strconv.Atoi(name)
		return err == nil
	})
	s, err := openSheet(ctx, path, axis, in, l.Resources, kind)
	if err != nil {
		return err
	}
	defer s.close()
	if err := read(s); err != nil {
		return err
	}
	l.Notes = append(l.Notes, s.notes...)
	return nil
}

// Covariates reads a table of them. A column that is mostly text holds categories.
func (l *ListReader) Covariates(ctx context.Context, path string, axis Axis) (covariates []Covariate, err error) {
	err = l.withSheet(ctx, path, axis, plainItems, func(s *sheet) error {
		if err := s.checkCovariates(); err != nil {
			return err
		}
		for _, c := range s.columns {
			c.categorical = c.words > c.numbers
		}
		covariates, err = s.covariates(s.columns)
		return err
	})
	return covariates, err
}

// checkCovariates finds the columns, and gives each a name of its own.
func (s *sheet) checkCovariates() error {
	if err := s.examine(true); err != nil {
		return err
	}
	for k, c := range s.columns {
		if c.name == "" {
			c.name = "COVAR" + strconv.Itoa(k+1) // as PLINK names it
		}
		if slices.ContainsFunc(s.columns[:k], func(other *sheetColumn) bool { return other.name == c.name }) {
			return s.records.Errorf(0, "found two columns named %.60q, expected a name for each; rename one", c.name)
		}
	}
	return s.checkValues()
}

// covariateBytes returns the memory for so many columns of each kind.
func covariateBytes(rows, numeric, categorical int) int64 {
	return int64(rows) * int64(8*numeric+(8+stringHeader)*categorical)
}

// besideSheet returns the live memory in which a sheet leaves these bytes.
func besideSheet(bytes int64) int64 {
	// Its roster, its reader and its levels take 14 parts in 24.
	const parts, left = 24, 10
	return max(bytes*parts/left, (bytes+leastReader)*2)
}

// fewLevels may be as many as the rows, without being their names.
const fewLevels = 10

func (s *sheet) covariates(columns []*sheetColumn) ([]Covariate, error) {
	categorical := 0
	for _, c := range columns {
		if c.categorical {
			categorical++
		}
	}
	need := besideSheet(covariateBytes(s.axis.Len, len(columns)-categorical, categorical))
	if err := budget.Require(s.budget, need, "the covariates in "+input.Name(s.path)); err != nil {
		return nil, err
	}
	values, err := s.readAll(columns)
	if err != nil {
		return nil, err
	}
	covariates := make([]Covariate, len(columns))
	for k, c := range columns {
		covariates[k] = Covariate{Name: c.name, Values: values[k]}
		if !c.categorical {
			continue
		}
		if len(c.levels) > max(fewLevels, (s.rows-s.others)/2) {
			if s.key == none && s.roster != nil {
				return nil, s.unmatched()
			}
			return nil, s.records.Errorf(0, "column %.60q has %d different texts, which are names and not categories; leave it out with Input.Ignore=%s", c.name, len(c.levels), c.name)
		}
		covariates[k].Labels, covariates[k].Values = c.labels(values[k]), nil
	}
	return covariates, nil
}

// Rows reads a list of places on the axis, by name or by number from 1. They are returned
// in order.
func (l *ListReader) Rows(ctx context.Context, path string, axis Axis) (rows []int, err error) {
	if err := budget.Require(l.Memory, besideSheet(perNumber*int64(axis.Len)), path); err != nil {
		return nil, err
	}
	err = l.withSheet(ctx, path, axis, plainItems, func(s *sheet) error {
		if err := s.markRows(); err != nil {
			return err
		}
		for place, listed := range s.listed {
			if listed {
				rows = append(rows, place)
			}
		}
		return nil
	})
	return rows, err
}

func (s *sheet) markRows() error {
	if s.records.IsArray() {
		return s.markArray()
	}
	if err := s.examine(false); err != nil {
		return err
	}
	if s.records.Spaced() && s.roster != nil && !s.axis.People && s.roster.hasSpaces() {
		s.records.KeepLines()
		s.sheetLayout = sheetLayout{key: none, family: none}
		if err := s.findLayout(); err != nil {
			return err
		}
	}
	if s.key == none {
		return s.markNumbers()
	}
	var other string
	err := s.eachRow(func(_ int, cells []input.Cell) error {
		if place := s.place(cells); place != none {
			s.listed[place] = true
		} else if s.others++; s.others == 1 {
			other = string(cells[s.key].Text)
		}
		return nil
	})
	if s.others > 0 {
		s.notes = append(s.notes, fmt.Sprintf("%d of the %d names in %s are not among the store's %s, such as %.60q", s.others, s.rows, input.Name(s.path), s.axis.noun(), other))
	}
	return err
}

// markNumbers takes every cell for the number of a row.
func (s *sheet) markNumbers() error {
	first := true
	return s.records.Last(func(line int, cells []input.Cell) error {
		header := first && s.header && slices.ContainsFunc(cells, input.Cell.Word)
		first = false
		if header {
			return nil
		}
		if len(s.columns) == 1 && len(cells) == s.width {
			cells = cells[s.columns[0].at:][:1]
		}
		for _, cell := range cells {
			number, err := s.records.Number(cell)
			if s.roster != nil && (err != nil || s.axis.People && len(cells) == 2 && s.rows > 1) {
				return s.unmatchedRows()
			}
			if err != nil || !s.mark(number) {
				return s.records.Errorf(line, "found %.40q, expected the number of a row, from 1 to %d", cell.Text, s.axis.Len)
			}
		}
		return nil
	})
}

func (s *sheet) unmatchedRows() error {
	return s.records.Errorf(0, "found none of the names of the store's %s, such as %.60q, expected those or their numbers from 1", s.axis.noun(), s.roster.names.at(0))
}

// mark lists the row with this number, and reports whether there is one.
func (s *sheet) mark(number float64) bool {
	valid := number == math.Trunc(number) && number >= 1 && number <= float64(s.axis.Len)
	if valid {
		s.listed[int(number)-1] = true
	}
	return valid
}

func (s *sheet) markArray() (fault error) {
	s.listed = make([]bool, s.axis.Len)
	err := matrix.Numbers(s.records, 0, func(number float64) {
		if !s.mark(number) && fault == nil {
			fault = s.records.Errorf(0, "found %v, expected the number of a row, from 1 to %d", number, s.axis.Len)
		}
	})
	return cmp.Or(err, fault)
}
