package report

import (
	"math"
	"slices"
)

const (
	// unseen is a relative difference that is above rounding error, and far below a pixel.
	unseen = 1e-9
	// A logarithmic axis stays within this range, so that its ends and ticks are finite
	// and not zero.
	leastDrawn, mostDrawn = 1e-300, 1e300
)

// A scale maps values to shares of an axis. It is reversed if from > to.
type scale struct {
	from, to float64 // as logarithms, if log
	log      bool
	ticks    []float64
}

// at returns v's share of the axis, from 0 to 1 whatever v is. Zero lies at the
// low end of a logarithmic axis.
func (s scale) at(v float64) float64 {
	if s.log {
		v = math.Log10(max(v, 0))
	}
	share := (v - s.from) / (s.to - s.from)
	if math.IsNaN(share) {
		return 0.5
	}
	return min(max(share, 0), 1)
}

func (s scale) reversed() scale {
	s.from, s.to = s.to, s.from
	return s
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is not below step.
func roundStep(step float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(step)))
	for _, m := range []float64{1, 2, 5} {
		if m*power*nudge >= step {
			return m * power
		}
	}
	return 10 * power
}

// linear spans low to high, with ticks at least leastStep apart.
func linear(low, high, leastStep float64) scale {
	s := scale{from: low, to: high}
	if low == high {
		s.ticks = []float64{low}
		return s
	}
	step := roundStep(max((high-low)/6, leastStep))
	for i := range 8 {
		if tick := (math.Ceil(low/step-unseen) + float64(i)) * step; tick <= high+step*unseen {
			s.ticks = append(s.ticks, tick)
		}
	}
	return s
}

// logarithmic spans low to high, which are positive.
func logarithmic(low, high float64) scale {
	s := scale{from: math.Log10(low), to: math.Log10(high), log: true}
	span, multiples := s.to-s.from, []float64{1}
	if span < 0.8 {
		s.ticks = linear(low, high, 0).ticks
		return s
	} else if span < 2.1 {
		multiples = []float64{1, 2, 5}
	}
	stride := int(span/5.5) + 1
	for exponent := int(math.Floor(s.from)); exponent <= int(math.Ceil(s.to)); exponent++ {
		for _, m := range multiples {
			if tick := m * math.Pow10(exponent); exponent%stride == 0 && low <= tick*nudge && tick <= high*nudge {
				s.ticks = append(s.ticks, tick)
			}
		}
	}
	return s
}

// bounds returns the least and the greatest of the finite values, or zeros.
func bounds(values []float64) (low, high float64) {
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	if len(values) == 0 {
		return 0, 0
	}
	return slices.Min(values), slices.Max(values)
}

// lambdaScale falls from left to right, as a path is solved.
func lambdaScale(lambdas ...[]float64) scale {
	low, high := bounds(slices.Concat(lambdas...))
	if low > 0 {
		return logarithmic(low, high).reversed()
	}
	return linear(low, high, 0).reversed()
}

// valueScale spans the values, with a margin except at zero.
func valueScale(leastStep float64, values ...[]float64) scale {
	low, high := bounds(slices.Concat(values...))
	margin := high/25 - low/25
	if low != 0 {
		low -= margin
	}
	return linear(low, high+margin, leastStep)
}

// magnitudeScale is logarithmic, with a place below the rest for zero if it occurs.
func magnitudeScale(values ...[]float64) scale {
	all := slices.Concat(values...)
	positive := slices.DeleteFunc(slices.Clone(all), func(v float64) bool { return v <= 0 })
	low, high := bounds(positive)
	if high == 0 {
		return linear(0, 1, 1)
	}
	s := logarithmic(math.Pow10(int(math.Floor(math.Log10(max(low*nudge, leastDrawn))))), min(high, mostDrawn)*2)
	if len(positive) < len(all) {
		s.from, s.ticks = s.from-(s.to-s.from)/8, append(s.ticks, 0)
	}
	return s
}
