package solve

import (
	"context"
	"math"
	"slices"
	"sync"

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
	counts := q.s[:min(q.p.Rows, max(1<<15, q.p.Rows/16))] // enough rows to go by
	for _, f := range features {
		for _, i := range f.Index {
			if int(i) >= len(counts) {
				break
			}
			counts[i]++
		}
		cost += 8 * float64(f.Len())
	}
	cost += 0.6 * kernel.Dot(counts, counts) * float64(q.p.Rows) / float64(len(counts))
	clear(counts)
	return cost
}

// fillByRows computes all entries. Workers take a range of rows each, as far as
// there is memory for their partial sums.
func (g *gram) fillByRows(ctx context.Context, q *hessian, features []*Feature) {
	p, order, total := q.p, g.order, 0
	for _, f := range features {
		total += f.Len()
	}
	room := (p.Memory - p.Matrices()) / int64(8*order*order+32*outerEntries)
	parts := make([]outerSum, max(1, min(p.Workers, 1+int(room), total/outerEntries)))
	var wg sync.WaitGroup
	for i := range parts {
		part := &parts[i]
		*part = outerSum{features: features, h: q.h, lower: g.entries, sums: make([]float64, order)}
		if clear(g.entries); i > 0 {
			part.lower = make([]float64, order*order)
		}
	}
	step := max(16, int(float64(p.Rows)*outerEntries/float64(total)))
	for i := range parts {
		wg.Go(func() {
			for top, end := p.Rows*i/len(parts), p.Rows*(i+1)/len(parts); top < end && ctx.Err() == nil; top += step {
				parts[i].add(top, min(top+step, end))
			}
		})
	}
	wg.Wait()
	sums, weight := parts[0].sums, float64(p.Rows)
	for _, part := range parts[1:] {
		kernel.Axpy(1, part.lower, g.entries)
		kernel.Axpy(1, part.sums, sums)
	}
	if q.h != nil {
		weight = kernel.Sum(q.h)
	}
	for j, f := range features {
		for i, other := range features[:j+1] {
			a, b := q.centre(f), q.centre(other)
			g.set(j, i, g.row(j)[i]-a*sums[i]-b*sums[j]+a*b*weight)
		}
	}
}

// An outerSum gathers Σh·xxᵀ, in a lower triangle, and Σh·x.
type outerSum struct {
	features       []*Feature
	h, lower, sums []float64

	parts   []Column // of the features, within the rows at hand
	ends    []int32
	entries []rowEntry
	values  []float64
}

// add adds the rows from top up to end.
func (o *outerSum) add(top, end int) {
	o.transpose(top, end)
	order, start := len(o.sums), int32(0)
	for i, end := range o.ends[:end-top] {
		entries, h := o.entries[start:end], 1.0
		if start = end; o.h != nil {
			h = o.h[top+i]
		}
		for k := 0; k < len(entries) && h != 0; k++ {
			j, scale := int(entries[k].feature), h*entries[k].value
			o.sums[j] += scale
			row := o.lower[j*order:][:order]
			for _, e := range entries[:k+1] {
				row[e.feature] += scale * e.value
			}
		}
	}
}

// transpose sorts the values in those rows by row, and sets where each row ends.
func (o *outerSum) transpose(top, end int) {
	o.ends, o.parts = kernel.Zeroed(o.ends, end-top+1), o.parts[:0]
	ends := o.ends
	for _, f := range o.features {
		from, to := top, end
		if !f.Dense() {
			from, _ = slices.BinarySearch(f.Index, uint32(top))
			to, _ = slices.BinarySearch(f.Index, uint32(end))
		}
		part := f.Slice(from, to)
		if f.Dense() {
			part.Index = make([]uint32, end-top)
			for k := range part.Index {
				part.Index[k] = uint32(top + k)
			}
		}
		for _, i := range part.Index {
			ends[int(i)-top+1]++
		}
		o.parts = append(o.parts, part)
	}
	for i := range end - top {
		ends[i+1] += ends[i]
	}
	o.entries = kernel.Resize(o.entries, int(ends[end-top]))
	for j := range o.parts {
		o.values = o.parts[j].Values(o.values)
		for k, i := range o.parts[j].Index {
			o.entries[ends[int(i)-top]] = rowEntry{int32(j), o.values[k]}
			ends[int(i)-top]++
		}
	}
}
