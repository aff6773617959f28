package targets

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
)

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
