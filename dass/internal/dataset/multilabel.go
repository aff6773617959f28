package dataset

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/colstore"
)

// labelTargets returns a target for each label of a response that has several on a row. It is
// 1 in the rows that have the label, and otherwise 0.
func labelTargets(store *colstore.Store) (*Targets, error) {
	distinct := map[string]bool{}
	err := store.Response(func(text string) error {
		for label := range eachLabel(text) {
			if !distinct[label] {
				distinct[strings.Clone(label)] = true
			}
		}
		return nil
	})
	// They are whole numbers.
	labels := slices.SortedFunc(maps.Keys(distinct), func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	at := func(i int) (Target, error) {
		t := Target{Name: labels[i], Values: make([]float64, 0, store.Info().Rows)}
		err := store.Response(func(text string) error {
			t.Values = append(t.Values, 0)
			for label := range eachLabel(text) {
				if label == t.Name {
					t.Values[len(t.Values)-1] = 1
				}
			}
			return nil
		})
		return t, err
	}
	return &Targets{Count: len(labels), At: at, Name: func(i int) string { return labels[i] }, Memory: perCategory * int64(len(labels))}, err
}

func eachLabel(text string) func(yield func(string) bool) {
	return strings.FieldsFuncSeq(text, func(c rune) bool { return c == ',' })
}
