package colstore

import (
	"math"
	"sort"
	"strconv"

	"github.com/dass-lasso/dass/internal/kernel"
)

// Norms calls visit with consecutive features' Euclidean norms, and with the
// scales that multiply their stored values. The slices are reused.
func (s *Store) Norms(visit func(first int, norms, scales []float64) error) error {
	first := 0
	for i := range s.m.Parts {
		err := eachPage(s, &s.m.Parts[i].Norms, 2, func(c [][]float64) error {
			first += len(c[0])
			return visit(first-len(c[0]), c[0], c[1])
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Names returns the names of features, which must ascend. A feature without a
// name has the empty one.
func (s *Store) Names(features []int) ([]string, error) {
	return s.lookUp(features, func(p *part) *table { return p.Names })
}

// lookUp returns the strings of some features, from the table that each part may have.
func (s *Store) lookUp(features []int, tableOf func(*part) *table) ([]string, error) {
	if err := kernel.CheckLookUp(features, s.info.Features); err != nil {
		return nil, err
	}
	names, first, next := make([]string, len(features)), 0, 0
	want := func(from, to int) bool {
		next = sort.SearchInts(features, from)
		return next < len(features) && features[next] < to
	}
	for _, p := range s.m.Parts {
		first += p.Features
		t := tableOf(&p)
		if t == nil {
			continue
		}
		err := s.eachString(t, first-p.Features, want, func(j int, name []byte) error {
			for ; next < len(features) && features[next] == j; next++ {
				names[next] = string(name)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return names, nil
}

// Means returns what the missing values of some features, which must ascend, were given. It is
// NaN for a feature that was stored without one.
func (s *Store) Means(features []int) ([]float64, error) {
	texts, err := s.lookUp(features, func(p *part) *table { return p.Means })
	means := make([]float64, len(texts))
	for i, text := range texts {
		var notNumber error
		if means[i], notNumber = strconv.ParseFloat(text, 64); notNumber != nil {
			means[i] = math.NaN()
		}
	}
	return means, err
}

// FeatureNames calls visit with each feature's name, if any feature has one.
func (s *Store) FeatureNames(visit func(name string) error) (err error) {
	for i := 0; s.info.HasNames && i < len(s.m.Parts) && err == nil; i++ {
		p := &s.m.Parts[i]
		err = s.strings(p.Names, visit)
		for j := 0; p.Names == nil && j < p.Features && err == nil; j++ {
			err = visit("")
		}
	}
	return err
}

// RowNames calls visit with each row's name, if rows have names.
func (s *Store) RowNames(visit func(name string) error) error { return s.strings(s.m.RowNames, visit) }

// Response calls visit with each row's response as the input spelled it, if the
// store has one.
func (s *Store) Response(visit func(value string) error) error { return s.strings(s.m.Response, visit) }

func (s *Store) strings(t *table, visit func(string) error) error {
	if t == nil {
		return nil
	}
	return s.eachString(t, 0, nil, func(_ int, text []byte) error { return visit(string(text)) })
}
