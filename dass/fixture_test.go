package dass_test

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

// An instance is a small problem held densely, with a feature in each x[j].
type instance struct {
	x      [][]float64
	target dass.Target
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 99)) }

// randomFeatures are correlated, of unequal norms, and as full as density says.
func randomFeatures(rng *rand.Rand, n, p int, density float64) [][]float64 {
	x, shared := make([][]float64, p), make([]float64, n)
	for i := range shared {
		shared[i] = rng.NormFloat64()
	}
	for j := range x {
		x[j] = make([]float64, n)
		size := math.Exp(0.5 * rng.NormFloat64())
		for i := range n {
			if rng.Float64() < density {
				x[j][i] = size * (rng.NormFloat64() + 0.5*shared[i] + 0.3)
			}
		}
	}
	return x
}

// randomInstance draws a target from a few features, as the model expects it.
func randomInstance(rng *rand.Rand, n, p int, density float64, m dass.Model) instance {
	in, outputs := instance{x: randomFeatures(rng, n, p, density)}, 1
	if m.MultiTask || m.Loss == solve.Multinomial {
		outputs = 3
	}
	y := make([]float64, n*outputs)
	for at := range y {
		y[at] = 0.5 + 0.5*rng.NormFloat64()
	}
	for range 5 {
		feature := in.x[rng.IntN(p)]
		for k := range outputs {
			w := rng.NormFloat64() + 0.5
			for i, v := range feature {
				y[k*n+i] += w * v
			}
		}
	}
	if m.Loss == solve.Poisson || m.Loss == solve.Cox {
		in.target = countsOrTimes(rng, y, m.Loss)
		return in
	}
	if m.Loss != solve.Logistic && m.Loss != solve.Multinomial {
		in.target.Values = y
		return in
	}
	for i := range n {
		class := 0
		for k := range outputs {
			if y[k*n+i] > y[class*n+i] {
				class = k
			}
		}
		if outputs == 1 && y[i] > 0.5 {
			class = 1
		}
		if i < 3 { // so that every class occurs
			class = i % max(2, outputs)
		}
		in.target.Labels = append(in.target.Labels, "class"+strconv.Itoa(class))
	}
	return in
}

// countsOrTimes makes a target from linear predictors. Some counts are 0, and some times tie.
func countsOrTimes(rng *rand.Rand, z []float64, l solve.Loss) (t dass.Target) {
	for _, v := range z {
		rate := math.Exp(2 * math.Tanh(v/4))
		if l == solve.Poisson {
			t.Values = append(t.Values, math.Floor(rate*rng.ExpFloat64()))
		} else {
			t.Values, t.Times = append(t.Values, float64(min(1, rng.IntN(4)))), append(t.Times, math.Floor(20*rng.ExpFloat64()/rate))
		}
	}
	return t
}

// A form is a way to store the same features.
type form struct {
	dense, index bool
	writer       colstore.WriterOptions
}

var forms = map[string]form{
	"dense":   {dense: true, writer: colstore.WriterOptions{ChunkBytes: 2000}},
	"sparse":  {writer: colstore.WriterOptions{ChunkBytes: 500}},
	"indexed": {index: true},
	"compact": {writer: colstore.WriterOptions{Compact: true}},
}

func writeStore(t testing.TB, f form, rows, features int, feature func(j int) ([]uint32, []float64)) *colstore.Store {
	t.Helper()
	path := filepath.Join(t.TempDir(), "store")
	w, err := colstore.Create(t.Context(), path, f.writer)
	must(t, err)
	defer w.Close()
	shape := colstore.Shape{Layout: colstore.Layout{Rows: rows}, Dense: f.dense}
	if f.index {
		shape.IndexMemory = 16 << 20
	}
	must(t, w.Start(shape))
	for j := range features {
		index, values := feature(j)
		must(t, w.Add(index, values, 1))
	}
	must(t, w.Commit())
	return openStore(t, path)
}

func openStore(t testing.TB, path string) *colstore.Store {
	t.Helper()
	store, err := colstore.Open(path)
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	return store
}

func storeOf(t testing.TB, f form, x [][]float64) *colstore.Store {
	return writeStore(t, f, len(x[0]), len(x), func(j int) (index []uint32, values []float64) {
		for i, v := range x[j] {
			if v != 0 {
				index, values = append(index, uint32(i)), append(values, v)
			}
		}
		return index, values
	})
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func solved(t testing.TB, store *colstore.Store, target dass.Target, opt dass.Options) dass.Result {
	t.Helper()
	r, err := dass.Solve(t.Context(), store, target, opt)
	must(t, err)
	if r.Status != dass.Converged {
		t.Fatalf("status %s with relative gap %g and notes %q", r.Status, r.RelativeGap, r.Notes)
	}
	return r
}

func collect[T any](items *[]T) func(T) error {
	return func(item T) error {
		*items = append(*items, item)
		return nil
	}
}

func support(r dass.Result) (features []int) {
	for _, c := range r.Coefficients {
		features = append(features, c.Feature)
	}
	return features
}

// draw returns n values between 0.2 and 2.2, with zeros at the given places.
func draw(rng *rand.Rand, n int, zeros ...int) []float64 {
	values := make([]float64, n)
	for i := range values {
		if !slices.Contains(zeros, i) {
			values[i] = 0.2 + 2*rng.Float64()
		}
	}
	return values
}

// scatteredGroups are unequal, and lie all over the store.
func scatteredGroups(rng *rand.Rand, count int) []int {
	groups := make([]int, testFeatures)
	for j := range groups {
		groups[j] = min(rng.IntN(count), rng.IntN(count))
		if j < count {
			groups[j] = j
		}
	}
	return groups
}
