package penalty

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func randomLimits(rng *rand.Rand) Interval {
	ends := []float64{0, 0.3, 1, math.Inf(1)}
	return Interval{-ends[rng.IntN(4)], ends[rng.IntN(4)]}
}

func TestNoFeasiblePointBeatsTheProximalStep(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 500 {
		p, in, level := Penalty{Tau: 1, Ungrouped: trial%4 == 0}, randomLimits(rng), 2*rng.Float64()
		x := []float64{2 * rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}[:1+trial%3]
		objective := func(w []float64) float64 {
			distance := floats.Distance(w, x, 2)
			return distance*distance/2 + level*p.Own(w, floats.Norm(w, 2))
		}
		w := slices.Clone(x)
		p.Prox(w, []Interval{in}, 1, level)
		for range 100 {
			other := slices.Clone(w)
			for k := range other {
				other[k] = min(max(other[k]+0.01*rng.NormFloat64(), in.Lower), in.Upper)
			}
			if !in.Contains(slices.Min(w)) || !in.Contains(slices.Max(w)) || objective(other) < objective(w)-1e-12 {
				t.Fatalf("%v within %v at the level %v: got %v, and %v is better", x, in, level, w, other)
			}
		}
		// At the step's end, x − w is a subgradient, so the gap closes.
		c := floats.SubTo(make([]float64, len(x)), x, w)
		aligned := floats.Dot(c, w)
		charge := p.Absorb(c, w, in, level)
		if gap := level*p.Own(w, floats.Norm(w, 2)) - aligned + charge; p.Size(c, in) > level+1e-9 || math.Abs(gap) > 1e-9 {
			t.Fatalf("%v within %v at the level %v: the size is %v, and the gap %v", x, in, level, p.Size(c, in), gap)
		}
	}
}

func TestRidgeGapIsTheDistanceFromTheBestCoefficient(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		in, kappa, c := randomLimits(rng), 0.5+rng.Float64(), rng.NormFloat64()
		value := func(w float64) float64 { return kappa*w*w/2 - c*w }
		w, least := in.Clamp(rng.NormFloat64()), 0.0
		for step := -10_000; step <= 10_000; step++ {
			least = min(least, value(in.Clamp(float64(step)/1000)))
		}
		if got, want := RidgeGap(w, c, kappa, in)/(2*kappa), value(w)-least; math.Abs(got-want) > 1e-6 {
			t.Fatalf("w = %v, c = %v, κ = %v within %v: %v, want %v", w, c, kappa, in, got, want)
		}
	}
}

func TestClipZeroesOnlyWhatPushesAgainstAnEndAtZero(t *testing.T) {
	limits := &Limits{Lower: []float64{-9, 0, -1, 0, -1}, Upper: []float64{9, 1, 0, 1, 1}}
	products := []float32{-1, 2, 3, -4}
	if limits.Clip(1, products); !slices.Equal(products, []float32{0, 0, 3, -4}) || limits.Conic() {
		t.Errorf("got %v", products)
	}
}
