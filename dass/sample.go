package dass

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/internal/loss"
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

// missing returns the model's choice on a store.
func (m *Model) missing(info colstore.Info) Missing {
	switch {
	case m.Missing != "":
		return m.Missing
	case info.Genotypes:
		return MissingDrop
	}
	return MissingError
}

// allowsGaps reports whether a fit may do without the values of some rows.
func (m *Model) allowsGaps(info colstore.Info) bool {
	return m.Rows != nil || m.missing(info) != MissingError
}

// A sample is the rows that one target is fitted on. The others get a weight of 0.
type sample struct {
	// held lists those others that are scored. left marks the rest, and is nil if there are none.
	held    []int
	left    []bool
	used    int
	weights []float64
	// note says why rows were left out, or filled in.
	note string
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

// lackedCovariate returns the first that a row has no value of, or −1.
func (m *Model) lackedCovariate(row int) int {
	return slices.IndexFunc(m.Covariates, func(c Covariate) bool {
		return c.Labels != nil && c.Labels[row] == "" || c.Labels == nil && math.IsNaN(c.Values[row])
	})
}

// newSample finds the rows on which a model can fit a target.
func newSample(t *Target, o *Options, info colstore.Info) (sample, error) {
	s, missing := sample{used: info.Rows, weights: o.Weights}, o.missing(info)
	gaps := slices.Contains(t.Labels, "") || hasNaN(t.Values) || hasNaN(t.Times) || hasNaN(o.Offset)
	if o.Rows == nil && o.Holdout == nil && o.Covariates == nil && !gaps {
		return s, nil
	}
	s.left = slices.Repeat([]bool{o.Rows != nil}, info.Rows)
	for _, row := range slices.Concat(o.Rows, o.Holdout) {
		s.left[row] = false
	}
	var counts [reasons]int
	filled := 0
	for row, unlisted := range s.left {
		reason := notListed
		switch lacked := o.lackedCovariate(row); {
		case unlisted:
		case t.lacks(row, info.Rows) && missing == MissingError:
			return s, badTargetf("its value for row %d is missing, or NaN; Options.Missing=drop leaves such rows out", row+1)
		case t.lacks(row, info.Rows):
			reason = noResponse
		case o.lacksOffset(row) && missing == MissingError:
			return s, badTargetf("the offset is missing for row %d; Options.Missing=drop leaves such rows out", row+1)
		case o.lacksOffset(row):
			reason = noOffset
		case lacked < 0:
			continue
		case missing == MissingError:
			return s, badTargetf("the covariate %.60q is missing for row %d; give Options.Missing=drop or Options.Missing=mean", o.Covariates[lacked].Name, row+1)
		case missing == MissingMean:
			filled++
			continue
		default:
			reason = noCovariate
		}
		s.left[row] = true
		counts[reason]++
		s.used--
	}
	s.held = slices.Compact(slices.Sorted(slices.Values(o.Holdout)))
	s.held = slices.DeleteFunc(s.held, func(row int) bool { return s.left[row] })
	counts[heldOut], s.used = len(s.held), s.used-len(s.held)
	s.describe(t, info, counts, filled)
	return s, s.weigh(info.Rows)
}

func hasNaN(values []float64) bool { return slices.ContainsFunc(values, math.IsNaN) }

// fits reports whether a row is one of the sample's.
func (s *sample) fits(row int) bool {
	_, held := slices.BinarySearch(s.held, row)
	return s.left == nil || !s.left[row] && !held
}

func (s *sample) describe(t *Target, info colstore.Info, counts [reasons]int, filled int) {
	var parts []string
	for reason, text := range [reasons]string{option.Text("not in Options.Rows"), "without a response", "without an offset", "with a covariate missing", option.Text("in Options.Holdout")} {
		if counts[reason] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[reason], text))
		}
	}
	if parts == nil && filled == 0 {
		return
	}
	noun := "rows"
	if info.Genotypes {
		noun = "people"
	}
	s.note = fmt.Sprintf("%d of %d %s were used", s.used, info.Rows, noun)
	if t.Name != "" {
		s.note += fmt.Sprintf(" for %.60s", t.Name)
	}
	if parts != nil {
		s.note += "; left out were " + strings.Join(parts, ", and ")
	}
	if filled > 0 {
		s.note += fmt.Sprintf("; %d had a missing covariate filled in", filled)
	}
}

// weigh takes the weight from the rows that are left out.
func (s *sample) weigh(rows int) error {
	if s.used == rows {
		s.left = nil
		return nil
	}
	weights := slices.Repeat([]float64{1}, rows)
	copy(weights, s.weights)
	for row := range weights {
		if !s.fits(row) {
			weights[row] = 0
		}
	}
	if slices.Max(weights) == 0 {
		return badTargetf("no row with any weight is left to fit: %s", s.note)
	}
	s.weights = weights
	return nil
}

// fill returns the target with a fitted row's response in each row that is left out. That
// adds no class, and nothing that a loss would refuse.
func (s *sample) fill(t Target) Target {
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

// sampleBytes returns what a run holds for a sample, apart from its weights.
func sampleBytes(rows, outputs int, l *loss.Loss) int64 {
	if l.Classifies() {
		return (1 + stringHeader) * int64(rows)
	}
	if l.Survival {
		outputs++
	}
	return (1 + 8*int64(outputs)) * int64(rows)
}

// addSample adds to some work what its targets' samples, offsets and covariates take.
func (o *Options) addSample(work *plan.Work, info colstore.Info, size covariateCount, targets int) {
	held, perRun := covariateBytes(size, info.Rows)
	vector := 8 * int64(info.Rows)
	work.Held += held + 8*int64(len(o.Rows)+len(o.Lambdas))
	work.PerRun += perRun
	work.Covariates = size.Terms
	if o.loss().Survival {
		work.PerRun += vector
	}
	if o.Offset != nil {
		work.Held, work.PerRun = work.Held+vector, work.PerRun+vector*int64(work.Outputs)
	}
	if o.Holdout != nil {
		work.Held, work.PerRun = work.Held+vector, work.PerRun+o.scorerBytes(info.Rows)
	}
	if o.leavesRowsOut(info) {
		work.PerRun += sampleBytes(info.Rows, work.Outputs, o.loss())
		work.Held += vector // the first target's weights are there twice
		work.OwnWeights = work.OwnWeights || targets > 1
	}
}

// leavesRowsOut reports whether a sample may have fewer rows than the store.
func (o *Options) leavesRowsOut(info colstore.Info) bool {
	return o.allowsGaps(info) || o.Holdout != nil
}
