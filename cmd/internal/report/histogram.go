package report

import (
	"iter"
	"math"
)

const (
	leastExponent = -18
	decades       = 36
	cellsInDecade = 900
)

// A histogram counts values by their first three digits, so whole numbers below
// 1,000 are exact. Its first cell is for zero and below.
type histogram struct {
	cells       [1 + decades*cellsInDecade]uint32
	count       int
	least, most float64
}

// nudge lifts a round decimal over the rounding error that may put it below itself.
const nudge = 1 + 1e-12

func (h *histogram) add(v float64) {
	h.count++
	if h.count == 1 {
		h.least, h.most = v, v
	}
	h.least, h.most = min(h.least, v), max(h.most, v)
	cell := 0
	if v > 0 {
		v = min(max(v, math.Pow10(leastExponent)), 0.999*math.Pow10(leastExponent+decades)) * nudge
		exponent := int(math.Floor(math.Log10(v)))
		digits := min(max(int(v/math.Pow10(exponent-2)), 100), 999)
		cell = 1 + (exponent-leastExponent)*cellsInDecade + digits - 100
	}
	h.cells[cell]++
}

// all yields the values, cut to three digits, in rising order with their counts.
func (h *histogram) all() iter.Seq2[float64, int] {
	return func(yield func(float64, int) bool) {
		for cell, count := range h.cells[:] {
			if count == 0 {
				continue
			}
			v := 0.0
			if cell > 0 {
				v = float64(100+(cell-1)%cellsInDecade) * math.Pow10((cell-1)/cellsInDecade+leastExponent-2)
			}
			if !yield(v, int(count)) {
				return
			}
		}
	}
}

// quantile returns the least value that a share q of all does not exceed.
func (h *histogram) quantile(q float64) float64 {
	seen := 0
	for v, count := range h.all() {
		seen += count
		if float64(seen) >= q*float64(h.count) {
			return v
		}
	}
	return 0
}
