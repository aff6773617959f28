package colstore

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// valueMakers give values that need each kind.
var valueMakers = []func(*rand.Rand) float64{
	func(*rand.Rand) float64 { return 1 },
	func(r *rand.Rand) float64 { return float64(1 + r.IntN(3)*r.IntN(2)) },
	func(r *rand.Rand) float64 { return float64(-1 - r.IntN(128)) },
	func(r *rand.Rand) float64 { return float64(1 + r.IntN(65535)) },
	func(r *rand.Rand) float64 { return float64(-200 - r.IntN(30000)) },
	func(r *rand.Rand) float64 { return float64(70000 + r.IntN(1<<30)) },
	func(r *rand.Rand) float64 { return float64(float32(r.NormFloat64())) },
	func(r *rand.Rand) float64 { return r.NormFloat64() },
}

// A feature maps rows to values.
type feature struct {
	index  []uint32
	values []float64
}

// mixedFeatures need every kind of value and, if rows allows, of gap.
func mixedFeatures(seed uint64, rows, count int) []feature {
	rng := rand.New(rand.NewPCG(seed, 1))
	features := make([]feature, count)
	for j := range features {
		stride := []int{3, 700, rows}[j/len(valueMakers)/4%3]
		for i := rng.IntN(stride); i < rows && len(features[j].index) < 150 && j%13 != 5; i += 1 + rng.IntN(stride) {
			features[j].index = append(features[j].index, uint32(i))
			features[j].values = append(features[j].values, valueMakers[j/4%len(valueMakers)](rng))
		}
	}
	return features
}

func write(ctx context.Context, path string, opt WriterOptions, shape Shape, features []feature) error {
	w, err := Create(ctx, path, opt)
	if err != nil {
		return err
	}
	defer w.Close()
	if err := w.Start(shape); err != nil {
		return err
	}
	for j, f := range features {
		if err := w.AddName(fmt.Sprint("feature ", j)); err != nil {
			return err
		}
		if err := w.Add(f.index, append([]float64(nil), f.values...), 1); err != nil {
			return err
		}
	}
	return w.Commit()
}

func sparseShape(rows int) Shape { return Shape{Layout: Layout{Rows: rows}, IndexMemory: 4 << 20} }

func newStore(t testing.TB, opt WriterOptions, shape Shape, features []feature) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "store")
	must(t, write(t.Context(), path, opt, shape, features))
	return path
}

// read verifies a store, and returns its nonzero values.
func read(ctx context.Context, path string) (features []feature, err error) {
	s, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = s.Close() }()
	if err := s.Verify(ctx, nil); err != nil {
		return nil, err
	}
	r := s.NewReader()
	for i := range s.Info().Chunks {
		c, err := r.Chunk(i)
		if err != nil {
			return nil, err
		}
		for k := range c.Count {
			column, err := c.Clone(aligned(nil, c.Bytes())).Column(k)
			if err != nil {
				return nil, err
			}
			var f feature
			for at, v := range column.Values(nil) {
				if v != 0 {
					f.index, f.values = append(f.index, uint32(column.Row(at))), append(f.values, v)
				}
			}
			features = append(features, f)
		}
	}
	return features, nil
}

func names(t testing.TB, dir string) (names []string) {
	entries, err := os.ReadDir(dir)
	must(t, err)
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}
