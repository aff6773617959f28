package kernel

import "unsafe"

// A pass over sparse columns waits for memory, and not for arithmetic. Short columns are
// fetched ahead of their turn. Long ones are taken a band of rows at a time, so that the
// vector's part stays in the second-level cache for all of them.

// ahead is how many columns before its turn a column's values are asked for. A short
// column takes less time to use than to fetch.
const ahead = 3

// prefetchAhead asks for the values of a later column, and for a still later column itself.
func prefetchAhead(columns []*Column) {
	if len(columns) <= 2*ahead {
		return
	}
	prefetch(unsafe.Pointer(columns[2*ahead]), unsafe.Pointer(columns[2*ahead]))
	c := columns[ahead]
	values := unsafe.Pointer(unsafe.SliceData(c.F64))
	if len(c.U8) > 0 {
		values = unsafe.Pointer(unsafe.SliceData(c.U8))
	} else if len(c.F32) > 0 {
		values = unsafe.Pointer(unsafe.SliceData(c.F32))
	}
	prefetch(unsafe.Pointer(unsafe.SliceData(c.Index)), values)
}

const (
	// bandRows of float64 are 256 KiB.
	bandRows = 1 << 15
	// leastInBand values repay the search for where a band ends.
	leastInBand = 128
)

// long reports whether a column is sparse, and is best taken in bands.
func (c *Column) long(rows int) bool {
	return rows > 2*bandRows && len(c.Index) > rows/bandRows*leastInBand
}

// A band is a long column's place among the columns, and its first value still to visit.
type band struct{ place, next int }

// eachBand visits the long columns' parts, for one band of rows after another.
func eachBand(columns []*Column, long []band, rows int, visit func(place int, part *Column)) {
	if len(long) == 0 {
		return
	}
	var part Column
	for top := 0; top < rows; top += bandRows {
		for i := range long {
			b := &long[i]
			c := columns[b.place]
			length := countBelow(c.Index[b.next:], uint32(top+bandRows))
			if length > 0 {
				part = c.Slice(b.next, b.next+length)
				visit(b.place, &part)
			}
			b.next += length
		}
	}
}

// countBelow returns how many of the ascending rows are below end. Unlike a binary search
// it goes forwards, and so fetches just what is about to be used.
func countBelow(rows []uint32, end uint32) (count int) {
	for _, stride := range [...]int{64, 8, 1} {
		for count+stride <= len(rows) && rows[count+stride-1] < end {
			count += stride
		}
	}
	return count
}

// sparseProducts is Products for one vector, where plain dense columns have nothing to share.
func sparseProducts(columns []*Column, vectors [][]float64, out []float64) {
	vector := vectors[0]
	var long []band
	for j := 0; j < len(columns); j++ {
		prefetchAhead(columns[j:])
		c := columns[j]
		switch batcher, batched := c.Coding.(Batcher); {
		case batched:
			j += batcher.Products(columns[j:], vectors, out[j:]) - 1
		case c.long(len(vector)):
			out[j], long = 0, append(long, band{place: j})
		default:
			out[j] = c.Dot(vector)
		}
	}
	eachBand(columns, long, len(vector), func(j int, part *Column) { out[j] += part.Dot(vector) })
}
