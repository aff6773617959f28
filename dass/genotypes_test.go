package dass_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// asGenotypes turns features into calls, some of them missing. It returns their store, and
// leaves in x what the calls stand for.
func asGenotypes(t testing.TB, rng *rand.Rand, x [][]float64) *colstore.Store {
	path, rows := filepath.Join(t.TempDir(), "store"), len(x[0])
	w, err := colstore.Create(t.Context(), path, colstore.WriterOptions{ChunkBytes: 400})
	must(t, err)
	defer w.Close()
	must(t, w.Start(colstore.Shape{Layout: colstore.Layout{Rows: rows}, Genotypes: true}))
	for j := range x {
		packed, values := make([]byte, kernel.PackedBytes(rows)), make([]float64, rows)
		var sum, called float64
		for i, v := range x[j] {
			values[i] = math.Round(min(max(v, 0), 2))
			kernel.SetCall(packed, i, byte(values[i]))
			if rng.IntN(20) == 0 {
				values[i] = math.NaN()
				kernel.SetCall(packed, i, kernel.MissingCall)
			} else {
				sum, called = sum+values[i], called+1
			}
		}
		for i, v := range values {
			if math.IsNaN(v) {
				values[i] = sum / called
			}
		}
		x[j] = values
		must(t, w.AddVariant(fmt.Sprint("v", j), colstore.Alleles{Counted: "A", Other: "GT"}, packed))
	}
	must(t, w.Commit())
	return openStore(t, path)
}

func TestEveryModelIsOptimalOnGenotypes(t *testing.T) {
	eachModel(t, 3, func(t *testing.T, rng *rand.Rand, in instance, m dass.Model) {
		store := asGenotypes(t, rng, in.x)
		for _, rule := range append(rules.All(), "") {
			opt := dass.Options{Ratio: 0.3, Tolerance: 1e-9, Model: m, Rule: rule}
			if opt.Check() == nil && (rule == "" || rng.IntN(3) == 0) {
				checkOptimal(t, in, m, solved(t, store, in.target, opt))
			}
		}
	})
}

func TestAPathOnGenotypesIsCertifiedAtEveryPoint(t *testing.T) {
	rng := seeded(11)
	in := randomInstance(rng, 1201, 900, 1, dass.Model{})
	store := asGenotypes(t, rng, in.x)
	var path []dass.Result
	must(t, dass.Path(t.Context(), store, dass.NewTargets(in.target), dass.Options{Ratio: 0.002, Grid: 20}, collect(&path)))
	for _, r := range path {
		checkLasso(t, in, r)
	}
	last := path[len(path)-1]
	if c := last.Coefficients[0]; last.Status != dass.Converged || len(last.Coefficients) < 200 || c.Name != fmt.Sprint("v", c.Feature) || c.Alleles.Other != "GT" {
		t.Errorf("the path ends %s with %d nonzeros, the first %+v", last.Status, len(last.Coefficients), c)
	}
}

func TestPredictionsOnAStoreAreItsProducts(t *testing.T) {
	rng, m := seeded(12), dass.Model{Loss: solve.Multinomial, Intercept: true}
	in := randomInstance(rng, 90, 30, 0.5, m)
	numbers := slices.Clone(in.x)
	for store, x := range map[*colstore.Store][][]float64{storeOf(t, forms["sparse"], numbers): numbers, asGenotypes(t, rng, in.x): in.x} {
		r := solved(t, store, in.target, dass.Options{Ratio: 0.1, Model: m})
		var predictions []dass.Prediction
		_, err := dass.Predict(t.Context(), r, store.Path(), dass.Input{}, dass.Resources{}, collect(&predictions))
		must(t, err)
		for i := range x[0] {
			want := slices.Clone(r.Intercept)
			for _, c := range r.Coefficients {
				kernel.Axpy(x[c.Feature][i], c.Values, want)
			}
			if got := predictions[i].Values; !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
				t.Fatalf("row %d: got %v, want %v", i, got, want)
			}
		}
	}
}

func TestAppendingJoinsChromosomesOfTheSamePeople(t *testing.T) {
	path, calls := filepath.Join(t.TempDir(), "store"), map[string]byte{"v A G": bedCalls(0, 1, 2, 3), "w C T": bedCalls(2, 2, 0, 1)}
	add := func(people, variant string, mode colstore.Mode) error {
		_, err := dass.Ingest(t.Context(), fileset(t, people, calls, variant), path, dass.IngestOptions{WriterOptions: colstore.WriterOptions{Mode: mode}})
		return err
	}
	must(t, add(siblings, "v A G", colstore.New))
	must(t, add("f2 2,f1 1,f1 2,f2 1", "w C T", colstore.Append))
	for _, people := range []string{"f1 1,f1 2,f2 1", "f1 1,f1 2,f2 1,f3 2", "f1 1,f1 2,f2 1,f2 1"} {
		if err := add(people, "w C T", colstore.Append); err == nil || !strings.Contains(err.Error(), "must have the same people") {
			t.Errorf("%s gave %v", people, err)
		}
	}
	checkClose(t, valuesOf(t, dass.Explain(openStore(t, path))), [][]float64{{0, 1, 2, 1}, {2, 0, 1, 2}})
}

func TestVariantsAreMatchedByIDAndAlleles(t *testing.T) {
	model := dass.Result{Status: dass.Converged, Intercept: []float64{0.5}, Model: dass.Description{Features: 9, Genotypes: true}}
	for k, variant := range []string{"same A G", "swapped A G", "absent A G", "other A G", "twice A C", "fixed A G", ". A G"} {
		cells := strings.Fields(variant)
		model.Coefficients = append(model.Coefficients, dass.Coefficient{
			Feature: k, Name: cells[0], Values: []float64{math.Pow(10, float64(k))}, Scale: 1, Alleles: colstore.Alleles{Counted: cells[1], Other: cells[2]},
		})
	}
	calls := map[string]byte{
		"twice A T": bedCalls(2, 2, 2, 2), "twice C A": bedCalls(2, 2, 2, 1), "swapped g a": bedCalls(0, 1, 2, 3), "same A G": bedCalls(1, 3, 2, 0),
		"other A T": bedCalls(1, 1, 1, 1), "fixed 0 A": bedCalls(0, 0, 0, 0), ". A G": bedCalls(1, 1, 1, 1),
	}
	var predictions []dass.Prediction
	notes, err := dass.Predict(t.Context(), model, fileset(t, siblings, calls, slices.Sorted(maps.Keys(calls))...), dass.Input{}, dass.Resources{}, collect(&predictions))
	must(t, err)
	for i, want := range []float64{200021.5, 200011.5, 200002.5, 210010.5} {
		if p := predictions[i]; p.Values[0] != want || p.Name != strings.Split(siblings, ",")[i] {
			t.Errorf("got %+v, want %v", p, want)
		}
	}
	for _, want := range []string{"lacks 2 of the model's 7 variants, which add nothing: absent, .", "add nothing: other", "3 of the model's 7 variants have their alleles swapped"} {
		if !strings.Contains(strings.Join(notes, "\n"), want) {
			t.Errorf("the notes %q lack %q", notes, want)
		}
	}
}

func TestStreamedGenotypesReachATightTolerance(t *testing.T) {
	for _, l := range []solve.Loss{solve.Squared, solve.Logistic} {
		rng, m := seeded(13), dass.Model{Loss: l, Intercept: true, Standardize: true}
		in := randomInstance(rng, 16000, 1100, 1, m)
		for i := range in.target.Labels { // which keeps the classes from being separable
			in.target.Labels[i] = in.target.Labels[rng.IntN(i+1)/2*2]
		}
		m.Weights = draw(rng, 16000, 5, 17)
		store, watch := asGenotypes(t, rng, in.x), new(scratchWatch)
		opt := dass.Options{Lambda: 2, Tolerance: 1e-11, Model: m, Resources: dass.Resources{Workers: 2, TempDir: t.TempDir()}}
		whole := solved(t, store, in.target, opt)
		opt.Memory = leastBudget(t, store, in.target, opt)
		streamed, err := dass.Solve(watch.on(t.Context()), store, in.target, opt)
		must(t, err)
		watch.check(t, opt.TempDir)
		if streamed.Status != dass.Converged || math.Abs(streamed.Objective-whole.Objective) > streamed.Gap+whole.Gap+1e-9 {
			t.Errorf("%s: %s at %.12g, and %.12g in memory", l, streamed.Status, streamed.Objective, whole.Objective)
		}
	}
}
