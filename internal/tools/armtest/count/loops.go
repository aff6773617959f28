package main

import (
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A loop is a row of the table.
type loop struct {
	name string
	// perRow is how many elements it takes for each row: its columns times its vectors.
	perRow int
	run    func(d *data)
}

// The block kernels take whole groups of these.
const tileColumns, groupColumns, tileVectors = 3, 4, 4

var loops = []loop{
	{"product, float64", 1, func(d *data) { d.doubles.Dot(d.x) }},
	{"product, float32", 1, func(d *data) { d.singles.Dot(d.x) }},
	{"product, bytes", 1, func(d *data) { d.bytes.Dot(d.x) }},
	{"update, float64", 1, func(d *data) { d.doubles.AddTo(d.y, 1) }},
	{"update, float32", 1, func(d *data) { d.singles.AddTo(d.y, 1) }},
	{"update, bytes", 1, func(d *data) { d.bytes.AddTo(d.y, 1) }},
	{"Gram tile, float64", tileColumns * tileVectors, func(d *data) { d.products(&d.doubles, tileColumns, tileVectors) }},
	{"Gram tile, float32", tileColumns * tileVectors, func(d *data) { d.products(&d.singles, tileColumns, tileVectors) }},
	{"Gram tile, bytes", tileColumns * tileVectors, func(d *data) { d.products(&d.bytes, tileColumns, tileVectors) }},
	{"update by four columns, float64", groupColumns, func(d *data) { d.combine(&d.doubles) }},
	{"update by four columns, float32", groupColumns, func(d *data) { d.combine(&d.singles) }},
	{"update by four columns, bytes", groupColumns, func(d *data) { d.combine(&d.bytes) }},

	{"sweep, float32", 1, func(d *data) { kernel.Dot32(d.x32, d.y32) }},
	{"sweep, bytes", 1, func(d *data) { kernel.DotBytes32(d.bytes.U8, d.x32) }},
	{"sweep, four vectors", tileVectors, func(d *data) { kernel.Dot32x4(d.x32, d.y32, 0) }},
	{"sweep, sparse, eight vectors", kernel.Lanes, func(d *data) { kernel.Gather8(d.sparse.Index, d.x32, d.interleaved) }},
	{"conversion for a sweep, float64", 1, func(d *data) { kernel.Convert(d.y32, 2, d.x) }},
	{"conversion for a sweep, bytes", 1, func(d *data) { kernel.Convert(d.y32, 2, d.bytes.U8) }},
	{"scan of the bounds: sum", 1, func(d *data) { kernel.Axpy32(2, d.x32, d.y32) }},
	{"scan of the bounds: test", 1, func(d *data) { kernel.Reaching(d.marks, d.x32, 1, d.x32, 1, d.x32, 9) }},

	{"genotypes, product", 1, func(d *data) { d.calls.Dot(d.x) }},
	{"genotypes, product of four", groupColumns, func(d *data) { d.products(&d.calls, groupColumns, 1) }},
	{"genotypes, update", 1, func(d *data) { d.calls.AddTo(d.y, 1) }},
	{"genotypes, update by four", groupColumns, func(d *data) { d.combine(&d.calls) }},
	{"genotypes, sweep", groupColumns, func(d *data) { d.singleProducts(1) }},
	{"genotypes, sweep, four vectors", groupColumns * tileVectors, func(d *data) { d.singleProducts(tileVectors) }},
	{"genotypes, update by 16, float32", roughColumns, (*data).roughCombine},

	{"sparse product, float64", 1, func(d *data) { d.sparse.Dot(d.x) }},
	{"sparse update, float64", 1, func(d *data) { d.sparse.AddTo(d.y, 1) }},
	{"row index, ones", 1, func(d *data) { d.addList(false) }},
	{"row index, counts", 1, func(d *data) { d.addList(true) }},

	{"exponential", 1, func(d *data) { kernel.ExpNegative(d.y, d.x) }},
	{"logistic loss and residual", 1, func(d *data) { kernel.Logistic(d.y, d.z, d.labels, d.x) }},
	{"logistic curvature", 1, func(d *data) { kernel.Bernoulli(d.y, d.x, d.labels, 0) }},
	{"three weighted products", 1, func(d *data) { kernel.AddWeightedDots(new([3]float64), d.labels, d.x, d.y) }},
}

// roughColumns are as many as a kernel.Rough takes together.
const roughColumns = 16

// data is the operands, all with the same number of rows.
type data struct {
	doubles, singles, bytes, sparse, calls kernel.Column
	x, y, z, labels, out                   []float64
	x32, y32                               []float32
	interleaved                            [][kernel.Lanes]float32
	marks                                  []uint64
	rough                                  kernel.Rough
	lists                                  map[bool][]byte
}

func newData(rows int) *data {
	// An ordinary logit, which takes none of the short cuts of math.Exp and math.Log1p.
	const value = 0.75
	d := &data{
		x:           slices.Repeat([]float64{value}, rows),
		y:           make([]float64, rows),
		z:           make([]float64, rows),
		labels:      slices.Repeat([]float64{1}, rows),
		out:         make([]float64, groupColumns*tileVectors),
		x32:         slices.Repeat([]float32{value}, rows),
		y32:         make([]float32, rows),
		interleaved: make([][kernel.Lanes]float32, rows),
		marks:       make([]uint64, rows/64),
		lists:       map[bool][]byte{false: list(rows, []byte{8}), true: list(rows, []byte{5, 3})},
	}
	d.doubles = kernel.Column{Scale: 1, F64: d.x}
	d.singles = kernel.Column{Scale: 1, F32: d.x32}
	d.bytes = kernel.Column{Scale: 1, U8: make([]uint8, rows)}
	d.calls = kernel.Column{Scale: 1, Coding: &kernel.Calls{Packed: make([]byte, kernel.PackedBytes(rows)), Rows: rows}}
	d.sparse = kernel.Column{Scale: 1, F64: d.x, Index: make([]uint32, rows)}
	for i := range d.sparse.Index {
		d.sparse.Index[i] = uint32(i)
	}
	return d
}

// list returns the data of a kernel.Packed whose entries take a byte each, with these widths.
func list(entries int, widths []byte) []byte {
	block := slices.Concat(widths, make([]byte, kernel.BlockEntries))
	return slices.Grow(slices.Repeat(block, entries/kernel.BlockEntries), kernel.PackedSlack)
}

func (d *data) addList(hasValues bool) {
	var p kernel.Packed
	if _, whole := p.Open(d.lists[hasValues], len(d.x), hasValues); !whole {
		panic("the list is cut short")
	}
	p.Add(d.y32, len(d.y32), 1)
}

func (d *data) products(c *kernel.Column, columns, vectors int) {
	kernel.Products(slices.Repeat([]*kernel.Column{c}, columns), slices.Repeat([][]float64{d.x}, vectors), d.out)
}

func (d *data) combine(c *kernel.Column) {
	kernel.Combine(slices.Repeat([]*kernel.Column{c}, groupColumns), d.labels, [][]float64{d.y})
}

func (d *data) singleProducts(vectors int) {
	kernel.SingleProducts(slices.Repeat([]kernel.Calls{*d.calls.Calls()}, groupColumns), slices.Repeat([][]float32{d.x32}, vectors), d.out)
}

func (d *data) roughCombine() {
	d.rough.Combine(slices.Repeat([]*kernel.Column{&d.calls}, roughColumns), d.labels, d.y)
}
