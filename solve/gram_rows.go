package solve

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/team"
)

// The Gram matrix of sparse features is far cheaper as a sum over rows of outer
// products, Σ h_i·x_i·x_iᵀ, since only pairs that share a row cost anything.

// outerEntries is about how many values are transposed at a time.
const outerEntries = 1 << 15

type rowEntry struct {
	feature int32
	value   float64
}

// Rough nanoseconds for each value that is transposed, and each pair in one row.
const perTransposed, perPair = 8, 1.5

// sampledRows are enough to tell how many pairs all rows hold.
const sampledRows = 1 << 14

// byRowsCost returns the work of fillByRows for the movable features, which have this
// many values. It is infinite if that does not apply.
func (g *gram) byRowsCost(values float64) float64 {
	s := g.s
	for j, f := range s.features {
		if s.layers() > 1 || g.wanted(j) && (f.Coding != nil || f.Dense() && j >= len(s.Free)) {
			return math.Inf(1)
		}
	}
	if g.byRowsRate == 0 {
		counts := s.image[:min(s.Rows, sampledRows)]
		clear(counts)
		for j, f := range s.features {
			for k := 0; k < len(f.Index) && int(f.Index[k]) < len(counts) && g.wanted(j); k++ {
				counts[f.Index[k]]++
			}
		}
		pairs := kernel.Dot(counts, counts) / 2 * float64(s.Rows) / float64(len(counts))
		g.byRowsRate = (1 + pairs) / (values * values)
	}
	return values * (perTransposed + perPair*g.byRowsRate*values)
}

// fillByRows computes all entries, which must be zero. Workers take a range of rows
// each, as far as there is memory for their partial sums.
func (g *gram) fillByRows(ctx context.Context) {
	s, order, values := g.s, len(g.features), 0
	for _, f := range g.features {
		values += f.Len()
	}
	h, total := s.curvature(g.residual, 0, 0), float64(s.Rows)
	if h != nil {
		total = kernel.Sum(h)
	}
	room := (s.matrixMemory() - 2*g.bytes(order)) / (g.bytes(order) + 32*outerEntries)
	parts := make([]outerSum, max(1, min(s.Workers, 1+int(room), values/outerEntries)))
	step := max(1, int(float64(s.Rows)*outerEntries/float64(values)))
	team.Run(len(parts), func(i int) {
		part := &parts[i]
		*part = outerSum{features: g.features, h: h, lower: g.rows, sums: make([]float64, order), next: make([]int, order)}
		if i > 0 {
			part.lower = make([][]float64, order)
			for a := range part.lower {
				part.lower[a] = make([]float64, a+1)
			}
		}
		top, end := team.Share(i, len(parts), s.Rows)
		part.skipTo(top)
		for ; top < end && ctx.Err() == nil; top += step {
			part.add(top, min(top+step, end))
		}
	})
	for a, f := range g.features {
		g.sums[a][0] = -f.Mean * total
		for i, part := range parts {
			g.sums[a][0] += part.sums[a]
			if i > 0 {
				kernel.Axpy(1, part.lower[a], g.rows[a])
			}
		}
		uncentredSum := g.sums[a][0] + f.Mean*total
		for b, other := range g.features[:a+1] {
			g.rows[a][b] -= other.Mean*uncentredSum + f.Mean*g.sums[b][0]
		}
	}
}

// An outerSum gathers Σh·xxᵀ, in a lower triangle, and Σh·x.
type outerSum struct {
	features []*Feature
	h, sums  []float64
	lower    [][]float64
	next     []int // each feature's first value that has not been added

	parts   []Column // of the features, within the rows at hand
	ends    []int32
	entries []rowEntry
	values  []float64
}

// skipTo leaves out the rows before top.
func (o *outerSum) skipTo(top int) {
	for j, f := range o.features {
		o.next[j] = top
		if !f.Dense() {
			o.next[j], _ = slices.BinarySearch(f.Index, uint32(top))
		}
	}
}

// add adds the rows from top up to end.
func (o *outerSum) add(top, end int) {
	o.transpose(top, end)
	start := int32(0)
	for i, end := range o.ends[:end-top] {
		entries, h := o.entries[start:end], 1.0
		start = end
		if o.h != nil {
			h = o.h[top+i]
		}
		for k := 0; k < len(entries) && h != 0; k++ {
			j, scale := int(entries[k].feature), h*entries[k].value
			o.sums[j] += scale
			row := o.lower[j]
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
	for j, f := range o.features {
		from, to := o.next[j], end
		if !f.Dense() {
			for to = from; to < len(f.Index) && int(f.Index[to]) < end; {
				to++
			}
		}
		o.next[j] = to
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
