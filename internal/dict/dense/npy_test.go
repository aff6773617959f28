package dense_test

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/dict/dense"
	"github.com/dass-lasso/dass/internal/dict/dicttest"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/stream"
)

func inBothOrders(t *testing.T, name string, test func(t *testing.T, fortran bool)) {
	t.Run(name+", C", func(t *testing.T) { test(t, false) })
	t.Run(name+", Fortran", func(t *testing.T) { test(t, true) })
}

func TestEveryShapeIsASource(t *testing.T) {
	for _, c := range []struct {
		descr          string
		rows, features int
	}{
		{"<f8", 1, 1}, {"<f8", 1, 9}, {"<f8", 9, 1},
		{"<f8", 20_003, 13}, // tall: many tiles, and more columns than are transposed together
		{"<f8", 19, 9001},   // wide: several chunks
		{"<f8", 300, 1100},  // a gather skips parts of each row
		{"|u1", 70, 8200}, {">i2", 17_001, 3},
	} {
		inBothOrders(t, fmt.Sprint(c), func(t *testing.T, fortran bool) {
			path, x := randomArray(t, c.descr, fortran, c.rows, c.features)
			dicttest.Check(t, open(t, path), x)
		})
	}
}

// ingest returns the store that the file makes.
func ingest(t *testing.T, path string) (*colstore.Store, error) {
	folder := filepath.Join(t.TempDir(), "store")
	if _, err := dass.Ingest(t.Context(), path, folder, dass.IngestOptions{}); err != nil {
		return nil, err
	}
	store, err := colstore.Open(folder)
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	return store, nil
}

func TestEveryTypeGivesWhatItsStoreGives(t *testing.T) {
	for _, descr := range strings.Fields("|b1 |u1 |i1 <u2 >u2 <i2 >i2 <u4 >u4 <i4 >i4 <u8 >u8 <i8 >i8 <f2 >f2 <f4 >f4 <f8 >f8") {
		inBothOrders(t, descr, func(t *testing.T, fortran bool) {
			path, x := randomArray(t, descr, fortran, 37, 21)
			store, err := ingest(t, path)
			must(t, err)
			s := open(t, path)
			if got, want := s.Info().Layout, store.Info().Layout; !reflect.DeepEqual(got, want) {
				t.Errorf("the layout is %+v, and the store's %+v", got, want)
			}
			dicttest.Check(t, s, x)
			dicttest.Check(t, dict.FromStore(store), x)
		})
	}
}

func doubles(shape string, fortran bool, values ...float64) []byte {
	return append(npyHeader("<f8", fortran, shape), kernel.Bytes(values)...)
}

func TestVectorsAndImagesHaveTheirStoresShapes(t *testing.T) {
	dicttest.Check(t, open(t, writeFile(t, doubles("(3,)", false, 1, 2, 3))), [][]float64{{1, 2, 3}})
	negativeZero := math.Copysign(0, -1)
	images := doubles("(2, 1, 3)", false, 1, negativeZero, 3e90, 4, 0, 6e90)
	dicttest.Check(t, open(t, writeFile(t, images)), [][]float64{{1, 4}, {0, 0}, {3e90, 6e90}})
}

func TestFaultsAreWordedAsIngestWordsThem(t *testing.T) {
	for want, file := range map[string]func(fortran bool) []byte{
		"found NaN in row 2, column 2 (counting from 1), expected a finite number": func(f bool) []byte { return doubles("(2, 2)", f, 1, 2, 3, math.NaN()) },
		"found -Inf in row 1, column 1":                                            func(f bool) []byte { return doubles("(2, 2)", f, math.Inf(-1), 2, 3, 4) },
		"feature 2 has norm 1e+200, which must be 0 or between":                    func(f bool) []byte { return doubles("(2, 2)", f, 1, 0, 0, 1e200) },
		"feature 2 has norm 1e-200, which must be 0 or between":                    func(f bool) []byte { return doubles("(2, 2)", f, 1, 0, 0, 1e-200) },
		"the array ends after 3 values, but its header declares":                   func(f bool) []byte { return doubles("(2, 2)", f, 1, 2, 3) },
		"found more data after the 4 values":                                       func(f bool) []byte { return doubles("(2, 2)", f, 1, 2, 3, 4, 5) },
		"found an array of shape [0 2]":                                            func(f bool) []byte { return doubles("(0, 2)", f) },
		"in Fortran order, expected two dimensions":                                func(bool) []byte { return doubles("(1, 1, 1)", true, 1) },
		"the file ends inside its NumPy header":                                    func(f bool) []byte { return doubles("(2, 2)", f)[:20] },
		"found an array of strings":                                                func(f bool) []byte { return append(npyHeader("|S1", f, "(1, 1)"), 'a') },
		"found the element type":                                                   func(f bool) []byte { return npyHeader("<c16", f, "(1, 1)") },
	} {
		inBothOrders(t, want, func(t *testing.T, fortran bool) {
			path := writeFile(t, file(fortran))
			_, opening := dense.Open(t.Context(), path, testMemory)
			_, ingesting := ingest(t, path)
			for _, err := range []error{opening, ingesting} {
				if message := fmt.Sprint(err); !strings.Contains(message, want) || !strings.Contains(message, path) {
					t.Errorf("got %v", err)
				}
			}
		})
	}
}

func TestOtherInputsAreToldApart(t *testing.T) {
	for _, path := range []string{t.TempDir(), writeFile(t, nil), writeFile(t, []byte("a,b\n1,2\n"))} {
		if _, err := dense.Open(t.Context(), path, testMemory); !errors.Is(err, dense.ErrNotArray) {
			t.Errorf("%s gave %v", path, err)
		}
	}
	if _, err := dense.Open(t.Context(), filepath.Join(t.TempDir(), "none.npy"), testMemory); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a file that is not there gave %v", err)
	}
}

// everyRead returns the errors of each way to read all of a Source.
func everyRead(t *testing.T, s *dense.Source) map[string]error {
	ctx, info := t.Context(), s.Info()
	errs := map[string]error{}
	for way, cache := range map[string]int64{"": 0, " into a cache": stream.CacheBytes(info)} {
		streamer, err := stream.FromSource(ctx, s, stream.Options{Workers: 2, Cache: cache})
		must(t, err)
		defer streamer.Close()
		a, err := streamer.NewArray(ctx)
		must(t, err)
		client, out := streamer.Join(), []*stream.Array{a}
		_, errs["a sweep"+way] = client.Products(ctx, []kernel.Column{{Index: []uint32{0}, Scale: 1}}, out)
		_, errs["a gather"+way] = client.Gather(ctx, []int{0, info.Features - 1}, math.MaxInt64)
		errs["a map"+way] = client.Map(ctx, out, func() func(int, kernel.Column, []float32) {
			return func(int, kernel.Column, []float32) {}
		})
	}
	return errs
}

func TestAFileThatChangesIsAnError(t *testing.T) {
	for name, change := range map[string]func([]byte) []byte{
		"cut short": func(data []byte) []byte { return data[:len(data)-1] },
		// The norm stays as it was.
		"a sign changed": func(data []byte) []byte { return append(data[:len(data)-1], data[len(data)-1]^0x80) },
	} {
		inBothOrders(t, name, func(t *testing.T, fortran bool) {
			path, _ := randomArray(t, "<f8", fortran, 3000, 50)
			s := open(t, path)
			stat, err := os.Stat(path)
			must(t, err)
			data, err := os.ReadFile(path)
			must(t, err)
			if again := open(t, writeFile(t, data)); again.Info().ID != s.Info().ID {
				t.Error("a copy has another ID")
			}
			must(t, os.WriteFile(path, change(data), 0o666))
			must(t, os.Chtimes(path, stat.ModTime(), stat.ModTime()))
			for way, err := range everyRead(t, s) {
				if !errors.Is(err, colstore.ErrChanged) || !strings.Contains(err.Error(), path) {
					t.Errorf("%s gave %v", way, err)
				}
			}
			if again, err := dense.Open(t.Context(), path, testMemory); err == nil {
				if must(t, again.Close()); again.Info().ID == s.Info().ID {
					t.Error("the changed file has the same ID")
				}
			}
		})
	}
}

func liveBytes() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestASourceKeepsToItsStatedMemory(t *testing.T) {
	for _, c := range []struct{ rows, features int }{{33_000, 30}, {24, 30_000}} {
		inBothOrders(t, fmt.Sprint(c), func(t *testing.T, fortran bool) {
			path, _ := randomArray(t, ">f8", fortran, c.rows, c.features)
			before := liveBytes()
			s := open(t, path)
			const count = 40 // vectors, which are more than one pass takes
			vectors := slices.Repeat([]kernel.Column{{Index: []uint32{0}, Scale: 1}}, count)
			opt := stream.Options{Workers: 1, Spill: true, TempDir: t.TempDir()}
			streamer, err := stream.FromSource(t.Context(), s, opt)
			must(t, err)
			defer streamer.Close()
			a, err := streamer.NewArray(t.Context())
			must(t, err)
			defer a.Close()
			client := streamer.Join()
			_, err = client.Products(t.Context(), vectors, slices.Repeat([]*stream.Array{a}, count))
			must(t, err)
			var held int64
			must(t, client.Map(t.Context(), nil, func() func(int, kernel.Column, []float32) {
				return func(j int, _ kernel.Column, _ []float32) {
					if j == c.features-1 {
						held = liveBytes() - before
					}
				}
			}))
			if stated := s.Info().Resident + opt.Memory(s.Info(), count); held > stated || s.Info().Resident > s.Info().Bytes/4 {
				t.Errorf("an array of %d bytes holds %d, and states %d", s.Info().Bytes, held, stated)
			}
		})
	}
}

func TestTooSmallABudgetIsRefused(t *testing.T) {
	path := writeFile(t, append(npyHeader("|u1", false, "(1, 2000000)"), make([]byte, 2_000_000)...))
	_, err := dense.Open(t.Context(), path, testMemory)
	refusal, ok := errors.AsType[*budget.TooSmall](err)
	if !ok {
		t.Fatalf("got %v", err)
	}
	s, err := dense.Open(t.Context(), path, refusal.Need)
	must(t, err)
	must(t, s.Close())
}
