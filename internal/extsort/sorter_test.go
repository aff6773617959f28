package extsort

import (
	"errors"
	"math/rand/v2"
	"os"
	"testing"
)

func TestVectorsEqualTheSumOfTheirEntries(t *testing.T) {
	for name, c := range map[string]struct {
		entries, keys, length int
		value                 func(*rand.Rand) float64
	}{
		"nothing":             {0, 3, 5, nil},
		"counts, many passes": {300_000, 5000, 200_000, func(r *rand.Rand) float64 { return float64(r.IntN(9)) }},
		"repeats that cancel": {200_000, 2, 50, func(r *rand.Rand) float64 { return float64(r.IntN(3) - 1) }},
		"doubles":             {30_000, 7, 9000, func(r *rand.Rand) float64 { return float64(r.Int64N(1<<40)) / 1024 }},
	} {
		t.Run(name, func(t *testing.T) {
			dir, rng := t.TempDir(), rand.New(rand.NewPCG(1, 1))
			s := New(t.Context(), dir, MinMemory)
			want := map[[2]uint32]float64{}
			for range c.entries {
				at, v := [2]uint32{rng.Uint32N(uint32(c.keys)), rng.Uint32N(uint32(c.length))}, c.value(rng)
				s.Add(at[0], at[1], v)
				want[at] += v
				if want[at] == 0 {
					delete(want, at)
				}
			}
			vectors, err := s.Sort()
			if err != nil {
				t.Fatal(err)
			}
			got := 0
			for key := range uint32(c.keys) {
				index, values, err := vectors.Next()
				if err != nil {
					t.Fatal(err)
				}
				for k, i := range index {
					if values[k] != want[[2]uint32{key, i}] || k > 0 && i <= index[k-1] {
						t.Fatalf("vector %d, element %d: %v, want %v", key, i, values[k], want[[2]uint32{key, i}])
					}
				}
				got += len(index)
			}
			if got != len(want) {
				t.Errorf("%d entries, want %d", got, len(want))
			}
			if err := s.Close(); err != nil {
				t.Fatal(err)
			}
			if left, _ := os.ReadDir(dir); len(left) > 0 {
				t.Errorf("left %v", left)
			}
		})
	}
}

func TestMaxLen(t *testing.T) {
	s := New(t.Context(), t.TempDir(), MinMemory)
	defer func() { _ = s.Close() }()
	for i := range uint32(20_000) {
		s.Add(0, i, 1)
	}
	vectors, err := s.Sort()
	if err != nil {
		t.Fatal(err)
	}
	vectors.MaxLen = 10_000
	if _, _, err := vectors.Next(); !errors.Is(err, ErrTooLong) {
		t.Errorf("got %v, want ErrTooLong", err)
	}
}
