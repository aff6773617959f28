package predict

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/plink"
)

// A match pairs a coefficient with a feature of a columnSource.
type match struct {
	*Coefficient
	feature int
	// swapped reports that the feature counts the other allele.
	swapped bool
}

// match finds the feature of each coefficient. The matches are in the source's order.
func (s *columnSource) match(model *Model) (matches []match, notes []string, err error) {
	if s.names == nil || !model.named() {
		if s.features != model.Features {
			return nil, nil, input.Errorf(s.path, "%s has %d features, and without names on both sides it must have the model's %d", input.Name(s.path), s.features, model.Features)
		}
		for _, c := range model.Coefficients {
			matches = append(matches, match{Coefficient: c, feature: c.Feature})
		}
		slices.SortFunc(matches, func(a, b match) int { return a.feature - b.feature })
		return matches, nil, nil
	}
	namesakes, err := s.namesakes(model)
	if err != nil {
		return nil, nil, err
	}
	matches = slices.Clone(namesakes)
	if s.alleles != nil {
		if matches, err = s.orient(matches); err != nil {
			return nil, nil, err
		}
	}
	matches = unambiguous(matches, s.features == model.Features)
	notes, err = s.report(model, namesakes, matches)
	return matches, notes, err
}

// namesakes pairs features with the coefficients of the same name. Where the source is as
// long as the model's store, one in a coefficient's own place is always among them.
func (s *columnSource) namesakes(model *Model) (pairs []match, err error) {
	index, byFeature := model.index(), model.byFeature()
	feature, seen := -1, make([]int, len(model.Coefficients)) // by the first of each name
	err = s.names(func(name string) error {
		feature++
		first := index.Find([]byte(name))
		if first == names.None {
			return nil
		}
		seen[first]++
		var own []match
		for k := range index.All([]byte(name)) {
			if own = append(own, match{Coefficient: model.Coefficients[k], feature: feature}); len(own) > mostNamesakes {
				break
			}
		}
		if len(own) <= mostNamesakes && seen[first] <= mostNamesakes && (name != plink.NoID || s.alleles == nil) {
			pairs = append(pairs, own...)
		} else if c := byFeature[uint32(feature)]; c != nil && c.Name == name && s.features == model.Features {
			pairs = append(pairs, match{Coefficient: c, feature: feature})
		}
		return nil
	})
	return pairs, err
}

// orient keeps the pairs whose alleles agree, one way round or the other.
func (s *columnSource) orient(pairs []match) (kept []match, err error) {
	features := make([]int, len(pairs))
	for k, m := range pairs {
		features[k] = m.feature
	}
	features = slices.Compact(features)
	alleles, err := s.alleles(features)
	if err != nil {
		return nil, err
	}
	for _, m := range pairs {
		k, _ := slices.BinarySearch(features, m.feature)
		found := alleles[k]
		m.swapped = m.Alleles != colstore.Alleles{} && !sameAlleles(m.Alleles, found)
		if !m.swapped || sameAlleles(m.Alleles, colstore.Alleles{Counted: found.Other, Other: found.Counted}) {
			kept = append(kept, m)
		}
	}
	return kept, nil
}

// sameAlleles allows for one that is not known, as where nobody carries it.
func sameAlleles(a, b colstore.Alleles) bool {
	unknown := func(allele string) bool { return allele == "0" || allele == "." }
	same := func(x, y string) bool { return !unknown(x) && strings.EqualFold(x, y) }
	counted, other := same(a.Counted, b.Counted), same(a.Other, b.Other)
	return counted && (other || unknown(a.Other) || unknown(b.Other)) || other && (unknown(a.Counted) || unknown(b.Counted))
}

// unambiguous keeps the pairs that are the only ones of their coefficient and their feature.
// With samePlaces, a feature in its coefficient's own place wins over others.
func unambiguous(pairs []match, samePlaces bool) []match {
	ofCoefficient, ofFeature := map[*Coefficient]int{}, map[int]int{}
	for _, m := range pairs {
		ofCoefficient[m.Coefficient]++
		ofFeature[m.feature]++
	}
	return slices.DeleteFunc(pairs, func(m match) bool {
		inPlace := samePlaces && m.feature == m.Feature
		return !inPlace && (ofCoefficient[m.Coefficient] > 1 || ofFeature[m.feature] > 1)
	})
}

// report tells of the coefficients that have no match. A variant or a word may be absent,
// and any other feature must be there.
func (s *columnSource) report(model *Model, namesakes, matches []match) (notes []string, err error) {
	named, matched, swapped := map[*Coefficient]bool{}, map[*Coefficient]bool{}, 0
	for _, m := range namesakes {
		named[m.Coefficient] = true
	}
	for _, m := range matches {
		matched[m.Coefficient] = true
		if m.swapped {
			swapped++
		}
	}
	var absent, different []string
	for _, c := range model.Coefficients {
		if !named[c] && (model.isWord(c) || s.hasColumnOf(model.categoryOf(c))) { // no new row has it
			continue
		} else if !named[c] {
			absent = append(absent, c.Name)
		} else if !matched[c] {
			different = append(different, c.Name)
		}
	}
	path, total := input.Name(s.path), len(matches)+len(absent)+len(different)
	switch {
	case total == len(matches):
	case s.alleles == nil:
		return nil, input.Errorf(s.path, "%s has no feature, or several, named %s, which the model needs", path, some(append(absent, different...)))
	case len(matches) == 0:
		return nil, input.Errorf(s.path, "%s has none of the model's %d variants, such as %s; they are matched by ID and alleles", path, total, some(append(absent, different...)))
	}
	if s.alleles != nil && absent != nil {
		notes = append(notes, fmt.Sprintf("%s lacks %d of the model's %d variants, which add nothing: %s", path, len(absent), total, some(absent)))
	}
	if different != nil {
		notes = append(notes, fmt.Sprintf("%d of the model's %d variants have other alleles in %s, or an ID that is not unique, and add nothing: %s", len(different), total, path, some(different)))
	}
	if swapped > 0 {
		notes = append(notes, fmt.Sprintf("%d of the model's %d variants have their alleles swapped in %s, and were counted accordingly", swapped, total, path))
	}
	return notes, nil
}

// hasColumnOf reports whether the source was made from a column with this category's name.
func (s *columnSource) hasColumnOf(category *colstore.Category) bool {
	return category != nil && slices.ContainsFunc(s.categories, func(own colstore.Category) bool { return own.Column == category.Column })
}

// namesShown fit on a line or two.
const namesShown = 10

// some lists the first few of the names.
func some(list []string) string {
	text := strings.Join(list[:min(len(list), namesShown)], ", ")
	if len(list) > namesShown {
		text += fmt.Sprintf(" and %d more", len(list)-namesShown)
	}
	return text
}
