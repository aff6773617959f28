package kernel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/kernel/columntest"
)

func as[T kernel.Number](values []float64) []T {
	narrow := make([]T, len(values))
	kernel.Cast(narrow, values)
	return narrow
}

// sparse returns a kind that holds a third of the values, and only the nonzero ones.
func sparse(kind columntest.Kind) columntest.Kind {
	return columntest.Kind{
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

// callsOf packs values of 0, 1 and 2. Any other stands for a missing call.
func callsOf(values []float64) kernel.Calls {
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

func drawCall(rng *rand.Rand) float64 { return []float64{0, 0, 1, 2, 0.7}[rng.IntN(5)] }

func TestEveryKindOfColumnAgreesWithDenseArrays(t *testing.T) {
	kinds := map[string]columntest.Kind{
		"bytes": {
			Draw: func(rng *rand.Rand) float64 { return float64(rng.IntN(256)) },
			Make: func(_ *testing.T, v []float64) kernel.Column { return kernel.Column{U8: as[uint8](v)} },
		},
		"singles": {
			Draw: func(rng *rand.Rand) float64 { return float64(float32(rng.NormFloat64())) },
			Make: func(_ *testing.T, v []float64) kernel.Column { return kernel.Column{F32: as[float32](v)} },
		},
		"doubles": {
			Draw: (*rand.Rand).NormFloat64,
			Make: func(_ *testing.T, v []float64) kernel.Column { return kernel.Column{F64: v} },
		},
	}
	for _, name := range []string{"bytes", "singles", "doubles"} {
		kinds["sparse "+name] = sparse(kinds[name])
	}
	kinds["sparse ones"] = sparse(columntest.Kind{
		Draw: func(*rand.Rand) float64 { return 1 },
		Make: func(*testing.T, []float64) kernel.Column { return kernel.Column{} },
	})
	kinds["calls"] = columntest.Kind{
		Draw: drawCall,
		Make: func(_ *testing.T, values []float64) kernel.Column { return kernel.Column{Coding: new(callsOf(values))} },
	}
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) { columntest.Check(t, kind) })
	}
}

func TestExpAndLogAgreeWithTheStandardLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	x := []float64{0, math.Inf(-1), -1e300, -499.9, -1e-300}
	for range 10_000 {
		x = append(x, -math.Exp(3*rng.NormFloat64()))
	}
	exps, logs := slices.Clone(x), make([]float64, len(x))
	kernel.ExpNegative(exps, x)
	kernel.Log1pUnit(logs, exps)
	for i, v := range x {
		if !(math.Abs(exps[i]-math.Exp(v)) <= 0x1p-51*exps[i]+1e-217 && math.Abs(logs[i]-math.Log1p(exps[i])) <= 0x1p-50*logs[i]) {
			t.Fatalf("at %v: exp %v, want %v; log %v, want %v", v, exps[i], math.Exp(v), logs[i], math.Log1p(exps[i]))
		}
	}
	x[0] = math.NaN()
	kernel.ExpNegative(x, x)
	if !math.IsNaN(x[0]) {
		t.Errorf("NaN became %v", x[0])
	}
}
