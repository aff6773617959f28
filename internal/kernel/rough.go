package kernel

import "math"

// HasRough reports whether a Rough is faster for the column, in memory or not.
func HasRough(c *Column) bool { return roughKernelsOf(c) != nil }

func roughKernelsOf(c *Column) *RoughKernels {
	if codec := CodecOf(c); codec != nil {
		return codec.Rough
	}
	return nil
}

// A Rough is Products and Combine for one vector, in single precision for the columns
// that have RoughKernels. It serves one goroutine. Its errors are about 1e-6 of a result, so
// it suits the small changes that a solver's step makes.
type Rough struct {
	vector []float32
	// group has some columns for the same kernels, and places their numbers.
	group  []Coding
	places [roughGroup]int
	// numbers has the group's products or factors.
	numbers [roughGroup]float64
	// copies has the encodings of those that were fetched from a Keeper.
	copies [roughGroup][]uint64
}

// RoughBytes returns the memory of a Rough for so many rows: its vector and its copies.
func RoughBytes(rows int) int64 { return (4 + 4) * int64(rows) }

// RoughSaving is the share of a column's ArithmeticCost that a Rough saves.
const RoughSaving = 2.0 / 3

// eachGroup visits groups of columns that have kernels, which are then in r.group, and the
// other columns one by one.
func (r *Rough) eachGroup(columns []*Column, skip func(j int) bool, visit func(k *RoughKernels, places []int), other func(j int)) {
	var kernels *RoughKernels
	flush := func() {
		if len(r.group) > 0 {
			visit(kernels, r.places[:len(r.group)])
			clear(r.group) // so as not to keep them alive
			r.group = r.group[:0]
		}
	}
	for j, c := range columns {
		if skip(j) {
			continue
		}
		own := roughKernelsOf(c)
		if own == nil {
			other(j)
			continue
		}
		if own != kernels {
			flush()
			kernels = own
		}
		r.places[len(r.group)] = j
		r.group = append(r.group, inMemory(c.Coding, &r.copies[len(r.group)]))
		if len(r.group) == kernels.Group {
			flush()
		}
	}
	flush()
}

// inMemory returns the Coding itself, or else what it keeps, decoded from a copy in *buf.
func inMemory(c Coding, buf *[]uint64) Coding {
	keeper, kept := c.(Keeper)
	if !kept {
		return c
	}
	var copied []byte
	keeper.Read(func(data []byte) {
		*buf = Resize(*buf, (len(data)+7)/8)
		copied = Bytes(*buf)[:len(data)]
		copy(copied, data)
	})
	return keeper.Codec().Decode(copied, keeper.Len()).Coding
}

// unitOf returns a power of 2 that brings a size into float32's range, without rounding.
func unitOf(size float64) float64 {
	const mostExponent = 1000 // keeps its inverse finite
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, min(max(exponent, -mostExponent), mostExponent))
}

// AddProducts adds the product of column j with x to out[j].
func (r *Rough) AddProducts(columns []*Column, x, out []float64) {
	unit := unitOf(Largest(x))
	r.vector = Resize(r.vector, len(x))
	Convert(r.vector, 1/unit, x)
	r.eachGroup(columns, func(int) bool { return false }, func(kernels *RoughKernels, places []int) {
		kernels.Products(r.group, r.vector, r.numbers[:])
		for k, j := range places {
			out[j] += r.numbers[k] * unit * columns[j].Scale
		}
	}, func(j int) { out[j] += columns[j].Dot(x) })
}

// Combine adds coef[j] times column j to v.
func (r *Rough) Combine(columns []*Column, coef, v []float64) {
	var largest float64
	for j, c := range columns {
		if size := math.Abs(coef[j] * c.Scale); size > largest && HasRough(c) {
			largest = size
		}
	}
	unit := unitOf(largest)
	r.vector = Zeroed(r.vector, len(v))
	r.eachGroup(columns, func(j int) bool { return coef[j] == 0 }, func(kernels *RoughKernels, places []int) {
		for k, j := range places {
			r.numbers[k] = coef[j] * columns[j].Scale / unit
		}
		kernels.Combine(r.group, r.numbers[:], r.vector)
	}, func(j int) { columns[j].AddTo(v, coef[j]) })
	axpy(unit, r.vector, v)
}
