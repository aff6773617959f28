package penalty

import (
	"math"
	"slices"
)

// Limits is the Constraint that keeps coefficients between Lower ≤ 0 and Upper ≥ 0. Each is
// empty for no limit, or has one for all features, or one for each.
type Limits struct{ Lower, Upper []float64 }

func limitOf(limits []float64, feature int, none float64) float64 {
	switch len(limits) {
	case 0:
		return none
	case 1:
		return limits[0]
	}
	return limits[feature]
}

// Interval implements Constraint.
func (l *Limits) Interval(feature int) Interval {
	return Interval{limitOf(l.Lower, feature, Line.Lower), limitOf(l.Upper, feature, Line.Upper)}
}

// Clip implements Constraint.
func (l *Limits) Clip(first int, products []float32) {
	for k, c := range products {
		if l.Interval(first+k).Stops(0, float64(c)) {
			products[k] = 0
		}
	}
}

// Conic implements Constraint.
func (l *Limits) Conic() bool {
	finite := func(limit float64) bool { return limit != 0 && !math.IsInf(limit, 0) }
	return !slices.ContainsFunc(l.Lower, finite) && !slices.ContainsFunc(l.Upper, finite)
}
