package dense_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/dict/dense"
	"github.com/dass-lasso/dass/internal/dict/dicttest"
)

func randomMatrix(rows, columns int) *mat.Dense {
	rng, m := rand.New(rand.NewPCG(3, 4)), mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, m)
	return m
}

func TestEveryMatrixGivesWhatItsStoreGives(t *testing.T) {
	m := randomMatrix(90, 700)
	for name, m := range map[string]mat.Matrix{
		"dense":             m,
		"transposed":        m.T(),
		"a view":            m.Slice(3, 80, 5, 600),
		"a transposed view": m.Slice(3, 80, 5, 600).T(),
		"a vector":          m.ColView(2),
		"diagonal":          mat.NewDiagDense(3, []float64{1, 0, 3}),
	} {
		t.Run(name, func(t *testing.T) {
			_, columns := m.Dims()
			x := make([][]float64, columns)
			for j := range x {
				x[j] = mat.Col(nil, j, m)
			}
			s, err := dense.FromMatrix(t.Context(), m, nil, testMemory)
			must(t, err)
			dicttest.Check(t, s, x)
			store, err := colstore.FromMatrix(m, nil)
			must(t, err)
			dicttest.Check(t, dict.FromStore(store), x)
		})
	}
}

func TestAMatrixHasItsNames(t *testing.T) {
	names := []string{"a", "b", "c"}
	s, err := dense.FromMatrix(t.Context(), randomMatrix(2, 3), names, testMemory)
	must(t, err)
	some, err := s.Names([]int{0, 2})
	must(t, err)
	var all []string
	must(t, s.FeatureNames(func(name string) error {
		all = append(all, name)
		return nil
	}))
	if !s.Info().HasNames || !slices.Equal(some, []string{"a", "c"}) || !slices.Equal(all, names) {
		t.Errorf("got %q and %q", some, all)
	}
}

func TestBadMatricesAreErrors(t *testing.T) {
	for want, c := range map[string]struct {
		m     mat.Matrix
		names []string
	}{
		"is nil":                     {},
		"has 0 rows":                 {m: new(mat.Dense)},
		"got 1 names for 2 columns":  {randomMatrix(2, 2), []string{"a"}},
		"column 1 has +Inf in row 0": {m: mat.NewDense(1, 2, []float64{1, math.Inf(1)})},
		"feature 1 has norm 1e+101":  {m: mat.NewDense(1, 2, []float64{1e101, 1})},
	} {
		if _, err := dense.FromMatrix(t.Context(), c.m, c.names, testMemory); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAMatrixThatChangesIsAnError(t *testing.T) {
	m := randomMatrix(5, 4)
	s, err := dense.FromMatrix(t.Context(), m, nil, testMemory)
	must(t, err)
	m.Set(2, 3, 7)
	for way, err := range everyRead(t, s) {
		if err == nil || !strings.Contains(err.Error(), "has changed") {
			t.Errorf("%s gave %v", way, err)
		}
	}
}
