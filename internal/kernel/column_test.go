package kernel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/kernel/columntest"
)

func TestEveryKindOfColumnAgreesWithDenseArrays(t *testing.T) {
	for name, kind := range columntest.Kinds() {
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
