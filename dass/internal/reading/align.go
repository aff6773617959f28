package reading

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
)

// isNamedBy reports whether a file's names are just those of the axis, and say more than a count would.
func isNamedBy(axis names.Axis, list *names.List) bool {
	if axis.Names == nil || list.Len() != axis.Len || list.Counting() {
		return false
	}
	_, unknown, err := names.NewIndex(*list).PlacesOn(axis)
	return err == nil && unknown == 0
}

// CheckWayRound refuses a file whose vectors have the axis's names, while their elements do not.
func (v *Vectors) CheckWayRound(axis names.Axis, vectors, elements *names.List) error {
	if !isNamedBy(axis, vectors) || isNamedBy(axis, elements) {
		return nil
	}
	return input.Errorf(v.Path, "%s is the other way round: it has the store's names for its rows, but not along its %s; transpose it", input.Name(v.Path), v.Elements())
}

// Recognise returns input.Options.Recognise for an axis's names, or nil if it has none.
func Recognise(axis names.Axis) func(cells map[string]bool) (input.Expected, error) {
	if axis.Names == nil {
		return nil
	}
	return func(cells map[string]bool) (input.Expected, error) {
		counting, err := axis.Recognise(cells)
		return input.Expected{Count: axis.Len, Counting: counting}, err
	}
}

// MatchNames returns the place on the axis of each of the file's rows or columns, whose names
// are listed, or nil if they go by position. Names that agree only in part settle nothing, and
// are an error.
func (v *Vectors) MatchNames(axis names.Axis, list *names.List, ofRows bool) (places []uint32, notes []string, err error) {
	if axis.Names == nil || list.Len() == 0 {
		return nil, nil, nil
	}
	index := names.NewIndex(*list)
	places, unknown, err := index.PlacesOn(axis)
	if err == nil && unknown == index.Len() && !index.Counting() {
		index.Canonicalize()
		places, unknown, err = index.PlacesOn(axis)
	}
	// Names that count are meant as names only if their column has a heading.
	counting, meant := index.Counting(), ofRows && v.Info.Keyed
	file := input.Name(v.Path)
	switch {
	case err != nil || unknown == 0 && (slices.IsSorted(places) || index.Len() != axis.Len):
		return nil, nil, err
	case counting && unknown > 0 && (!meant || unknown == index.Len()):
		return nil, nil, nil
	case counting && !meant:
		return nil, []string{file + " only numbers its items, so it was matched by position, although the store has those numbers as names in another order"}, nil
	case unknown == 0:
		return places, []string{file + " has the store's names in another order, and was matched by name"}, nil
	case unknown == index.Len():
		return nil, []string{"the names in " + file + " are not the store's, so it was matched by position"}, nil
	}
	stranger := index.At(slices.Index(places, names.Nowhere))
	if index.Len()-unknown == axis.Len {
		return nil, nil, input.Errorf(v.Path, "%s has the name %.60q, which the store lacks, beside all that it has; remove the %d that it lacks", file, stranger, unknown)
	}
	return nil, nil, input.Errorf(v.Path, "%s has the name %.60q, which the store lacks, among others that it has; correct it, or remove all names to go by position", file, stranger)
}

// Align lines the vectors' elements, whose names are listed, up with a dictionary's rows. It
// returns how many of a text's words the dictionary lacks, and what it guessed.
func (v *Vectors) Align(c dict.Catalog, list *names.List) (unknown int, notes []string, err error) {
	rows := RowsOf(c)
	count, length := v.Shape()
	if v.Info.Format == input.Text && v.ByRows {
		if rows.Names == nil {
			return 0, nil, input.Errorf(v.Path, "%s was read as text, but the store has no vocabulary to look its words up in; if it is not text, give Input.Format", input.Name(v.Path))
		}
		if list.Dropped() { // in a dry run, where every word may be new
			return length, nil, nil
		}
		v.Remap, unknown, err = names.NewIndex(*list).PlacesOn(rows)
		return unknown, nil, err
	}
	v.Remap, notes, err = v.MatchNames(rows, list, !v.ByRows)
	switch {
	case err != nil || v.FitsLength(rows.Len):
	case min(count, length) == 1 && count*length == c.Info().Features:
		err = WithFeatureAdvice(v.WrongLength(fmt.Sprintf("should have %d values", rows.Len)), c)
	default:
		err = v.WrongLength(fmt.Sprintf("should have %d %s, as the store's input had", rows.Len, v.Elements()))
	}
	return 0, notes, err
}

// FitsLength reports whether the vectors have this length, or may have.
func (v *Vectors) FitsLength(want int) bool {
	_, length := v.Shape()
	return length == want || length < want && v.ByRows && v.Info.Open
}

// IsOneVector reports whether the file is a single vector of this length, saved
// along the other axis.
func (v *Vectors) IsOneVector(want int) bool {
	count, length := v.Shape()
	return length == 1 && count == want && want > 1 && !v.Info.Open && v.Info.Format != input.Text
}

// OneVector returns that vector's values.
func (v *Vectors) OneVector() ([]float64, error) {
	count, _ := v.Shape()
	values := make([]float64, count)
	for i := range values {
		_, one, err := v.Vector(i)
		if err != nil {
			return nil, err
		}
		copy(values[i:], one)
	}
	return values, nil
}

// WrongLength returns the error for a file of the wrong shape, with the guesses
// that may have caused it.
func (v *Vectors) WrongLength(expected string) error {
	message := fmt.Sprintf("%s is %d × %d (rows × columns), and %s", input.Name(v.Path), v.Info.Rows, v.Info.Cols, expected)
	if len(v.Info.Notes) == 0 && v.Info.Format == input.CSV {
		message += option.Text("; Input.Header and Input.RowLabels say whether it starts with names")
	} else if len(v.Info.Notes) > 0 {
		message += "; in reading it, dass " + strings.Join(v.Info.Notes, "; and ")
	}
	return input.Errorf(v.Path, "%s", message)
}

// WithFeatureAdvice adds to the error for a file that has an item for each of a store's features,
// where it needs one for each row.
func WithFeatureAdvice(err error, c dict.Catalog) error {
	if c.Info().InPlace {
		return option.Errorf("%w; it has an item for each feature, so to fit it, transpose the array, or ingest it with IngestOptions.Features=rows", err)
	}
	if c.Info().Source.FeaturesAreRows {
		return option.Errorf("%w; it has an item for each feature, so to fit it, ingest again with IngestOptions.Features=columns", err)
	}
	return option.Errorf("%w; it has an item for each feature, so to fit it, ingest again with IngestOptions.Features=rows", err)
}
