package dass_test

import (
	"context"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/fsys"
)

func storeInMemory(t *testing.T, features [][]float64) *colstore.Store {
	byRows := mat.NewDense(len(features), len(features[0]), nil)
	for j, feature := range features {
		byRows.SetRow(j, feature)
	}
	store, err := colstore.FromMatrix(byRows.T(), nil)
	must(t, err)
	return store
}

// withoutDisk returns a context in which any change to a file fails the test.
func withoutDisk(t *testing.T) context.Context {
	return fsys.WithFaults(t.Context(), func(op, path string) error {
		t.Errorf("a job in memory asked to %s %s", op, path)
		return nil
	})
}

func TestAStoreInMemoryGivesTheAnswersOfOneOnDisk(t *testing.T) {
	opt := dass.Options{Ratio: 0.1, Grid: 5, Model: dass.Model{Intercept: true}, Resources: dass.Resources{Workers: 1}}
	for form, density := range map[string]float64{"dense": 1, "sparse": 0.2} {
		in := randomInstance(seeded(1), 60, 40, density, opt.Model)
		answers := func(ctx context.Context, store *colstore.Store) (results []dass.Result) {
			must(t, dass.Path(ctx, store, dass.NewTargets(in.target), opt, collect(&results)))
			must(t, dass.SolveAll(ctx, store, dass.Explain(store), opt, collect(&results)))
			validated, err := dass.CrossValidate(ctx, store, dass.NewTargets(in.target), dass.Folds{Count: 3}, false, opt)
			must(t, err)
			return append(results, validated)
		}
		got := answers(withoutDisk(t), storeInMemory(t, in.x))
		for i, want := range answers(t.Context(), storeOf(t, forms[form], in.x)) {
			if got[i].Objective != want.Objective || !reflect.DeepEqual(got[i].Intercept, want.Intercept) {
				t.Errorf("%s, result %d: got %+v, want %+v", form, i, got[i], want)
			}
		}
	}
}

func TestAStoreInMemoryMayBeLargerThanTheBudget(t *testing.T) {
	const budget = 32 << 20
	x := randomFeatures(seeded(2), 500, 9000, 1)
	store := storeInMemory(t, x)
	if store.Info().Bytes < budget {
		t.Fatalf("the store has only %d bytes", store.Info().Bytes)
	}
	opt := dass.Options{Ratio: 0.5, Resources: dass.Resources{Memory: budget}}
	result, err := dass.Solve(withoutDisk(t), store, dass.Target{Values: x[0]}, opt)
	must(t, err)
	if result.Status != dass.Converged {
		t.Errorf("the status is %s", result.Status)
	}
}
