package workset

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/kernel/columntest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// plainColumn holds values in so many bytes each, of which 0 means that all are ones.
func plainColumn(values []float64, width int, dense bool) colstore.Column {
	c := colstore.Column{Scale: 1}
	for i, v := range values {
		if !dense && v == 0 {
			continue
		}
		if !dense {
			c.Index = append(c.Index, uint32(i))
		}
		switch width {
		case 1:
			c.U8 = append(c.U8, uint8(v))
		case 4:
			c.F32 = append(c.F32, float32(v))
		case 8:
			c.F64 = append(c.F64, v)
		}
	}
	return c
}

func newTestFile(t *testing.T, readers int) *scratchFile {
	f, err := newScratchFile(t.Context(), t.TempDir(), readers, 64<<20)
	must(t, err)
	t.Cleanup(func() {
		f.close()
		must(t, f.failure())
	})
	return f
}

func streamTo(t *testing.T, f *scratchFile, c *colstore.Column) {
	_, err := f.add(t.Context(), []*colstore.Column{c})
	must(t, err)
}

func TestStreamedColumnsAgreeWithDenseArrays(t *testing.T) {
	for name, c := range map[string]struct {
		width int
		dense bool
	}{
		"doubles": {8, true}, "sparse bytes": {1, false}, "ones": {0, false},
	} {
		t.Run(name, func(t *testing.T) {
			f := newTestFile(t, 1) // whatever held two columns at once would wait for ever
			columntest.Check(t, columntest.Kind{
				Draw: func(rng *rand.Rand) float64 {
					switch {
					case !c.dense && rng.IntN(3) > 0:
						return 0
					case c.width == 0:
						return 1
					}
					return float64(1 + rng.IntN(255))
				},
				Make: func(t *testing.T, values []float64) kernel.Column {
					column := plainColumn(values, c.width, c.dense)
					if column.Len() > 0 { // an empty one is never worth streaming
						streamTo(t, f, &column)
					}
					return column
				},
			})
		})
	}
}

func TestTidyingShrinksTheFileAndKeepsItsColumns(t *testing.T) {
	rng, f := rand.New(rand.NewPCG(1, 1)), newTestFile(t, 2)
	var kept []*colstore.Column
	var want [][]float64
	for j := range 300 {
		values := make([]float64, 1+rng.IntN(900))
		for i := range values {
			values[i] = float64(1 + rng.IntN(255))
		}
		c := plainColumn(values, []int{1, 4, 8}[rng.IntN(3)], rng.IntN(2) == 0)
		if streamTo(t, f, &c); j%4 == 0 {
			kept, want = append(kept, &c), append(want, values)
		}
	}
	check := func(when string) {
		for j, c := range kept {
			if !slices.Equal(c.Values(nil), want[j]) {
				t.Fatalf("%s, column %d has other values", when, j)
			}
		}
	}
	check("at first")
	before := f.size
	slices.Reverse(kept)
	slices.Reverse(want)
	if must(t, f.tidy(t.Context(), kept)); 2*f.size > before {
		t.Errorf("%d of %d bytes are left for a quarter of the columns", f.size, before)
	}
	check("once tidied")
}
