package kernel

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
)

// maxNorm keeps products of two features, and their sums, within float64.
const maxNorm = 1e100

// NormInRange reports whether a norm is one that a feature may have, apart from 0. The squares
// behind such a norm have neither overflowed nor vanished.
func NormInRange(norm float64) bool { return norm >= 1/maxNorm && norm <= maxNorm }

// RobustNorm is Norm for values of any size.
func RobustNorm(values []float64) float64 {
	if norm := Norm(values); norm > 1/maxNorm && norm < maxNorm {
		return norm
	}
	return floats.Norm(values, 2) // slower, but the squares cannot overflow
}

// CheckNorm refuses a feature that is too large or too small to compute with.
func CheckNorm(feature int, norm float64) error {
	if norm == 0 || NormInRange(norm) {
		return nil
	}
	return fmt.Errorf("feature %d has norm %g, which must be 0 or between %g and %g; rescale the data", feature+1, norm, 1/maxNorm, maxNorm)
}
