package response

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/option"
)

// A Sample is the rows that one target is fitted on. The others get a weight of 0.
type Sample struct {
	// Held lists those others that are scored. left marks the rest, and is nil if there are none.
	Held    []int
	left    []bool
	Used    int
	Weights []float64
	// Note says why rows were left out, or filled in.
	Note string
}

// The reasons for which a row may be left out, in the order in which they are tried.
const (
	notListed = iota
	noResponse
	noOffset
	noCovariate
	heldOut
	reasons
)

// NewSample finds the rows on which a model can fit a target.
func NewSample(t *Target, m *Model) (Sample, error) {
	rows, missing := m.Core.Rows, m.Missing
	s := Sample{Used: rows, Weights: m.Core.Weights}
	gaps := slices.Contains(t.Labels, "") || hasNaN(t.Values) || hasNaN(t.Times) || hasNaN(m.Offset)
	if m.Rows == nil && m.Holdout == nil && m.Covariates == nil && !gaps {
		return s, nil
	}
	s.left = slices.Repeat([]bool{m.Rows != nil}, rows)
	for _, row := range slices.Concat(m.Rows, m.Holdout) {
		s.left[row] = false
	}
	var counts [reasons]int
	filled := 0
	for row, unlisted := range s.left {
		reason := notListed
		switch lacked := m.lackedCovariate(row); {
		case unlisted:
		case t.lacks(row, rows) && missing == Refuse:
			return s, Faultf("its value for row %d is missing, or NaN; Options.Missing=drop leaves such rows out", row+1)
		case t.lacks(row, rows):
			reason = noResponse
		case m.lacksOffset(row) && missing == Refuse:
			return s, Faultf("the offset is missing for row %d; Options.Missing=drop leaves such rows out", row+1)
		case m.lacksOffset(row):
			reason = noOffset
		case lacked < 0:
			continue
		case missing == Refuse:
			return s, Faultf("the covariate %.60q is missing for row %d; give Options.Missing=drop or Options.Missing=mean", m.Covariates[lacked].Name, row+1)
		case missing == FillMean:
			filled++
			continue
		default:
			reason = noCovariate
		}
		s.left[row] = true
		counts[reason]++
		s.Used--
	}
	s.Held = slices.Compact(slices.Sorted(slices.Values(m.Holdout)))
	s.Held = slices.DeleteFunc(s.Held, func(row int) bool { return s.left[row] })
	counts[heldOut], s.Used = len(s.Held), s.Used-len(s.Held)
	s.describe(t, m, counts, filled)
	return s, s.weigh(rows)
}

func hasNaN(values []float64) bool { return slices.ContainsFunc(values, math.IsNaN) }

// fits reports whether a row is one of the sample's.
func (s *Sample) fits(row int) bool {
	_, held := slices.BinarySearch(s.Held, row)
	return s.left == nil || !s.left[row] && !held
}

func (s *Sample) describe(t *Target, m *Model, counts [reasons]int, filled int) {
	var parts []string
	for reason, text := range [reasons]string{option.Text("not in Options.Rows"), "without a response", "without an offset", "with a covariate missing", option.Text("in Options.Holdout")} {
		if counts[reason] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[reason], text))
		}
	}
	if parts == nil && filled == 0 {
		return
	}
	s.Note = fmt.Sprintf("%d of %d %s were used", s.Used, m.Core.Rows, m.RowNoun)
	if t.Name != "" {
		s.Note += fmt.Sprintf(" for %.60s", t.Name)
	}
	if parts != nil {
		s.Note += "; left out were " + strings.Join(parts, ", and ")
	}
	if filled > 0 {
		s.Note += fmt.Sprintf("; %d had a missing covariate filled in", filled)
	}
}

// weigh takes the weight from the rows that are left out.
func (s *Sample) weigh(rows int) error {
	if s.Used == rows {
		s.left = nil
		return nil
	}
	weights := slices.Repeat([]float64{1}, rows)
	copy(weights, s.Weights)
	for row := range weights {
		if !s.fits(row) {
			weights[row] = 0
		}
	}
	if slices.Max(weights) == 0 {
		return Faultf("no row with any weight is left to fit: %s", s.Note)
	}
	s.Weights = weights
	return nil
}

// fill returns the target with a fitted row's response in each row that is left out. That
// adds no class, and nothing that a loss would refuse.
func (s *Sample) fill(t Target) Target {
	if s.left != nil {
		t.Values, t.Labels, t.Times = filled(t.Values, s.left), filled(t.Labels, s.left), filled(t.Times, s.left)
	}
	return t
}

func filled[T any](items []T, left []bool) []T {
	rows, donor := len(left), slices.Index(left, false)
	items = slices.Clone(items)
	for at := range items[:len(items)/rows*rows] {
		if row := at % rows; left[row] {
			items[at] = items[at-row+donor]
		}
	}
	return items
}

// Partial reports that some rows are left out.
func (s *Sample) Partial() bool { return s.left != nil }
