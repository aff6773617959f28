package dataset

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/option"
)

// An Axis is what a file has an item for each of. It converts from dass.Axis.
type Axis struct {
	Len   int
	Names func(visit func(name string) error) error

	People   bool
	Families func(visit func(name string) error) error
}

// RowsOf returns the axis of a store's rows.
func RowsOf(store *colstore.Store) Axis {
	axis := Axis{Len: store.Info().Rows}
	if store.Info().HasRowNames {
		axis.Names = store.RowNames
	}
	if store.Info().Genotypes {
		axis.People, axis.Families = true, store.Families
	}
	return axis
}

// FeaturesOf returns the axis of a store's features.
func FeaturesOf(store *colstore.Store) Axis {
	axis := Axis{Len: store.Info().Features}
	if store.Info().HasNames {
		axis.Names = store.FeatureNames
	}
	return axis
}

// recognise is input.Options.Recognise for the axis's names, or nil if it has none.
func (a Axis) recognise() func(cells map[string]bool) (input.Expected, error) {
	if a.Names == nil {
		return nil
	}
	return func(cells map[string]bool) (input.Expected, error) {
		var counter counter
		mark := marker(cells)
		err := a.Names(func(name string) error {
			mark(name)
			counter.add(name)
			return nil
		})
		return input.Expected{Count: a.Len, Counting: counter.counts()}, err
	}
}

// isNamedBy reports whether a file's names are just those of the axis, and say more than a count would.
func (a Axis) isNamedBy(names *nameList) bool {
	if a.Names == nil || names.len() != a.Len || names.counting() {
		return false
	}
	_, unknown, err := names.placesOn(a)
	return err == nil && unknown == 0
}

// isOtherWayRound reports whether the axis's names are those of a file's vectors, and not of
// their elements.
func (a Axis) isOtherWayRound(vectors, elements *nameList) bool {
	return a.isNamedBy(vectors) && !a.isNamedBy(elements)
}

func (s *vectorFile) otherWayRound() error {
	return fileErrorf(s.path, "%s is the other way round: it has the store's names for its rows, but not along its %s; transpose it", input.Name(s.path), s.elements())
}

// matchNames returns the place on the axis of each of a file's named items, or nil if
// they go by position. Names that agree only in part settle nothing, and are an error.
func (a Axis) matchNames(path string, names *nameList) (places []uint32, notes []string, err error) {
	if a.Names == nil || names.len() == 0 {
		return nil, nil, nil
	}
	places, unknown, err := names.placesOn(a)
	if err == nil && unknown == names.len() && !names.counting() {
		names.loosen()
		places, unknown, err = names.placesOn(a.loosely())
	}
	switch {
	case err != nil || unknown == 0 && (slices.IsSorted(places) || names.len() != a.Len):
		return nil, nil, err
	case names.counting() && unknown > 0 && (!names.meant || unknown == names.len()):
		return nil, nil, nil
	case names.counting() && !names.meant:
		return nil, []string{fmt.Sprintf("%s only numbers its items, so it was matched by position, although the store has those numbers as names in another order", input.Name(path))}, nil
	case unknown == 0:
		return places, []string{fmt.Sprintf("%s has the store's names in another order, and was matched by name", input.Name(path))}, nil
	case names.len()-unknown == a.Len:
		return nil, nil, fileErrorf(path, "%s has the name %.60q, which the store lacks, beside all that it has; remove the %d that it lacks",
			input.Name(path), names.at(slices.Index(places, nowhere)), unknown)
	case unknown < names.len():
		return nil, nil, fileErrorf(path, "%s has the name %.60q, which the store lacks, among others that it has; correct it, or remove all names to go by position",
			input.Name(path), names.at(slices.Index(places, nowhere)))
	}
	return nil, []string{fmt.Sprintf("the names in %s are not the store's, so it was matched by position", input.Name(path))}, nil
}

// arrange moves each item to its place, if there are places.
func arrange[T any](items []T, places []uint32) {
	for i := range places {
		for to := places[i]; int(to) != i; to = places[i] {
			items[i], items[to], places[i], places[to] = items[to], items[i], places[to], to
		}
	}
}

// align lines the elements of a file's vectors up with a store's rows. It returns
// how many of a text's words the store lacks, and what it guessed.
func (s *vectorFile) align(store *colstore.Store, names *nameList) (unknown int, notes []string, err error) {
	rows := RowsOf(store)
	if s.info.Format == input.Text && s.byRows {
		if rows.Names == nil {
			return 0, nil, fileErrorf(s.path, "%s was read as text, but the store has no vocabulary to look its words up in; if it is not text, give Input.Format", input.Name(s.path))
		}
		s.remap, unknown, err = names.placesOn(rows)
		return unknown, nil, err
	}
	names.meant = s.info.Keyed && !s.byRows
	s.remap, notes, err = rows.matchNames(s.path, names)
	if count, length := s.shape(); err == nil && !s.fitsLength(rows.Len) && min(count, length) == 1 && count*length == store.Info().Features {
		err = withFeatureAdvice(s.wrongLength(fmt.Sprintf("should have %d values", rows.Len)), store)
	} else if err == nil && !s.fitsLength(rows.Len) {
		err = s.wrongLength(fmt.Sprintf("should have %d %s, as the store's input had", rows.Len, s.elements()))
	}
	return 0, notes, err
}

// fitsLength reports whether the vectors have this length, or may have.
func (s *vectorFile) fitsLength(want int) bool {
	_, length := s.shape()
	return length == want || length < want && s.byRows && s.info.Open
}

// isOneVector reports whether the file is a single vector of this length, saved
// along the other axis.
func (s *vectorFile) isOneVector(want int) bool {
	count, length := s.shape()
	return length == 1 && count == want && want > 1 && !s.info.Open && s.info.Format != input.Text
}

// oneVector returns that vector's values.
func (s *vectorFile) oneVector() ([]float64, error) {
	count, _ := s.shape()
	values := make([]float64, count)
	for i := range values {
		_, one, err := s.vector(i)
		if err != nil {
			return nil, err
		}
		copy(values[i:], one)
	}
	return values, nil
}

// wrongLength returns the error for a file of the wrong shape, with the guesses
// that may have caused it.
func (s *vectorFile) wrongLength(expected string) error {
	message := fmt.Sprintf("%s is %d × %d (rows × columns), and %s", input.Name(s.path), s.info.Rows, s.info.Cols, expected)
	if len(s.info.Notes) == 0 && s.info.Format == input.CSV {
		message += option.Text("; Input.Header and Input.RowLabels say whether it starts with names")
	} else if len(s.info.Notes) > 0 {
		message += "; in reading it, dass " + strings.Join(s.info.Notes, "; and ")
	}
	return fileErrorf(s.path, "%s", message)
}

// withFeatureAdvice adds to the error for a file that has an item for each of a store's features,
// where it needs one for each row.
func withFeatureAdvice(err error, store *colstore.Store) error {
	if store.Info().Source.FeaturesAreRows {
		return option.Errorf("%w; it has an item for each feature, so to fit it, ingest again with IngestOptions.Features=columns", err)
	}
	return option.Errorf("%w; it has an item for each feature, so to fit it, ingest again with IngestOptions.Features=rows", err)
}
