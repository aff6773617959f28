package kernel

// A Column is one feature in memory, in the narrowest type that holds it.
// Its values are Scale times those of U8, F32 or F64, of which at most one is
// set. With an Index it is sparse, and all values are Scale when none is set.
// The zero Column is a feature of zeros.
type Column struct {
	Index []uint32 // ascending rows of the values
	Scale float64
	U8    []uint8
	F32   []float32
	F64   []float64
}

// Len returns the number of values held.
func (c *Column) Len() int { return max(len(c.Index), len(c.U8), len(c.F32), len(c.F64)) }

// Dense reports whether the column holds a value for every row.
func (c *Column) Dense() bool { return len(c.Index) == 0 && c.Len() > 0 }

// Bytes returns the memory that the column takes, its header and the
// allocator's rounding included.
func (c *Column) Bytes() int64 {
	data := 4*len(c.Index) + len(c.U8) + 4*len(c.F32) + 8*len(c.F64)
	return int64(data + data/8 + 128)
}

// Dot returns the inner product with x.
func (c *Column) Dot(x []float64) float64 {
	sparse := len(c.Index) > 0
	var sum float64
	switch {
	case len(c.U8) > 0 && sparse:
		sum = sparseDot(c.Index, c.U8, x)
	case len(c.U8) > 0:
		sum = dotBytes(c.U8, x)
	case len(c.F32) > 0 && sparse:
		sum = sparseDot(c.Index, c.F32, x)
	case len(c.F32) > 0:
		sum = dotSingles(c.F32, x)
	case len(c.F64) > 0 && sparse:
		sum = sparseDot(c.Index, c.F64, x)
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
	case len(c.U8) > 0 && sparse:
		sparseAxpy(a, c.Index, c.U8, x)
	case len(c.U8) > 0:
		axpyBytes(a, c.U8, x)
	case len(c.F32) > 0 && sparse:
		sparseAxpy(a, c.Index, c.F32, x)
	case len(c.F32) > 0:
		axpySingles(a, c.F32, x)
	case len(c.F64) > 0 && sparse:
		sparseAxpy(a, c.Index, c.F64, x)
	case len(c.F64) > 0:
		Axpy(a, c.F64, x)
	default:
		for _, i := range c.Index {
			x[i] += a
		}
	}
}

// AddWeighted adds a times a sparse column times weights to x, row by row, and
// returns the sum of what it added.
func (c *Column) AddWeighted(x []float64, a float64, weights []float64) (sum float64) {
	a *= c.Scale
	switch {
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
	return Column{cut(c.Index, from, to), c.Scale, cut(c.U8, from, to), cut(c.F32, from, to), cut(c.F64, from, to)}
}

func cut[T any](s []T, from, to int) []T { return s[min(from, len(s)):min(to, len(s))] }

// Row returns the row of the k-th value held.
func (c *Column) Row(k int) int {
	if len(c.Index) == 0 {
		return k
	}
	return int(c.Index[k])
}

// Clear zeroes the elements of x at which the column holds a value.
func (c *Column) Clear(x []float64) {
	if c.Dense() {
		clear(x)
	}
	for _, i := range c.Index {
		x[i] = 0
	}
}

func sparseDot[T Number](index []uint32, value []T, x []float64) float64 {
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

func sparseAxpy[T Number](a float64, index []uint32, value []T, x []float64) {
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
