package kernel

// mostBundled is the length up to which fetching a sparse column, and mispredicting the
// end of its loop, take longer than its arithmetic.
const mostBundled = 64

// A Bundle is columns made ready for many passes with one vector. It holds copies of the
// short ones, back to back and in order of length, so that a pass over those is predictable.
type Bundle struct {
	short  []bundled
	rows   []uint32
	values []float64

	// others are the rest, with their places among all columns and a number for each.
	others  []*Column
	places  []int32
	numbers []float64
}

type bundled struct {
	place, length int32
	scale         float64
}

// The bytes that a Bundle takes for a column, and for a value that it copies.
const perBundledColumn, perBundledValue = 20, 12

func (c *Column) short() bool { return len(c.Index) > 0 && len(c.Index) <= mostBundled }

// perBundledCall is perColumn for a column that is neither fetched nor mispredicted.
const perBundledCall = 10

// BundledCost is Column.Cost within a Bundle.
func BundledCost(c *Column) float64 {
	if c.short() {
		return perBundledCall + perSparseValue*float64(len(c.Index))
	}
	return c.Cost()
}

// BundleSize returns how many of the columns a Bundle would copy, and its memory.
func BundleSize(columns []*Column) (copied int, bytes int64) {
	for _, c := range columns {
		bytes += perBundledColumn
		if c.short() {
			copied++
			bytes += perBundledValue * int64(len(c.Index))
		}
	}
	return copied, bytes
}

// Bytes returns the memory that the Bundle holds.
func (b *Bundle) Bytes() int64 {
	return int64(perBundledColumn*(cap(b.short)+cap(b.others)) + perBundledValue*cap(b.values))
}

// Empty lets go of the columns, and keeps the Bundle's own memory.
func (b *Bundle) Empty() {
	clear(b.others)
	b.short, b.others, b.places = b.short[:0], b.others[:0], b.places[:0]
}

// Pack fills the Bundle, reusing its memory.
func (b *Bundle) Pack(columns []*Column) {
	// For each length, the next free column and value.
	var nextColumn, nextValue [mostBundled + 2]int
	b.Empty()
	for j, c := range columns {
		if c.short() {
			nextColumn[len(c.Index)+1]++
		} else {
			b.others, b.places = append(b.others, c), append(b.places, int32(j))
		}
	}
	for length := 1; length <= mostBundled; length++ {
		nextValue[length+1] = nextValue[length] + length*nextColumn[length+1]
		nextColumn[length+1] += nextColumn[length]
	}
	total := nextValue[mostBundled+1]
	b.short, b.numbers = Resize(b.short, nextColumn[mostBundled+1]), Resize(b.numbers, len(b.others))
	b.rows, b.values = Resize(b.rows, total), Resize(b.values, total)
	for j, c := range columns {
		prefetchAhead(columns[j:])
		if !c.short() {
			continue
		}
		length := len(c.Index)
		b.short[nextColumn[length]] = bundled{place: int32(j), length: int32(length), scale: c.Scale}
		at, unscaled := nextValue[length], *c
		unscaled.Scale = 1
		copy(b.rows[at:], c.Index)
		unscaled.Values(b.values[at : at+length])
		nextColumn[length]++
		nextValue[length] += length
	}
}

// Products sets out to each column's product with the vector.
func (b *Bundle) Products(vector, out []float64) {
	rows, values := b.rows, b.values
	for _, c := range b.short {
		out[c.place] = c.scale * dotAt(rows[:c.length], values, vector)
		rows, values = rows[c.length:], values[c.length:]
	}
	Products(b.others, [][]float64{vector}, b.numbers)
	for k, place := range b.places {
		out[place] = b.numbers[k]
	}
}

// Combine adds the columns, each times its coef, to the vector.
func (b *Bundle) Combine(coef, vector []float64) {
	rows, values := b.rows, b.values
	for _, c := range b.short {
		addAt(coef[c.place]*c.scale, rows[:c.length], values, vector)
		rows, values = rows[c.length:], values[c.length:]
	}
	for k, place := range b.places {
		b.numbers[k] = coef[place]
	}
	Combine(b.others, b.numbers, [][]float64{vector})
}
