package solve

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// Among sparse features only the pairs of values that share a row cost anything. So
// new features are sorted by row, one band of rows at a time, and each other feature
// then meets just those that are in its own rows.

// A byRow is some features' values times the curvature, sorted by row and then by slot.
type byRow struct {
	// The band is the rows from top up to end. The entries of its i-th are from starts[i]
	// up to starts[i+1].
	top, end int
	starts   []int32
	slots    []uint16 // counted from the first of the features
	values   []float64
}

const (
	// Rough nanoseconds for each row, each value that is sorted, each value of another
	// feature, and each pair of values in one row.
	perSortedRow, perSorted, perMet, perPair = 2, 15, 4, 1.2
	// perSearch is the finding of a column's part in a band.
	perSearch = 100
	// sortedBytes is the memory of an entry.
	sortedBytes = 10
	// leastSorted entries are too few to count against the budget, and more than
	// mostSorted would no longer stay in any cache.
	leastSorted, mostSorted = 1 << 13, 1 << 21
	// cachedSorted entries stay in the second-level cache.
	cachedSorted = 1 << 16
	// bandFill is the share of the capacity that a band takes on average. The rest is for
	// bands that have more.
	bandFill = 0.8
	// sampledRows are enough to tell how many pairs all rows hold.
	sampledRows = 1 << 13
)

// sortedCapacity returns how many values can be sorted at a time.
func (g *gram) sortedCapacity() int {
	return int(min(max(g.s.Memory/probeShare/sortedBytes, leastSorted), mostSorted))
}

// byRowsCost returns the work of extendByRows for fresh features beside old
// ones. It is infinite if that does not apply.
func (g *gram) byRowsCost(freshOnes, oldOnes workload) float64 {
	fresh, old := freshOnes.values, oldOnes.values
	s := g.s
	if g.pairRate == 0 {
		g.pairRate = g.samplePairs()
	}
	bands := math.Ceil(fresh / float64(g.sortedCapacity()))
	eachBand := (oldOnes.count + freshOnes.count) * (perSearch + freshOnes.count)
	if g.streamed() {
		eachBand += oldOnes.work + 3*freshOnes.work
	}
	return perSortedRow*float64(s.Rows) + perSorted*fresh + perMet*(old+fresh) + perPair*g.pairRate*fresh*(old+fresh/2) + bands*eachBand
}

// streamed reports that some columns are coded, and so are decoded whole for any part.
func (g *gram) streamed() bool {
	return slices.ContainsFunc(g.s.columns, func(c *Column) bool { return c.Coding != nil })
}

// samplePairs returns the chance that two of the movable features' values share a row.
func (g *gram) samplePairs() float64 {
	s := g.s
	for j, f := range s.features {
		if s.layers() > 1 || j >= s.free && f.Dense() {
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
	h, total := g.hessian(0, 0), float64(s.Rows)
	if h != nil {
		total = kernel.Sum(h)
	}
	for from := first; from < len(g.features) && ctx.Err() == nil; from += math.MaxUint16 {
		to := min(from+math.MaxUint16, len(g.features))
		for k, sum := range g.sumBands(ctx, from, to, h) {
			g.sums[from+k][0] = sum - g.features[from+k].Mean*total
		}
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

// sumBands sets the uncentred entries of the slots from ≤ a < to, a band of rows at a time,
// and returns Σh·b for each.
func (g *gram) sumBands(ctx context.Context, from, to int, h []float64) (sums []float64) {
	fresh, values := g.features[from:to], 0
	for _, f := range fresh {
		values += f.Len()
	}
	capacity := g.sortedCapacity()
	if !g.streamed() { // each band reads those again
		capacity = min(capacity, max(cachedSorted, len(fresh)*to))
	}
	height := max(1, int(bandFill*float64(g.s.Rows)*float64(capacity)/float64(values+1)))
	sums = make([]float64, len(fresh))
	var sorted byRow
	for ; sorted.end < g.s.Rows && ctx.Err() == nil; sorted.top = sorted.end {
		sorted.count(fresh, min(sorted.top+height, g.s.Rows), capacity)
		sorted.sort(fresh, h, sums)
		g.meet(ctx, &sorted, from, to)
	}
	return sums
}

// visit calls use with the part of a column that lies in the band, if any does.
func (t *byRow) visit(c *Column, use func(part *Column)) {
	c.View(func(plain *Column) {
		from, to := t.top, t.end
		if !plain.Dense() {
			from, _ = slices.BinarySearch(plain.Index, uint32(t.top))
			to, _ = slices.BinarySearch(plain.Index, uint32(t.end))
		}
		if from < to {
			part := plain.Slice(from, to)
			use(&part)
		}
	})
}

// row returns the row of a part's k-th value, counted from the top of the band.
func (t *byRow) row(part *Column, k int) int {
	if len(part.Index) == 0 {
		return k
	}
	return int(part.Index[k]) - t.top
}

// count takes the rows up to end as the band, or as many as hold capacity values, and
// finds where each will start.
func (t *byRow) count(features []*Feature, end, capacity int) {
	t.end, t.starts = end, kernel.Zeroed(t.starts, end-t.top+2)
	for _, f := range features {
		t.visit(&f.Column, func(part *Column) {
			for k := range part.Len() {
				t.starts[t.row(part, k)+2]++
			}
		})
	}
	for i := range end - t.top {
		if i > 0 && int(t.starts[i+1]+t.starts[i+2]) > capacity {
			t.end = t.top + i
			break
		}
		t.starts[i+2] += t.starts[i+1]
	}
	values := int(t.starts[t.end-t.top+1])
	t.slots, t.values = kernel.Resize(t.slots, values), kernel.Resize(t.values, values)
}

// sort takes the features' values in the band, and adds Σh·b to the sum of each.
func (t *byRow) sort(features []*Feature, h, sums []float64) {
	var values []float64
	for slot, f := range features {
		t.visit(&f.Column, func(part *Column) {
			values = part.Values(values)
			for k, v := range values {
				i := t.row(part, k)
				if h != nil {
					v *= h[t.top+i]
				}
				next := &t.starts[i+1]
				t.slots[*next], t.values[*next], values[k] = uint16(slot), v, v
				*next++
			}
			sums[slot] += kernel.Sum(values)
		})
	}
}

// meet adds the band's part to the entries between the sorted slots, from ≤ a < to, and
// each slot up to them.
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
			sorted.visit(columns[k], func(part *Column) {
				values = part.Values(values)
				sorted.addProducts(sums, part, values, uint16(max(b-from, 0)))
				for a := max(b, from); a < to; a++ {
					g.rows[a][b] += sums[a-from]
					sums[a-from] = 0
				}
			})
		}
	})
}

// addProducts adds the products of a column's part, which has these values, with the
// features from the least slot on.
func (t *byRow) addProducts(sums []float64, part *Column, values []float64, least uint16) {
	for k, v := range values {
		i := t.row(part, k)
		slots := t.slots[t.starts[i]:t.starts[i+1]]
		entries := t.values[t.starts[i]:][:len(slots)]
		for at := len(slots) - 1; at >= 0 && slots[at] >= least; at-- {
			sums[slots[at]] += v * entries[at]
		}
	}
}
