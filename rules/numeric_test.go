package rules_test

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/dass-lasso/dass/rules"
)

// The tests' arithmetic shares nothing with the package's kernels.

func dot(x, y []float64) float64 { return floats.Dot(x, y) }
func norm(x []float64) float64   { return floats.Norm(x, 2) }

func times(a float64, x []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(x)), a, x)
}

// plus returns x + a·y.
func plus(x []float64, a float64, y []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, a, y)
}

func unit(x []float64) []float64 { return times(1/norm(x), x) }

func gaussian(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func products(r rules.Region, b []float64) (with []float64) {
	for _, v := range r.Vectors() {
		with = append(with, dot(v, b))
	}
	return with
}

func bound(r rules.Region, b []float64) float64 { return r.Bound(products(r, b), norm(b)) }

// near is false for NaN.
func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance }

// maximise finds the largest bᵀθ in the ball and the half-spaces by the ellipsoid
// method, which knows nothing of their geometry. It returns the value at a point
// of the region, or −∞ if it met none.
func maximise(b []float64, ball rules.Ball, planes ...rules.HalfSpace) float64 {
	n := float64(len(b))
	centre, axes, best := times(1, ball.Centre), make([][]float64, len(b)), math.Inf(-1)
	for i := range axes {
		axes[i] = make([]float64, len(b))
		axes[i][i] = ball.Radius
	}
	along, grow := make([]float64, len(b)), n/math.Sqrt(n*n-1)
	for range 40 * len(b) * len(b) {
		var away []float64 // the direction in which the maximiser is not
		if offset := plus(centre, -1, ball.Centre); norm(offset) > ball.Radius {
			away = offset
		}
		for _, h := range planes {
			if dot(h.Normal, centre) > h.Offset {
				away = h.Normal
			}
		}
		if away == nil {
			best, away = max(best, dot(b, centre)), times(-1, b)
		}
		for i, axis := range axes {
			along[i] = dot(axis, away)
		}
		if norm(along) == 0 {
			break
		}
		floats.Scale(1/norm(along), along)
		shift := make([]float64, len(b))
		for i, axis := range axes {
			floats.AddScaled(shift, along[i], axis)
		}
		floats.AddScaled(centre, -1/(n+1), shift)
		for i, axis := range axes {
			floats.Scale(grow, axis)
			floats.AddScaled(axis, (n/(n+1)-grow)*along[i], shift)
		}
	}
	return best
}
