package columntest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/internal/kernel"
)

// Kinds returns every way in which dass itself holds a feature.
func Kinds() map[string]Kind {
	kinds := map[string]Kind{
		"bytes": {
			Draw: func(rng *rand.Rand) float64 { return float64(rng.IntN(256)) },
			Make: func(_ *testing.T, v []float64) kernel.Column { return kernel.Column{Scale: 1, U8: as[uint8](v)} },
		},
		"singles": {
			Draw: func(rng *rand.Rand) float64 { return float64(float32(rng.NormFloat64())) },
			Make: func(_ *testing.T, v []float64) kernel.Column { return kernel.Column{Scale: 1, F32: as[float32](v)} },
		},
		"doubles": {
			Draw: (*rand.Rand).NormFloat64,
			Make: func(_ *testing.T, v []float64) kernel.Column { return kernel.Column{Scale: 1, F64: v} },
		},
		"calls": {
			Draw: DrawCall,
			Make: func(_ *testing.T, v []float64) kernel.Column { return kernel.Column{Scale: 1, Coding: new(CallsOf(v))} },
		},
		"sparse ones": sparse(Kind{
			Draw: func(*rand.Rand) float64 { return 1 },
			Make: func(*testing.T, []float64) kernel.Column { return kernel.Column{Scale: 1} },
		}),
	}
	for _, name := range []string{"bytes", "singles", "doubles"} {
		kinds["sparse "+name] = sparse(kinds[name])
	}
	return kinds
}

func as[T kernel.Number](values []float64) []T {
	narrow := make([]T, len(values))
	kernel.Cast(narrow, values)
	return narrow
}

// sparse returns a kind that holds a third of the values, and only the nonzero ones.
func sparse(kind Kind) Kind {
	return Kind{
		Draw: func(rng *rand.Rand) float64 { return float64(rng.IntN(3)/2) * kind.Draw(rng) },
		Make: func(t *testing.T, values []float64) kernel.Column {
			var index []uint32
			for i, v := range values {
				if v != 0 {
					index = append(index, uint32(i))
				}
			}
			c := kind.Make(t, slices.DeleteFunc(values, func(v float64) bool { return v == 0 }))
			c.Index = index
			return c
		},
	}
}

// CallsOf packs values of 0, 1 and 2. Any other stands for a missing call.
func CallsOf(values []float64) kernel.Calls {
	c := kernel.Calls{Packed: make([]byte, kernel.PackedBytes(len(values))), Rows: len(values)}
	for i, v := range values {
		code := byte(v)
		if v != math.Trunc(v) {
			code, c.Mean = kernel.MissingCall, v
		}
		kernel.SetCall(c.Packed, i, code)
	}
	return c
}

// DrawCall returns a value for CallsOf.
func DrawCall(rng *rand.Rand) float64 { return []float64{0, 0, 1, 2, 0.7}[rng.IntN(5)] }
