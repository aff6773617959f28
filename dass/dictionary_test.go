package dass_test

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/dass-lasso/dass/dass"
)

// npyOf writes the features as the columns of an array.
func npyOf(t *testing.T, x [][]float64, fortran bool) string {
	values, order := slices.Concat(x...), "True"
	if !fortran {
		values, order = mat.DenseCopyOf(mat.NewDense(len(x), len(x[0]), values).T()).RawMatrix().Data, "False"
	}
	header := fmt.Sprintf("%-117s\n", fmt.Sprintf("{'descr': '<f8', 'fortran_order': %s, 'shape': (%d, %d), }", order, len(x[0]), len(x)))
	text, err := binary.Append([]byte("\x93NUMPY\x01\x00\x76\x00"+header), binary.LittleEndian, values)
	must(t, err)
	path := filepath.Join(t.TempDir(), "x.npy")
	must(t, os.WriteFile(path, text, 0o600))
	return path
}

func TestAnArrayInPlaceGivesTheFitOfItsStore(t *testing.T) {
	eachModel(t, 2, func(t *testing.T, _ *rand.Rand, in instance, m dass.Model) {
		opt := dass.Options{Ratio: 0.2, Grid: 4, Model: m, Tolerance: 1e-10}
		folds, targets := dass.Folds{Count: 3}, dass.NewTargets(in.target)
		want, err := dass.CrossValidate(t.Context(), storeOf(t, forms["dense"], in.x), targets, folds, false, opt)
		must(t, err)
		inMemory, err := dass.FromMatrix(t.Context(), mat.NewDense(len(in.x), testRows, slices.Concat(in.x...)).T(), nil, opt.Resources)
		must(t, err)
		dictionaries := []*dass.Dictionary{inMemory}
		for _, fortran := range []bool{false, true} {
			d, err := dass.Open(t.Context(), npyOf(t, in.x, fortran), opt.Resources)
			must(t, err)
			dictionaries = append(dictionaries, d)
		}
		for _, d := range dictionaries {
			got, err := d.CrossValidate(t.Context(), targets, folds, false, opt)
			must(t, cmp.Or(err, d.Close()))
			peerAgree(t, "mean_loss", 1e-4, got.MeanLoss, want.MeanLoss...)
			for i, point := range got.Path {
				peerAgree(t, "λ and the objective", 1e-8, []float64{point.Lambda, point.Objective}, want.Path[i].Lambda, want.Path[i].Objective)
			}
			if got.Uncertified > 0 || len(got.Path) != opt.Grid {
				t.Errorf("%d solves are uncertified, on a path of %d", got.Uncertified, len(got.Path))
			}
		}
	})
}

func TestAnArrayThatChangesIsNeverCertified(t *testing.T) {
	in := randomInstance(seeded(1), testRows, testFeatures, 1, dass.Model{})
	path := npyOf(t, in.x, false)
	d, err := dass.Open(t.Context(), path, dass.Resources{})
	must(t, err)
	defer func() { must(t, d.Close()) }()
	in.x[7][3]++
	text, err := os.ReadFile(npyOf(t, in.x, false))
	must(t, cmp.Or(err, os.WriteFile(path, text, 0o600)))
	if _, err := d.Solve(t.Context(), in.target, dass.Options{Ratio: 0.1}); dass.CodeOf(err) != dass.CodeConflict {
		t.Errorf("got %v", err)
	}
}

func TestAnArrayIsSolvedInTheBudgetThatItsRefusalNames(t *testing.T) {
	in := randomInstance(seeded(2), 3000, 400, 1, dass.Model{})
	path := npyOf(t, in.x, false)
	opt := dass.Options{Ratio: 0.3, Model: dass.Model{Intercept: true}, Resources: dass.Resources{Memory: 1 << 20}}
	for enough := false; ; {
		var r dass.Result
		d, err := dass.Open(t.Context(), path, opt.Resources)
		if err == nil {
			r, err = d.Solve(t.Context(), in.target, opt)
			must(t, d.Close())
		}
		small, refused := errors.AsType[*dass.BudgetError](err)
		if !refused || enough {
			must(t, err)
			checkOptimal(t, in, opt.Model, r)
			return
		}
		opt.Memory, enough = small.Need, small.Enough
	}
}
