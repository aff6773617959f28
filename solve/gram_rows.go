package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// Among sparse features only the pairs of values that share a row cost anything. So
// new features are sorted by row, as many as memory allows at a time, and each other
// feature then meets just those that are in its own rows.

// A byRow is some features' values times the curvature, sorted by row and then by slot.
type byRow struct {
	// Row i's entries are from starts[i] up to starts[i+1].
	starts []int32
	slots  []uint16 // counted from the first of the features
	values []float64
}

const (
	// Rough nanoseconds for each row, each value that is sorted, each value of another
	// feature, and each pair of values in one row.
	perSortedRow, perSorted, perMet, perPair = 2, 15, 4, 1.2
	// sortedBytes is the memory of an entry.
	sortedBytes = 10
	// leastSorted entries are too few to count against the budget, and more than
	// mostSorted would no longer stay in any cache.
	leastSorted, mostSorted = 1 << 13, 1 << 21
	// sampledRows are enough to tell how many pairs all rows hold.
	sampledRows = 1 << 13
)

// sortedCapacity returns how many values can be sorted at a time.
func (g *gram) sortedCapacity() int {
	return int(min(max(g.s.Memory/probeShare/sortedBytes, leastSorted), mostSorted))
}

// byRowsCost returns the work of extendByRows for new features with so many values,
// beside old ones with so many. It is infinite if that does not apply.
func (g *gram) byRowsCost(fresh, old float64) float64 {
	s := g.s
	if g.pairRate == 0 {
		g.pairRate = g.samplePairs()
	}
	batches := math.Ceil(fresh / float64(g.sortedCapacity()))
	met := batches*old + (batches+1)/2*fresh
	return batches*perSortedRow*float64(s.Rows) + perSorted*fresh + perMet*met + perPair*g.pairRate*fresh*(old+fresh/2)
}

// samplePairs returns the chance that two of the movable features' values share a row.
func (g *gram) samplePairs() float64 {
	s := g.s
	for j, f := range s.features {
		if s.layers() > 1 || j >= len(s.Free) && f.Dense() {
			return math.Inf(1)
		}
	}
	counts := s.image[:min(s.Rows, sampledRows)]
	clear(counts)
	for _, f := range s.features {
		for k := 0; k < len(f.Index) && int(f.Index[k]) < len(counts); k++ {
			counts[f.Index[k]]++
		}
	}
	values := 1 + kernel.Sum(counts)
	return max(kernel.Dot(counts, counts)/(values*values)*float64(len(counts)), 1) / float64(s.Rows)
}

// extendByRows computes the entries of the slots from first on.
func (g *gram) extendByRows(ctx context.Context, first int) {
	s := g.s
	h, total := s.curvature(g.residual, 0, 0), float64(s.Rows)
	if h != nil {
		total = kernel.Sum(h)
	}
	var sorted byRow
	for from, to := first, first; from < len(g.features) && ctx.Err() == nil; from = to {
		values := 0
		for to < len(g.features) && to-from < math.MaxUint16 && (to == from || values+g.features[to].Len() <= g.sortedCapacity()) {
			values += g.features[to].Len()
			to++
		}
		for k, sum := range sorted.sort(g.features[from:to], values, s.Rows, h) {
			g.sums[from+k][0] = sum - g.features[from+k].Mean*total
		}
		g.meet(ctx, &sorted, from, to)
		for a := from; a < to; a++ { // from the features as they are, to the centred ones
			f := g.features[a]
			uncentred := g.sums[a][0] + f.Mean*total
			for b, other := range g.features[:a+1] {
				if other != nil {
					g.rows[a][b] -= other.Mean*uncentred + f.Mean*g.sums[b][0]
				}
			}
		}
	}
}

// sort takes features that have so many values, and returns Σh·b for each.
func (t *byRow) sort(features []*Feature, count, rows int, h []float64) (sums []float64) {
	t.starts, t.slots, t.values = kernel.Zeroed(t.starts, rows+2), kernel.Resize(t.slots, count), kernel.Resize(t.values, count)
	for _, f := range features {
		f.View(func(c *Column) {
			for k := range c.Len() {
				t.starts[rowOf(c, k)+2]++
			}
		})
	}
	for i := range rows {
		t.starts[i+2] += t.starts[i+1]
	}
	var values []float64
	for slot, f := range features {
		f.View(func(c *Column) {
			values = c.Values(values)
			if h != nil {
				kernel.MulAt(values, c.Index, h)
			}
			for k, v := range values {
				next := &t.starts[rowOf(c, k)+1]
				t.slots[*next], t.values[*next] = uint16(slot), v
				*next++
			}
		})
		sums = append(sums, kernel.Sum(values))
	}
	return sums
}

// rowOf is Column.Row for a column without a Coding, and short enough to be inlined.
func rowOf(c *Column, k int) int {
	if len(c.Index) == 0 {
		return k
	}
	return int(c.Index[k])
}

// meet sets the entries between the sorted slots, from ≤ a < to, and each slot up to them.
func (g *gram) meet(ctx context.Context, sorted *byRow, from, to int) {
	var slots []int
	var columns []*Column
	for slot, f := range g.features[:to] {
		if f != nil {
			slots, columns = append(slots, slot), append(columns, &f.Column)
		}
	}
	g.s.eachRun(columns, perMet, func(first, end int) {
		sums := make([]float64, to-from)
		var values []float64
		for k := first; k < end && ctx.Err() == nil; k++ {
			b := slots[k]
			columns[k].View(func(c *Column) {
				values = c.Values(values)
				sorted.addProducts(sums, c, values, uint16(max(b-from, 0)))
			})
			for a := max(b, from); a < to; a++ {
				g.rows[a][b], sums[a-from] = sums[a-from], 0
			}
		}
	})
}

// addProducts adds the products of a column, which has these values, with the features
// from the least slot on.
func (t *byRow) addProducts(sums []float64, c *Column, values []float64, least uint16) {
	for k, v := range values {
		i := rowOf(c, k)
		slots := t.slots[t.starts[i]:t.starts[i+1]]
		entries := t.values[t.starts[i]:][:len(slots)]
		for at := len(slots) - 1; at >= 0 && slots[at] >= least; at-- {
			sums[slots[at]] += v * entries[at]
		}
	}
}
