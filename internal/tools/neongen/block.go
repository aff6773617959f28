package main

import "slices"

// The shapes and steps of package kernel's block.go.
const (
	tileColumns, tileVectors, tileStep = 3, 4, 4
	combineColumns, combineStep        = 4, 8
)

func blockKernels(out *file) {
	for _, e := range elements {
		out.kernel("tile"+e.name, func(f *function) { tile(f, e) })
		out.kernel("combine"+e.name, func(f *function) { combine(f, e) })
	}
}

// tile stores the product of each column in x with each vector in y.
func tile(f *function, e element) {
	width := tileStep / double.lanes
	x, y := f.pointers("x", tileColumns), f.pointers("y", tileVectors)
	read := f.reader(e, double, width)
	columns := slices.Collect(slices.Chunk(f.vectors(tileColumns*width), width))
	ys := f.vectors(width)
	sums := f.zeroSums(tileColumns*tileVectors, 1)
	f.loop(tileStep, func() {
		for c, column := range columns {
			read(x[c], column)
		}
		for v := range y {
			f.load(y[v], ys...)
			for i := range ys {
				for c, column := range columns {
					f.addProduct(double, sums[c*tileVectors+v][0], column[i], ys[i])
				}
			}
		}
	})
	f.storeTotals(double, sums)
}

// combine adds each column in x, times its number in a, to y.
func combine(f *function, e element) {
	width := combineStep / double.lanes
	a := f.numbers(f.argument("a"), combineColumns)
	x := f.pointers("x", combineColumns)
	y, out := f.argument("y"), f.argument("y")
	read := f.reader(e, double, width)
	xs, ys := f.vectors(width), f.vectors(width)
	f.loop(combineStep, func() {
		f.load(y, ys...)
		for c := range x {
			read(x[c], xs)
			for i := range ys {
				f.addProduct(double, ys[i], a[c], xs[i])
			}
		}
		f.store(out, ys...)
	})
}
