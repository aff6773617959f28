package stream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
)

const rows, features = 2100, 150

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newStore returns a store of counts times size, or of bytes if that is 0, and its features as the
// dictionary has them.
func newStore(t *testing.T, shape colstore.Shape, size float64) (*colstore.Store, [][]float64) {
	rng, path := rand.New(rand.NewPCG(1, 2)), filepath.Join(t.TempDir(), "store")
	w, err := colstore.Create(t.Context(), path, colstore.WriterOptions{})
	must(t, err)
	defer w.Close()
	shape.Rows = rows
	must(t, w.Start(shape))
	x := make([][]float64, features)
	for j := range x {
		x[j] = make([]float64, rows)
		var index []uint32
		var values []float64
		for i := range rows {
			if rng.IntN(10) < j%8 {
				v := cmp.Or(size*float64(1+rng.IntN(1+j*j/20)), float64(1+rng.IntN(255)))
				index, values, x[j][i] = append(index, uint32(i)), append(values, v), shape.Weighting.Apply(v)
			}
		}
		kernel.Mul(x[j], shape.RowScale)
		if shape.Normalized && len(index) > 0 {
			kernel.Scale(1/kernel.Norm(x[j]), x[j])
		}
		must(t, w.Add(index, values, 1))
	}
	must(t, w.Commit())
	store, err := colstore.Open(path)
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	return store, x
}

func randomVector(rng *rand.Rand, nonzeros int) (c colstore.Column, dense []float64) {
	c.Scale, dense = 1, make([]float64, rows)
	for _, i := range slices.Sorted(slices.Values(rng.Perm(rows)[:nonzeros])) {
		dense[i] = rng.NormFloat64() / math.Sqrt(float64(nonzeros))
		c.F64 = append(c.F64, dense[i])
		if nonzeros < rows {
			c.Index = append(c.Index, uint32(i))
		}
	}
	return c, dense
}

// checkProducts sweeps count random vectors, and checks the promised error.
func checkProducts(ctx context.Context, s *Streamer, r *Client, x [][]float64, seed uint64, count, nonzeros int) error {
	rng := rand.New(rand.NewPCG(seed, 3))
	vectors, dense, out := make([]colstore.Column, count), make([][]float64, count), make([]*Array, count)
	for v := range vectors {
		vectors[v], dense[v] = randomVector(rng, nonzeros)
		var err error
		if out[v], err = s.NewArray(ctx); err != nil {
			return err
		}
		defer out[v].Close()
	}
	roundoff, err := r.Products(ctx, vectors, out)
	if err != nil {
		return err
	}
	for v := range vectors {
		got, err := out[v].Read(0, features, new([]float32))
		norms, normsErr := s.Norms.Read(0, features, new([]float32))
		if err = errors.Join(err, normsErr); err != nil {
			return err
		}
		for j := range x {
			want, norm := kernel.Dot(x[j], dense[v]), float64(norms[j])*s.Unit
			if roundoff > 1e-3 || norm < kernel.Norm(x[j]) || !(math.Abs(float64(got[j])*s.Unit-want) <= roundoff*norm*kernel.Norm(dense[v])) {
				return fmt.Errorf("vector %d of %d, feature %d: %v, want %v within %v", v, count, j, float64(got[j])*s.Unit, want, roundoff*norm)
			}
		}
	}
	return nil
}

func TestEveryFormAgreesWithTheDenseMatrix(t *testing.T) {
	const index = 4 << 20
	idf := slices.Repeat([]float64{1, 2.5, 7}, rows/3)
	for name, c := range map[string]struct {
		shape colstore.Shape
		size  float64
	}{
		"dense":             {colstore.Shape{Dense: true}, 1},
		"dense, bytes":      {colstore.Shape{Dense: true, Layout: colstore.Layout{Normalized: true}}, 0},
		"dense, huge":       {colstore.Shape{Dense: true}, 1.1e60},
		"dense, tf-idf":     {colstore.Shape{Dense: true, RowScale: idf}, 1},
		"sparse":            {colstore.Shape{}, -0.5},
		"indexed":           {colstore.Shape{IndexMemory: index, Layout: colstore.Layout{Normalized: true}}, 1},
		"indexed, tf-idf":   {colstore.Shape{IndexMemory: index, RowScale: idf}, 1},
		"indexed, log":      {colstore.Shape{IndexMemory: index, Layout: colstore.Layout{Weighting: colstore.Log}}, 1},
		"indexed, small":    {colstore.Shape{IndexMemory: index}, 1.1e-14},
		"too tiny to index": {colstore.Shape{IndexMemory: index}, 1.1e-60},
	} {
		t.Run(name, func(t *testing.T) {
			store, x := newStore(t, c.shape, c.size)
			for i, opt := range []Options{{Workers: 1, RowIndex: true, HoldIndex: true}, {Workers: 3, RowIndex: true, Spill: true, TempDir: t.TempDir()}, {Workers: 2, Cache: 100 << 10}} {
				defer kernel.SetSIMD(kernel.SetSIMD(i != 1))
				s, err := New(t.Context(), store, opt)
				must(t, err)
				r := s.Join()
				for _, count := range []int{1, 3, 10} {
					must(t, checkProducts(t.Context(), s, r, x, 1, count, rows))
					must(t, checkProducts(t.Context(), s, r, x, 2, count, 200))
				}
				wanted := []int{0, 1, 2, 77, 149}
				columns, err := r.Gather(t.Context(), wanted, 1<<30)
				must(t, err)
				for k, j := range wanted {
					got := slices.Clone(x[j])
					columns[k].AddTo(got, -1)
					if kernel.Norm(got) > 1e-15*kernel.Norm(x[j]) {
						t.Fatalf("gathered another feature %d", j)
					}
				}
				if few, _ := r.Gather(t.Context(), []int{7, 47, 87, 127, 135}, 1); len(few) < 1 || len(few) > opt.Workers {
					t.Errorf("gathered %d features within a byte", len(few))
				}
				r.Leave()
				s.Close()
			}
		})
	}
}

func TestASparseVectorReadsLittleAndThinningKeepsItsPromise(t *testing.T) {
	store, x := newStore(t, colstore.Shape{IndexMemory: 4 << 20}, 1)
	s, err := New(t.Context(), store, Options{RowIndex: true})
	must(t, err)
	r := s.Join()
	must(t, checkProducts(t.Context(), s, r, x, 1, 1, 20))
	if r.Sweeps != 1 || r.BytesRead*50 > store.Info().ChunkBytes {
		t.Errorf("%d sweeps read %d of %d bytes", r.Sweeps, r.BytesRead, store.Info().ChunkBytes)
	}
	_, v := randomVector(rand.New(rand.NewPCG(1, 1)), 150)
	thinned := slices.Clone(v)
	s.Thin(thinned, 0.2)
	kernel.Axpy(-1, thinned, v)
	if kernel.Norm(v) > 0.2 || kernel.Norm(v) < 0.15 {
		t.Errorf("thinning left out %v", kernel.Norm(v))
	}
}

func TestClientsShareSweeps(t *testing.T) {
	store, x := newStore(t, colstore.Shape{}, 1)
	before := runtime.NumGoroutine()
	s, err := New(t.Context(), store, Options{Workers: 2})
	must(t, err)
	clients, errs := []*Client{s.Join(), s.Join(), s.Join(), s.Join()}, make([]error, 4)
	var wg sync.WaitGroup
	for i, r := range clients {
		wg.Go(func() {
			defer r.Leave()
			for sweep := range i + 1 {
				errs[i] = errors.Join(errs[i], checkProducts(t.Context(), s, r, x, uint64(10*i+sweep), 2, rows))
			}
		})
	}
	wg.Wait()
	must(t, errors.Join(errs...))
	var total int64
	for _, r := range clients {
		total += r.BytesRead
	}
	if whole := store.Info().ChunkBytes; total > 4*whole || total < 3*whole {
		t.Errorf("ten sweeps by four clients read %d bytes of a store of %d", total, whole)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := checkProducts(ctx, s, s.Join(), x, 1, 1, rows); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled sweep gave %v", err)
	}
	for tries := 0; runtime.NumGoroutine() > before; tries++ {
		time.Sleep(10 * time.Millisecond)
		if tries == 1000 {
			t.Fatalf("%d goroutines are left of %d", runtime.NumGoroutine(), before)
		}
	}
}
