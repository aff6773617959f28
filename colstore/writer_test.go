package colstore

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestANilIndexMeansEveryRow(t *testing.T) {
	full := []feature{{nil, []float64{0, 2.5, 0, 4}}, {nil, []float64{0, 0, 0, 0}}, {}}
	listed := []feature{{[]uint32{1, 3}, []float64{2.5, 4}}, {}, {}}
	for name, shape := range map[string]Shape{
		"sparse": sparseShape(4),
		"dense":  {Layout: Layout{Rows: 4}, Dense: true},
		"binary": {Layout: Layout{Rows: 4, Weighting: Binary, Normalized: true}},
		"tf-idf": {Layout: Layout{Rows: 4, Weighting: TFIDF}, RowScale: []float64{1, 2, 3, 4}},
	} {
		got := open(t, newStore(t, WriterOptions{}, shape, full)).Info()
		want := open(t, newStore(t, WriterOptions{}, shape, listed)).Info()
		if got.ID != want.ID {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func TestAddNamesAWrongLength(t *testing.T) {
	for want, f := range map[string]feature{
		"got 2 values and no index, expected a value for each of 3 rows": {nil, []float64{1, 2}},
		"got 2 values for an index of 1 rows":                            {[]uint32{0}, []float64{1, 2}},
	} {
		err := write(t.Context(), filepath.Join(t.TempDir(), "store"), WriterOptions{}, sparseShape(3), []feature{f})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
