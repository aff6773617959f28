package dass_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/fsys"
)

func file(t testing.TB, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func ingested(t testing.TB, content string, opt dass.IngestOptions) *colstore.Store {
	t.Helper()
	path := filepath.Join(t.TempDir(), "store")
	_, err := dass.Ingest(t.Context(), file(t, "input", content), path, opt)
	must(t, err)
	return openStore(t, path)
}

func valuesOf(t testing.TB, targets *dass.Targets) (x [][]float64) {
	t.Helper()
	for i := range targets.Len() {
		target, err := targets.At(i)
		must(t, err)
		x = append(x, target.Values)
	}
	must(t, targets.Close())
	return x
}

func checkClose(t testing.TB, got, want [][]float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b []float64) bool {
		return slices.EqualFunc(a, b, func(u, v float64) bool { return math.Abs(u-v) <= 1e-14*math.Abs(v) })
	}) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// counts is three documents over four words, unsorted and with a repeat.
const counts = "3\n4\n6\n3 1 2\n1 2 1\n1 1 3\n3 4 1\n1 2 1\n2 1 1\n"

func TestWeightingsInBothOrientations(t *testing.T) {
	documents := [][]float64{{3, 2, 0, 0}, {1, 0, 0, 0}, {2, 0, 0, 1}}
	idf := []float64{1, math.Log(2) + 1, math.Log(4) + 1, math.Log(2) + 1}
	for weighting, weigh := range map[colstore.Weighting]func(count float64, word int) float64{
		colstore.Unweighted: func(c float64, _ int) float64 { return c },
		colstore.Binary:     func(c float64, _ int) float64 { return min(c, 1) },
		colstore.Log:        func(c float64, _ int) float64 { return math.Log(1 + c) },
		colstore.TFIDF:      func(c float64, word int) float64 { return c * idf[word] },
	} {
		for _, normalize := range []bool{false, true} {
			rows, columns := make([][]float64, 3), make([][]float64, 4)
			for d, document := range documents {
				for word, count := range document {
					rows[d], columns[word] = append(rows[d], weigh(count, word)), append(columns[word], weigh(count, word))
				}
			}
			for _, x := range slices.Concat(rows, columns) {
				for i, norm := 0, math.Sqrt(dot(x, x)); normalize && norm > 0 && i < len(x); i++ {
					x[i] /= norm
				}
			}
			store := ingested(t, counts, dass.IngestOptions{Weighting: weighting, Normalize: normalize})
			checkClose(t, valuesOf(t, dass.Explain(store)), rows)
			targets, err := dass.ReadTargets(t.Context(), store, file(t, "targets", counts), dass.Input{}, dass.Options{})
			must(t, err)
			checkClose(t, valuesOf(t, targets), rows)

			store = ingested(t, counts, dass.IngestOptions{Weighting: weighting, Normalize: normalize, Features: "columns"})
			checkClose(t, valuesOf(t, dass.Explain(store)), columns)
			r := solved(t, store, dass.Target{Values: []float64{4, 1, 7}}, dass.Options{Ratio: 0.01, Model: dass.Model{Intercept: true, Standardize: true}})
			var predictions []dass.Prediction
			_, err = dass.Predict(t.Context(), r, file(t, "new", counts), dass.Input{}, dass.Resources{}, collect(&predictions))
			must(t, err)
			for d := range documents {
				want := r.Intercept[0]
				for _, c := range r.Coefficients {
					want += c.Values[0] * columns[c.Feature][d]
				}
				if math.Abs(predictions[d].Values[0]-want) > 1e-12 {
					t.Errorf("%s: predicted %v for document %d, want %v", weighting, predictions[d].Values, d, want)
				}
			}
		}
	}
}

func TestLaterFilesLineUp(t *testing.T) {
	for name, c := range map[string]struct {
		first, later string
		opt          dass.IngestOptions
		want         [][]float64 // of the later file
	}{
		"zero-based, without the first column": {"1 0:1 2:5\n", "1 1:7 2:3\n", dass.IngestOptions{Features: "rows"}, [][]float64{{0, 7, 3}}},
		"one-based, without the last column":   {"1 1:1 3:5\n", "1 2:7\n", dass.IngestOptions{Features: "rows"}, [][]float64{{0, 7, 0}}},
		"columns in another order":             {"a,b,c\n1,2,3\n4,5,6\n", "c,a,b\n7,8,9\n", dass.IngestOptions{Features: "rows"}, [][]float64{{8, 9, 7}}},
		"words in another order":               {"the red fox\nthe red hen\n", "hen hen fox\n", dass.IngestOptions{Input: dass.Input{Format: "text"}}, [][]float64{{0, 0, 1, 2}}},
		"more columns":                         {"a,b\n1,2\n3,4\n5,6\n", "c\n7\n8\n9\n", dass.IngestOptions{}, [][]float64{{7, 8, 9}}},
	} {
		t.Run(name, func(t *testing.T) {
			store, later := ingested(t, c.first, c.opt), file(t, "later", c.later)
			targets, err := dass.ReadTargets(t.Context(), store, later, dass.Input{}, dass.Options{})
			must(t, err)
			checkClose(t, valuesOf(t, targets), c.want)
			_, err = dass.Ingest(t.Context(), later, store.Path(), dass.IngestOptions{WriterOptions: colstore.WriterOptions{Mode: colstore.Append}})
			must(t, err)
			checkClose(t, valuesOf(t, dass.Explain(openStore(t, store.Path()))), append(valuesOf(t, dass.Explain(store)), c.want...))
		})
	}
}

func TestAppendedTextEqualsTheWhole(t *testing.T) {
	const first, later = "the red fox ran\nthe red hen\n", "an owl saw the fox\nthe owl ran\n"
	opt := dass.IngestOptions{Input: dass.Input{Format: "text"}, Normalize: true}
	whole, path := ingested(t, first+later, opt), ingested(t, first, opt).Path()
	_, err := dass.Ingest(t.Context(), file(t, "later", later), path, dass.IngestOptions{WriterOptions: colstore.WriterOptions{Mode: colstore.Append}})
	must(t, err)
	joined, x := openStore(t, path), valuesOf(t, dass.Explain(whole))
	checkClose(t, valuesOf(t, dass.Explain(joined)), x)
	target := dass.Target{Values: x[3], Exclude: []int{3}}
	checkLasso(t, instance{x, target}, solved(t, joined, target, dass.Options{Ratio: 0.1}))
}

func TestOneRowOrColumnIsOneTarget(t *testing.T) {
	for _, features := range []string{"rows", "columns"} {
		store := ingested(t, "1,2,3\n4,5,6\n7,8,0\n", dass.IngestOptions{Features: features})
		for _, content := range []string{"5,0,7\n", "5\n0\n7\n"} {
			targets, err := dass.ReadTargets(t.Context(), store, file(t, "y", content), dass.Input{Wanted: func(i int) bool { return i == 0 }}, dass.Options{})
			must(t, err)
			checkClose(t, valuesOf(t, targets), [][]float64{{5, 0, 7}})
		}
	}
}

// scrambled is a UCI file in no order, with more entries than the least budget sorts at once.
func scrambled(seed uint64, documents, words, entries int) string {
	rng := seeded(seed)
	var b strings.Builder
	fmt.Fprintf(&b, "%d\n%d\n%d\n", documents, words, entries)
	for range entries {
		fmt.Fprintln(&b, 1+rng.IntN(documents), 1+rng.IntN(words), 1+rng.IntN(3))
	}
	return b.String()
}

func TestTheBudgetDoesNotChangeAStore(t *testing.T) {
	content := scrambled(1, 700, 3000, 200_000)
	small := ingested(t, content, dass.IngestOptions{Resources: dass.Resources{Memory: 32 << 20}})
	if large := ingested(t, content, dass.IngestOptions{}); small.Info().ID != large.Info().ID || small.Info().IndexBytes == 0 {
		t.Errorf("%+v\n%+v", small.Info(), large.Info())
	}
}

// state returns a store's features, or nil if there is no store.
func state(t *testing.T, path string) [][]float64 {
	if _, err := os.Stat(path); os.IsNotExist(err) {
		return nil
	}
	store, err := colstore.Open(path)
	must(t, err)
	defer func() { must(t, store.Close()) }()
	must(t, store.Verify(t.Context(), nil))
	return valuesOf(t, dass.Explain(store))
}

func TestFailingEveryFileOperationLeavesTheOldStoreOrTheNew(t *testing.T) {
	old, input := file(t, "old", scrambled(1, 5, 400, 500)), file(t, "new", scrambled(2, 120, 400, 11_000))
	vocab := file(t, "vocab", strings.Repeat("word\n", 400))
	for name, mode := range map[string]colstore.Mode{"new": colstore.New, "force": colstore.Replace, "append": colstore.Append} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			opt := dass.IngestOptions{Vocab: vocab, WriterOptions: colstore.WriterOptions{Mode: mode}}
			attempt := func(ctx context.Context) (path string, before [][]float64, err error) {
				path = filepath.Join(t.TempDir(), "store")
				if mode != colstore.New {
					_, err := dass.Ingest(t.Context(), old, path, dass.IngestOptions{Vocab: vocab})
					must(t, err)
				}
				before = state(t, path)
				_, err = dass.Ingest(ctx, input, path, opt)
				return path, before, err
			}
			path, _, err := attempt(t.Context())
			must(t, err)
			after := state(t, path)
			for n := int64(1); ; n++ {
				var count atomic.Int64
				// Odd ones fail once; after even ones the disk stays broken, as in a crash.
				path, before, err := attempt(fsys.WithFaults(t.Context(), func(string, string) error {
					if at := count.Add(1); at == (n+1)/2 || n%2 == 0 && at > n/2 {
						return syscall.ENOSPC
					}
					return nil
				}))
				now := state(t, path)
				if isNew := reflect.DeepEqual(now, after); !isNew && (err == nil || !reflect.DeepEqual(now, before)) {
					t.Fatalf("fault %d left neither store: %v", n, err)
				} else if err != nil && !strings.Contains(err.Error(), "disk is full") {
					t.Fatalf("fault %d: %v", n, err)
				}
				if count.Load() < (n+1)/2 {
					if n < 50 {
						t.Errorf("only %d operations", count.Load())
					}
					return
				}
				checkNextRunCleansUp(t, old, path)
			}
		})
	}
}

func checkNextRunCleansUp(t *testing.T, input, path string) {
	done, err := dass.Ingest(t.Context(), input, path, dass.IngestOptions{WriterOptions: colstore.WriterOptions{Mode: colstore.Replace}})
	must(t, err)
	beside, _ := filepath.Glob(filepath.Join(filepath.Dir(path), "*"))
	inside, _ := filepath.Glob(filepath.Join(path, "*"))
	var bytes int64
	for _, name := range inside {
		if info, err := os.Stat(name); err == nil && filepath.Base(name) != "manifest.json" {
			bytes += max(1, info.Size())
		}
	}
	if len(beside) != 1 || bytes != done.Bytes {
		t.Fatalf("left %v and %v", beside, inside)
	}
}
