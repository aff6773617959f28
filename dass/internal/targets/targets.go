// Package targets reads targets and side files, and lines them up with a dictionary's rows or
// features. In a dry run it returns no values, but bounds on what a plan must know of them.
package targets

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Target is one response: a number or a label for each of a store's rows. A missing one
// is NaN, or empty.
type Target struct {
	Name   string
	Values []float64
	Labels []string
	// Norm is what the values were divided by, or 0.
	Norm float64
	// Err is a fault of this target alone.
	Err error
}

// Targets are a sequence of targets, which need not be in memory.
type Targets struct {
	Count int
	// At returns a target in storage that later calls leave alone.
	At func(i int) (Target, error)
	// Name, if not nil, returns a target's name without reading it.
	Name func(i int) string
	// Notes say what was guessed, and Digest is a hash of the content.
	Notes  []string
	Digest uint64
	// Memory is held while they are read. Growth is what a larger budget would add.
	Memory, Growth int64
	// Classes bounds those of any one target, after a dry run for a loss that has an output for each.
	Classes int
	// Close, if not nil, releases a scratch file.
	Close func() error
}

func single(t Target) *Targets {
	return &Targets{Count: 1, At: func(int) (Target, error) { return t, nil }, Name: func(int) string { return t.Name }}
}

// Features returns each of a dictionary's features as a target.
func Features(source dict.Source) *Targets {
	info, cursor := source.Info(), reading.NewCursor(source)
	at := func(j int) (Target, error) {
		column, err := cursor.Feature(context.Background(), j)
		if err != nil {
			return Target{}, err
		}
		name, err := source.Names([]int{j})
		if err != nil {
			return Target{}, err
		}
		target := Target{Name: name[0], Values: make([]float64, info.Rows)}
		column.AddTo(target.Values, 1)
		return target, nil
	}
	return &Targets{Count: info.Features, At: at, Memory: cursor.Bytes()}
}

// CountClasses sets Classes by reading the targets that are wanted, or all if that is nil.
func (t *Targets) CountClasses(ctx context.Context, wanted func(int) bool) error {
	for i := 0; i < t.Count && t.Classes < loss.MaxClasses; i++ {
		if wanted != nil && !wanted(i) {
			continue
		}
		target, err := t.At(i)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		classes := classSet{}
		for _, value := range target.Values {
			classes.add(value)
		}
		t.Classes = max(t.Classes, len(classes))
	}
	return nil
}

// A classSet has the different values that were added, up to the most that a loss takes.
type classSet map[uint64]bool

func (s classSet) add(value float64) {
	if len(s) < loss.MaxClasses {
		s[math.Float64bits(value)] = true
	}
}

// sorted are targets that wait in a sorter, whatever kind of file they came from.
type sorted struct {
	reading.Vectors
	Need
	dictionary dict.Catalog
	sortMemory int64
}

const (
	// More than mostSorting does not sort targets noticeably faster.
	mostSorting = 8 << 20
	// Below that, the sorter gets one of sortParts.
	sortParts = 4
	// Reading back takes mergeBuffers, and perElement for each entry of a vector.
	mergeBuffers, perElement = 256 << 10, 16
)

func newSorted(path string, dictionary dict.Catalog, need Need, a reading.Allowance) sorted {
	return sorted{Vectors: reading.Vectors{Path: path}, Need: need, dictionary: dictionary, sortMemory: min(a.Share(sortParts), mostSorting)}
}

// memory returns that for reading back vectors of a length, and what a larger budget would add.
func (s *sorted) memory(length int) (held, growth int64) {
	buffered := func(sortMemory int64) int64 { return min(sortMemory/2, reading.PerSorted*s.Entries) }
	held = buffered(s.sortMemory) + mergeBuffers + perElement*min(s.Entries, int64(length))
	return held, buffered(mostSorting) - buffered(s.sortMemory)
}

// values returns the i-th target, with one for each of the dictionary's rows.
func (s *sorted) values(i int) ([]float64, error) {
	index, nonzeros, err := s.Vector(i)
	if err != nil {
		return nil, err
	}
	values := make([]float64, s.dictionary.Info().Rows)
	for k, row := range index {
		values[row] = nonzeros[k]
	}
	return values, nil
}

// weighted reports whether the targets are documents, and the loss lets them be
// weighted as the store's were.
func (s *sorted) weighted() bool {
	return s.dictionary.Info().Source.FeaturesAreRows && s.Form.Weighted && !s.Raw
}

// prepare repeats the store's preprocessing, in place. It returns the norm that
// it divided by, or 0.
func (s *sorted) prepare(values []float64) float64 {
	info := s.dictionary.Info()
	if s.weighted() && info.Weighting != colstore.Unweighted {
		for i, v := range values {
			if v != 0 && !math.IsNaN(v) {
				values[i] = info.Weighting.Apply(v)
			}
		}
		kernel.Mul(values, s.dictionary.RowScale())
	}
	if !info.Normalized || !s.Form.Normalised || s.Raw {
		return 0
	}
	known := values
	if slices.ContainsFunc(values, math.IsNaN) {
		known = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	}
	norm := kernel.Norm(known)
	if !(norm > loss.LeastValue && norm < loss.MostValue) {
		norm = floats.Norm(known, 2) // slower, but the squares cannot overflow
	}
	if !(norm > 0) || math.IsInf(norm, 0) {
		return 0
	}
	kernel.Scale(1/norm, values)
	return norm
}

// A Need is what a job will do with its targets.
type Need struct {
	Form loss.Form
	// Gaps reports that it may do without the values of some rows.
	Gaps bool
	// Raw reports that it wants them without the store's weighting and normalisation.
	Raw bool
}

// A Request is for the targets in a file, which is laid out like the dictionary's input.
type Request struct {
	Path       string
	Dictionary dict.Catalog
	Need
	Input reading.Input
	reading.Allowance
}
