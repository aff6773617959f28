package stream

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

const (
	// unitRoundoff is the largest relative error in rounding to float32.
	unitRoundoff = 0x1p-24
	// leastBound is so far above float32's least normal number, about 1e-38, that
	// the rounding error allowed for it covers whatever underflows in a product.
	leastBound = 1e-25
)

// Above returns a float32 that is at least v ≥ 0. It is 0 only if v is, and is
// otherwise far enough from 0 to cover any underflow in a product.
//
// Deprecated: It serves only dass's own packages. Use [math.Nextafter32] to round up.
func Above(v float64) float32 {
	if v > 0 && v < leastBound {
		return leastBound
	}
	return float32(v * (1 + 2*unitRoundoff))
}

// roundoff bounds the error of a float32 inner product whose sums have at most
// this many terms, relative to the norms of both sides (Higham, Accuracy and
// Stability of Numerical Algorithms, §3.1).
func roundoff(terms int) float64 {
	const conversions = 16 // covers the roundings of values and scales to float32
	u := float64(terms+conversions) * unitRoundoff
	if u >= 0.5 { // the bound would be 1 or more, which says nothing
		return math.Inf(1)
	}
	return u / (1 - u)
}

// sweepRoundoff is that of a sweep of the columns.
var sweepRoundoff = roundoff(kernel.SweepTerms)
