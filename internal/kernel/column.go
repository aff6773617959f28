package kernel

import (
	"slices"
	"unsafe"
)

// A Column is one feature in memory, in the narrowest type that holds it.
// Its values are Scale times those of U8, F32 or F64, of which at most one is
// set. With an Index it is sparse, and all values are Scale when none is set.
// A column that is held in any other way has only a Scale and a Coding. The zero
// Column is a feature of zeros.
type Column struct {
	Index  []uint32 // ascending rows of the values
	Scale  float64
	U8     []uint8
	F32    []float32
	F64    []float64
	Coding Coding
}

// A Coding holds a column's unscaled values in a way of its own, such as packed or
// in a file. It is the one seam for a kind of feature: everything reaches values
// through the methods of Column, and those ask the Coding. It must be safe for
// concurrent use. The package's documentation lists what else it may offer.
type Coding interface {
	// Len, Dense, Dot, AddTo and Sums mean what they do for a Column with a Scale of 1.
	Len() int
	Dense() bool
	Dot(x []float64) float64
	AddTo(x []float64, a float64)
	Sums(weights []float64) (sum, squares float64)
	// Bytes returns the memory that the values take.
	Bytes() int64
	// Cost returns about how many nanoseconds Dot takes.
	Cost() float64
	// View calls use with the values as a Column that has no Coding and a Scale of
	// 1. That is valid only during the call, which must not reach the values of any
	// coded column: there may be only one buffer to decode into.
	View(use func(Column))
}

// View calls use with the same values as a column that has no Coding, and so an
// Index if it is sparse. That is valid only during the call.
func (c *Column) View(use func(*Column)) {
	if c.Coding == nil {
		use(c)
		return
	}
	scale := c.Scale
	c.Coding.View(func(plain Column) {
		plain.Scale = scale
		use(&plain)
	})
}

// Rough nanoseconds of a product, for choosing between ways to the same answer.
const (
	perColumn      = 40   // the call, fetching its start, and a mispredicted end of the loop
	perSparseValue = 1    // a load from a random place
	perDenseValue  = 0.1  // a vector multiply-add
	perDenseByte   = 0.07 // fetching from beyond the core's own caches
)

// DenseFrom is the share of nonzeros from which dense features sweep faster.
const DenseFrom = 0.3

// Cost returns about how many nanoseconds Dot or AddTo takes.
func (c *Column) Cost() float64 {
	if c.Coding != nil {
		return c.Coding.Cost()
	}
	if len(c.Index) > 0 {
		return ProductCost(len(c.Index), false, 0)
	}
	return ProductCost(c.Len(), true, c.PlainBytes())
}

// ProductCost is Cost for so many values, of which these bytes must be fetched.
func ProductCost(values int, dense bool, bytes int) float64 {
	if dense {
		return perColumn + perDenseValue*float64(values) + perDenseByte*float64(bytes)
	}
	return perColumn + perSparseValue*float64(values)
}

// Len returns the number of values held.
func (c *Column) Len() int {
	if c.Coding != nil {
		return c.Coding.Len()
	}
	return max(len(c.Index), len(c.U8), len(c.F32), len(c.F64))
}

// Dense reports whether the column holds a value for every row.
func (c *Column) Dense() bool {
	if c.Coding != nil {
		return c.Coding.Dense()
	}
	return len(c.Index) == 0 && c.Len() > 0
}

// PlainBytes returns the size of Index, U8, F32 and F64.
func (c *Column) PlainBytes() int { return 4*len(c.Index) + len(c.U8) + 4*len(c.F32) + 8*len(c.F64) }

// Bytes returns the memory that the column takes, its header and the
// allocator's rounding included.
func (c *Column) Bytes() int64 { return c.bytesWithout(0) }

// ColumnBytes returns the Bytes of a column whose slices, or Coding, take so many.
func ColumnBytes(data int) int64 { return int64(data+data/8) + int64(unsafe.Sizeof(Column{})) }

// bytesWithout is Bytes when so many of the values' bytes are paid for elsewhere.
func (c *Column) bytesWithout(shared int) int64 {
	if c.Coding != nil {
		return ColumnBytes(int(c.Coding.Bytes()) - shared)
	}
	return ColumnBytes(c.PlainBytes() - shared)
}

// Dot returns the inner product with x.
func (c *Column) Dot(x []float64) float64 {
	sparse := len(c.Index) > 0
	var sum float64
	switch {
	case c.Coding != nil:
		sum = c.Coding.Dot(x)
	case len(c.U8) > 0 && sparse:
		sum = dotAt(c.Index, c.U8, x)
	case len(c.U8) > 0:
		sum = dotBytes(c.U8, x)
	case len(c.F32) > 0 && sparse:
		sum = dotAt(c.Index, c.F32, x)
	case len(c.F32) > 0:
		sum = dotSingles(c.F32, x)
	case len(c.F64) > 0 && sparse:
		sum = dotAt(c.Index, c.F64, x)
	case len(c.F64) > 0:
		sum = Dot(c.F64, x)
	default:
		sum = sumAt(c.Index, x)
	}
	return c.Scale * sum
}

// AddTo adds a times the column to x.
func (c *Column) AddTo(x []float64, a float64) {
	sparse := len(c.Index) > 0
	a *= c.Scale
	switch {
	case c.Coding != nil:
		c.Coding.AddTo(x, a)
	case len(c.U8) > 0 && sparse:
		addAt(a, c.Index, c.U8, x)
	case len(c.U8) > 0:
		axpyBytes(a, c.U8, x)
	case len(c.F32) > 0 && sparse:
		addAt(a, c.Index, c.F32, x)
	case len(c.F32) > 0:
		axpySingles(a, c.F32, x)
	case len(c.F64) > 0 && sparse:
		addAt(a, c.Index, c.F64, x)
	case len(c.F64) > 0:
		Axpy(a, c.F64, x)
	default:
		for _, i := range c.Index {
			x[i] += a
		}
	}
}

// Sums returns Σ weights[i]·v and Σ weights[i]·v² over the column's values v. Nil
// weights are ones.
func (c *Column) Sums(weights []float64) (sum, squares float64) {
	switch {
	case c.Coding != nil:
		sum, squares = c.Coding.Sums(weights)
	case len(c.U8) > 0:
		sum, squares = weightedSums(c.Index, c.U8, weights)
	case len(c.F32) > 0:
		sum, squares = weightedSums(c.Index, c.F32, weights)
	case len(c.F64) > 0:
		sum, squares = weightedSums(c.Index, c.F64, weights)
	case weights == nil:
		sum, squares = float64(len(c.Index)), float64(len(c.Index))
	default:
		sum = sumAt(c.Index, weights)
		squares = sum
	}
	return c.Scale * sum, c.Scale * (c.Scale * squares)
}

// AddWeighted adds a times a sparse column times weights to x, row by row, and
// returns the sum of what it added.
func (c *Column) AddWeighted(x []float64, a float64, weights []float64) (sum float64) {
	a *= c.Scale
	switch {
	case c.Coding != nil:
		var viewed float64
		c.Coding.View(func(plain Column) { viewed = plain.AddWeighted(x, a, weights) })
		return viewed
	case len(c.U8) > 0:
		return weightedAxpy(a, c.Index, c.U8, weights, x)
	case len(c.F32) > 0:
		return weightedAxpy(a, c.Index, c.F32, weights, x)
	case len(c.F64) > 0:
		return weightedAxpy(a, c.Index, c.F64, weights, x)
	}
	for _, i := range c.Index {
		v := a * weights[i]
		x[i], sum = x[i]+v, sum+v
	}
	return sum
}

// Values returns the values held, scaled, reusing buf.
func (c *Column) Values(buf []float64) []float64 {
	if c.Coding != nil {
		viewed, scale := buf, c.Scale
		c.Coding.View(func(plain Column) {
			plain.Scale = scale
			viewed = plain.Values(viewed)
		})
		return viewed
	}
	packed := Column{Scale: c.Scale, U8: c.U8, F32: c.F32, F64: c.F64}
	if packed.Len() > 0 {
		buf = Zeroed(buf, c.Len())
		packed.AddTo(buf, 1)
		return buf
	}
	buf = Resize(buf, c.Len())
	for k := range buf {
		buf[k] = c.Scale
	}
	return buf
}

// Slice returns a column with only the values held at from ≤ k < to.
func (c *Column) Slice(from, to int) Column {
	if c.Coding != nil {
		var own Column
		c.Coding.View(func(plain Column) { own = plain.Slice(from, to).Clone() })
		own.Scale = c.Scale
		return own
	}
	return Column{Index: cut(c.Index, from, to), Scale: c.Scale, U8: cut(c.U8, from, to), F32: cut(c.F32, from, to), F64: cut(c.F64, from, to)}
}

// Clone returns a column that shares no slice with c.
func (c Column) Clone() Column {
	c.Index, c.U8, c.F32, c.F64 = slices.Clone(c.Index), slices.Clone(c.U8), slices.Clone(c.F32), slices.Clone(c.F64)
	return c
}

func cut[T any](s []T, from, to int) []T { return s[min(from, len(s)):min(to, len(s))] }

// Row returns the row of the k-th value held. To go through the rows of a sparse
// column that has a Coding, View is much faster.
func (c *Column) Row(k int) int {
	if c.Coding != nil && !c.Coding.Dense() {
		var row int
		c.Coding.View(func(plain Column) { row = plain.Row(k) })
		return row
	}
	if len(c.Index) == 0 {
		return k
	}
	return int(c.Index[k])
}

// Clear zeroes the elements of x at which the column holds a value.
func (c *Column) Clear(x []float64) {
	if c.Dense() {
		clear(x)
	} else if c.Coding != nil {
		c.Coding.View(func(plain Column) { plain.Clear(x) })
	}
	for _, i := range c.Index {
		x[i] = 0
	}
}

// DotAt returns Σ values[k]·x[index[k]].
func DotAt(x []float64, index []uint16, values []float32) float64 { return sparseDot(index, values, x) }

// AddAt adds a·values[k] to x[index[k]].
func AddAt(x []float64, a float64, index []uint16, values []float32) { sparseAxpy(a, index, values, x) }

func sparseDot[I uint16 | uint32, T Number](index []I, value []T, x []float64) float64 {
	value = value[:len(index)]
	var even, odd float64
	k := 1
	for ; k < len(index); k += 2 {
		even += float64(value[k-1]) * x[index[k-1]]
		odd += float64(value[k]) * x[index[k]]
	}
	if k == len(index) {
		even += float64(value[k-1]) * x[index[k-1]]
	}
	return even + odd
}

func sumAt(index []uint32, x []float64) float64 {
	var a, b, c, d float64
	for ; len(index) >= 4; index = index[4:] {
		a, b, c, d = a+x[index[0]], b+x[index[1]], c+x[index[2]], d+x[index[3]]
	}
	for _, i := range index {
		a += x[i]
	}
	return (a + b) + (c + d)
}

func sparseAxpy[I uint16 | uint32, T Number](a float64, index []I, value []T, x []float64) {
	value = value[:len(index)]
	for k, i := range index {
		x[i] += a * float64(value[k])
	}
}

func weightedAxpy[T Number](a float64, index []uint32, value []T, weights, x []float64) (sum float64) {
	value, weights = value[:len(index)], weights[:len(x)]
	for k, i := range index {
		v := a * float64(value[k]) * weights[i]
		x[i], sum = x[i]+v, sum+v
	}
	return sum
}
