package kernel

import "math"

// A Rough is Products and Combine for one vector, with columns of calls taken in single
// precision. It serves one goroutine. Its errors are about 1e-6 of a result, so it suits
// the small changes that a solver's step makes.
type Rough struct {
	vector []float32
	// group has the calls of some consecutive columns, and copies those that were fetched.
	group  []Calls
	copies [tileBlock][]byte
}

// RoughBytes returns the memory of a Rough for so many rows.
func RoughBytes(rows int) int64 { return int64(4*rows + tileBlock*PackedBytes(rows)) }

// RoughSaving is the share of a column's CallsCost that a Rough saves.
const RoughSaving = 2.0 / 3

// eachGroup visits runs of columns of calls, which are then in r.group, and the other
// columns one by one.
func (r *Rough) eachGroup(columns []*Column, skip func(j int) bool, calls func(places []int), other func(j int)) {
	var places [tileBlock]int
	r.group = r.group[:0]
	for j, c := range columns {
		switch {
		case skip(j):
		case c.HasCalls():
			places[len(r.group)] = j
			r.group = append(r.group, c.loadCalls(&r.copies[len(r.group)]))
		default:
			other(j)
		}
		if len(r.group) == tileBlock || j == len(columns)-1 && len(r.group) > 0 {
			calls(places[:len(r.group)])
			clear(r.group) // so as not to keep them alive
			r.group = r.group[:0]
		}
	}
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
	vectors := [][]float32{r.vector}
	var products [tileBlock]float64
	r.eachGroup(columns, func(int) bool { return false }, func(places []int) {
		SingleProducts(r.group, vectors, products[:])
		for k, j := range places {
			out[j] += products[k] * unit * columns[j].Scale
		}
	}, func(j int) { out[j] += columns[j].Dot(x) })
}

// Combine adds coef[j] times column j to v.
func (r *Rough) Combine(columns []*Column, coef, v []float64) {
	var largest float64
	for j, c := range columns {
		if c.HasCalls() {
			largest = max(largest, math.Abs(coef[j]*c.Scale))
		}
	}
	unit := unitOf(largest)
	r.vector = Zeroed(r.vector, len(v))
	var weights [tileBlock]float64
	r.eachGroup(columns, func(j int) bool { return coef[j] == 0 }, func(places []int) {
		for k, j := range places {
			weights[k] = coef[j] * columns[j].Scale / unit
		}
		singleCombine(r.group, weights[:], r.vector)
	}, func(j int) { columns[j].AddTo(v, coef[j]) })
	axpy(unit, r.vector, v)
}
