package penalty

import "math"

// An Interval holds the values that a coefficient may take, of which 0 is always one.
type Interval struct{ Lower, Upper float64 }

// Line is the Interval of a coefficient that may be anything.
var Line = Interval{math.Inf(-1), math.Inf(1)}

// Contains reports whether w is a finite number in the interval.
func (in Interval) Contains(w float64) bool {
	return w >= in.Lower && w <= in.Upper && !math.IsInf(w, 0)
}

// endRounding is a few roundings. A coefficient that is so near an end was meant to be at it.
const endRounding = 0x1p-49

// Clamp returns the nearest value in the interval, or the end that w is within rounding of.
func (in Interval) Clamp(w float64) float64 {
	switch {
	case w >= in.Upper*(1-endRounding):
		return in.Upper
	case w <= in.Lower*(1-endRounding):
		return in.Lower
	}
	return w
}

// Stops reports whether w is at an end, against which the product c pushes it.
func (in Interval) Stops(w, c float64) bool { return c > 0 && w >= in.Upper || c < 0 && w <= in.Lower }

// A Constraint keeps the coefficients of each of the dictionary's features in an Interval.
type Constraint interface {
	Interval(feature int) Interval
	// Clip zeroes each product, of the features from first on, that pushes a zero coefficient
	// against an end.
	Clip(first int, products []float32)
	// Conic reports that every end is 0 or infinite. The dual points are then those of a
	// convex set, as they are without a constraint.
	Conic() bool
}

// NonNegative is the Constraint that allows no coefficient below 0.
type NonNegative struct{}

// Interval implements Constraint.
func (NonNegative) Interval(int) Interval { return Interval{0, math.Inf(1)} }

// Clip implements Constraint.
func (NonNegative) Clip(_ int, products []float32) {
	for k, c := range products {
		products[k] = max(c, 0)
	}
}

// Conic implements Constraint.
func (NonNegative) Conic() bool { return true }
