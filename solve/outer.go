package solve

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// The Gram matrix of sparse features is far cheaper as a sum over rows of outer
// products, Σ h_i·x_i·x_iᵀ, since only pairs that share a row cost anything.

// outerEntries is about how many values are transposed at a time.
const outerEntries = 1 << 15

type rowEntry struct {
	feature int32
	value   float64
}

// outerCost returns the work of fillByRows, which is infinite if that does not
// apply. It needs s to be zero, and leaves it so.
func (q *hessian) outerCost(features []*Feature) (cost float64) {
	if gramWidth(q.p.Model) > 1 {
		return math.Inf(1)
	}
	for _, f := range features {
		// Centring comes afterwards here, which a large mean would not survive.
		if f.Dense() && f.Number >= 0 || math.Abs(q.centre(f))*math.Sqrt(float64(q.p.Rows)) > 100*f.Norm {
			return math.Inf(1)
		}
	}
	counts := q.s[:q.p.Rows]
	for _, f := range features {
		for _, i := range f.Index {
			counts[i]++
		}
		cost += 8 * float64(f.Len())
	}
	cost += kernel.Dot(counts, counts) * 0.6
	clear(counts)
	return cost
}

// fillByRows computes all entries.
func (g *gram) fillByRows(ctx context.Context, q *hessian, features []*Feature) {
	clear(g.entries)
	total := 0
	for _, f := range features {
		total += f.Len()
	}
	rows := q.p.Rows
	step := max(16, int(float64(rows)*outerEntries/float64(total)))
	from, to := make([]int, len(features)), make([]int, len(features))
	sums, weight := make([]float64, len(features)), float64(rows)
	if q.h != nil {
		weight = kernel.Sum(q.h)
	}
	var ends []int32
	var entries []rowEntry
	for top := 0; top < rows && ctx.Err() == nil; top += step {
		height := min(step, rows-top)
		ends = kernel.Zeroed(ends, height+1)
		for j, f := range features {
			if from[j], to[j] = to[j], top+height; !f.Dense() {
				to[j], _ = slices.BinarySearch(f.Index, uint32(top+height))
			}
			for k := from[j]; k < to[j]; k++ {
				ends[f.Row(k)-top+1]++
			}
		}
		for i := range height {
			ends[i+1] += ends[i]
		}
		entries = kernel.Resize(entries, int(ends[height]))
		for j, f := range features {
			part := f.Slice(from[j], to[j])
			q.x = part.Values(q.x)
			for k, v := range q.x {
				i := f.Row(from[j]+k) - top
				entries[ends[i]] = rowEntry{int32(j), v}
				ends[i]++
			}
		}
		start := int32(0)
		for i, end := range ends[:height] {
			h := 1.0
			if q.h != nil {
				h = q.h[top+i]
			}
			g.addOuter(entries[start:end], h, sums)
			start = end
		}
	}
	for j, f := range features {
		for i, other := range features[:j+1] {
			a, b := q.centre(f), q.centre(other)
			g.set(j, i, g.row(j)[i]-a*sums[i]-b*sums[j]+a*b*weight)
		}
	}
}

// addOuter adds one row to the lower triangle, and to the weighted sums.
func (g *gram) addOuter(entries []rowEntry, h float64, sums []float64) {
	for k := 0; k < len(entries) && h != 0; k++ {
		row, scale := g.row(int(entries[k].feature)), h*entries[k].value
		sums[entries[k].feature] += scale
		for _, e := range entries[:k+1] {
			row[e.feature] += scale * e.value
		}
	}
}
