// Package rules is the geometry of screening: regions known to hold the dual
// optimum θ̂, and the rules that choose them. A feature b is zero in the solution
// if bᵀθ < 1 and −bᵀθ < 1 throughout such a region. It does no I/O.
//
// Most programs need only a [Rule], to put in the options of package dass.
//
// Equation numbers are those of Xiang, Wang and Ramadge, "Screening tests for
// lasso problems". Features may have any norm.
package rules

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A Region is a set of dual points.
type Region interface {
	// Vectors returns the vectors whose products with a feature Bound needs.
	Vectors() [][]float64
	// Bound returns an upper bound on bᵀθ over the region, from b's products with
	// Vectors and its norm. It is never NaN.
	Bound(products []float64, norm float64) float64
	// Enclosure returns a ball that holds the region.
	Enclosure() Ball
}

const (
	// rejectionMargin keeps an active feature, which sits exactly on the threshold, from
	// being rejected by rounding.
	rejectionMargin = 1e-9
	// roundoff is the relative error allowed for in a product of two vectors or a
	// difference of squares: about a thousand roundings of a float64.
	roundoff = 1e-13
)

// Rejects reports whether the region proves a feature's weight to be zero. It
// may change the signs of the products.
func Rejects(r Region, products []float64, norm float64, nonNegative bool) bool {
	if !(r.Bound(products, norm) < 1-rejectionMargin) {
		return false
	}
	kernel.Scale(-1, products)
	return nonNegative || r.Bound(products, norm) < 1-rejectionMargin
}

// otherSide returns an upper bound on √(hypotenuse² − side²).
func otherSide(hypotenuse, side float64) float64 {
	return math.Sqrt(max(0, (hypotenuse-side)*(hypotenuse+side)) + roundoff*hypotenuse*hypotenuse)
}

// combine returns a·x + b·y.
func combine(a float64, x []float64, b float64, y []float64) []float64 {
	sum := make([]float64, len(x))
	kernel.Axpy(a, x, sum)
	kernel.Axpy(b, y, sum)
	return sum
}

// distance returns ‖a·x − y‖.
func distance(a float64, x, y []float64) float64 {
	var squares float64
	for i, v := range x {
		d := a*v - y[i]
		squares += d * d
	}
	return math.Sqrt(squares)
}
