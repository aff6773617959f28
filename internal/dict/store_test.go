package dict_test

import (
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/dict/dicttest"
	"github.com/dass-lasso/dass/internal/kernel"
)

const rows, features = 1500, 170

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// An adder adds the j-th feature to a store, and returns its values.
type adder func(t *testing.T, w *colstore.Writer, rng *rand.Rand, j int) []float64

// addNumbers gives features of every density, from none on, and of several widths.
func addNumbers(t *testing.T, w *colstore.Writer, rng *rand.Rand, j int) []float64 {
	values := make([]float64, rows)
	for i := range values {
		if rng.IntN(10) < j%8 {
			values[i] = []float64{1, 300, 0.1}[j*3/features] * float64(1+rng.IntN(200))
		}
	}
	must(t, w.Add(nil, slices.Clone(values), 1))
	return values
}

func addVariant(t *testing.T, w *colstore.Writer, rng *rand.Rand, _ int) []float64 {
	packed := make([]byte, kernel.PackedBytes(rows))
	for i := range rows {
		kernel.SetCall(packed, i, byte(rng.IntN(4)))
	}
	must(t, w.AddVariant("variant", colstore.Alleles{Counted: "A", Other: "C"}, packed))
	values, mean := make([]float64, rows), kernel.MeanCall(kernel.CountCalls(packed, rows))
	for i := range values {
		values[i] = []float64{0, 1, 2, mean}[kernel.CallAt(packed, i)]
	}
	return values
}

func TestAStoreIsASource(t *testing.T) {
	for name, c := range map[string]struct {
		shape colstore.Shape
		add   adder
	}{
		"dense":     {colstore.Shape{Dense: true}, addNumbers},
		"sparse":    {colstore.Shape{}, addNumbers},
		"indexed":   {colstore.Shape{IndexMemory: 4 << 20}, addNumbers},
		"genotypes": {colstore.Shape{Genotypes: true}, addVariant},
	} {
		t.Run(name, func(t *testing.T) {
			rng, path := rand.New(rand.NewPCG(1, 2)), filepath.Join(t.TempDir(), "store")
			w, err := colstore.Create(t.Context(), path, colstore.WriterOptions{})
			must(t, err)
			defer w.Close()
			c.shape.Rows = rows
			must(t, w.Start(c.shape))
			x := make([][]float64, features)
			for j := range x {
				x[j] = c.add(t, w, rng, j)
			}
			must(t, w.Commit())
			store, err := colstore.Open(path)
			must(t, err)
			defer func() { must(t, store.Close()) }()
			dicttest.Check(t, dict.FromStore(store), x)
		})
	}
}
