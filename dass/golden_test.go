package dass_test

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

func golden(name string) string { return filepath.Join("..", "testdata", "golden-v1", name) }

func goldenStore(t *testing.T, name string) *colstore.Store {
	store := openStore(t, golden(name))
	must(t, store.Verify(t.Context(), nil))
	if store.Info().Version != 1 {
		t.Fatalf("%s has version %d", name, store.Info().Version)
	}
	return store
}

// savedResults returns the results of a file that a release wrote, of which there must be some.
func savedResults(t *testing.T, path string) (results []dass.Result) {
	text, err := os.ReadFile(path)
	must(t, err)
	for line := range bytes.Lines(text) {
		var result dass.Result
		must(t, json.Unmarshal(line, &result))
		results = append(results, result)
	}
	if len(results) == 0 {
		t.Fatalf("%s holds no result", path)
	}
	return results
}

func TestStoresOfVersion1HoldTheirValues(t *testing.T) {
	compact, lz4 := make([][]float64, 3), make([][]float64, 3)
	for d := range 3 {
		compact[d], lz4[d] = make([]float64, 70000), make([]float64, 1998)
		for i := 1 + d; i < 2000; i += 5 {
			lz4[d][i-1] = math.Log1p(float64(1 + i*(d+1)%40/39*4))
		}
	}
	compact[0][0], compact[0][69999], compact[2][1], compact[2][2] = 300, 2, -0.5, 4
	copy(compact[1][1:], slices.Repeat([]float64{1}, 398))
	for name, x := range map[string][][]float64{"compact": compact, "lz4": lz4, "table": {{1, 0, 7, 2}, {70000, -3, 12, 5}, {0.1, 2.5, -1e-3, 4}}} {
		store := goldenStore(t, name)
		checkClose(t, valuesOf(t, dass.Explain(store)), x)
		target := dass.Target{Values: x[2]}
		checkLasso(t, instance{x, target}, solved(t, store, target, dass.Options{Ratio: 0.1}))
	}
}

func TestResultsOfVersion1AreReadAndReproduced(t *testing.T) {
	text, table := goldenStore(t, "text"), goldenStore(t, "table")
	first, err := dass.Explain(text).At(0)
	must(t, err)
	opt := dass.Options{Ratio: 0.2, Tolerance: 1e-12}
	now := map[string]dass.Result{"text.jsonl": solved(t, text, first, opt)}
	checkLasso(t, instance{valuesOf(t, dass.Explain(text)), first}, now["text.jsonl"])

	opt.Model = dass.Model{Loss: solve.Logistic, Intercept: true, Standardize: true}
	response, err := dass.Response(table, opt)
	must(t, err)
	kinds, err := response.At(0)
	must(t, err)
	now["table.jsonl"] = solved(t, table, kinds, opt)

	for name, r := range now {
		for _, then := range savedResults(t, golden(name)) {
			if math.Abs(then.Objective-r.Objective) > 1e-10 || !slices.Equal(support(then), support(r)) {
				t.Errorf("%s: objective %v with features %v, and now %v with %v", name, then.Objective, support(then), r.Objective, support(r))
			}
			if name != "table.jsonl" {
				continue
			}
			var classes []string
			_, err := dass.Predict(t.Context(), then, golden("table.csv"), dass.Input{}, dass.Resources{}, func(p dass.Prediction) error {
				classes = append(classes, p.Class)
				return nil
			})
			must(t, err)
			if !slices.Equal(classes, kinds.Labels) {
				t.Errorf("predicted %q, want %q", classes, kinds.Labels)
			}
		}
	}
}

func TestAStoreAndAResultOfVersion2AreReadAndReproduced(t *testing.T) {
	folder := filepath.Join("..", "testdata", "golden-v2")
	store, table := openStore(t, filepath.Join(folder, "store")), filepath.Join(folder, "covariates.txt")
	must(t, store.Verify(t.Context(), nil))
	checkClose(t, valuesOf(t, dass.Explain(store)), [][]float64{{0, 1, 2, 1.25, 2}, {1, 1, 0, 0, 0.5}, {2, 0, 0, 1, 0}})
	covariates, err := new(dass.ListReader).Covariates(t.Context(), table, dass.RowsOf(store))
	must(t, err)
	opt := dass.Options{Ratio: 0.2, Tolerance: 1e-12, Model: dass.Model{Intercept: true, Covariates: covariates}}
	response, err := dass.Response(store, opt)
	must(t, err)
	target, err := response.At(0)
	must(t, err)
	now := solved(t, store, target, opt)
	for _, then := range savedResults(t, filepath.Join(folder, "fit.jsonl")) {
		var predictions []dass.Prediction
		_, err := dass.PredictWith(t.Context(), then, store.Path(), dass.PredictOptions{Covariates: table}, collect(&predictions))
		must(t, err)
		var objective float64
		for i, y := range target.Values {
			if miss := y - predictions[i].Values[0]; !math.IsNaN(y) {
				objective += miss * miss / 2
			}
		}
		for _, c := range then.Coefficients {
			objective += then.Lambda * math.Abs(c.Values[0])
		}
		if math.Abs(objective-now.Objective) > 1e-10 || then.RowsUsed != 4 || then.Coefficients[0].Alleles != now.Coefficients[0].Alleles {
			t.Errorf("%+v has the objective %v, and now %+v", then, objective, now)
		}
	}
}

func TestAnExpandedTableOfVersion2IsReadAndApplied(t *testing.T) {
	folder := filepath.Join("..", "testdata", "golden-v2")
	store := openStore(t, filepath.Join(folder, "table.store"))
	must(t, store.Verify(t.Context(), nil))
	// The age, two kinds and three words.
	features := [][]float64{{1, 3, 5, 2, 4}, {0, 1, 0, 1, 0}, {1, 0, 0, 0, 1}, {1, 0, 0, 0, 1}, {1, 0, 1, 0, 0}, {0, 1, 1, 0, 0}}
	checkClose(t, valuesOf(t, dass.Explain(store)), features)
	means, err := store.Means([]int{0, 1})
	must(t, err)
	checkClose(t, [][]float64{means}, [][]float64{{3, 0}})
	for _, then := range savedResults(t, filepath.Join(folder, "table.jsonl")) {
		var predictions []dass.Prediction
		_, err := dass.PredictWith(t.Context(), then, filepath.Join(folder, "table.csv"), dass.PredictOptions{}, collect(&predictions))
		must(t, err)
		got, want := make([]float64, len(predictions)), make([]float64, len(features[0]))
		for i, p := range predictions {
			got[i] = p.Values[0]
			for _, c := range then.Coefficients {
				want[i] += c.Values[0] * features[c.Feature][i]
			}
		}
		checkClose(t, [][]float64{got}, [][]float64{want})
	}
}
