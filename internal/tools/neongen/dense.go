package main

import "slices"

const (
	// denseStep is the step of the kernels on one dense column.
	denseStep = 16
	// dotVectors hold a product's sum: two multiply-adds start in a cycle, and each takes four.
	dotVectors = 8
)

func denseKernels(out *file) {
	for _, e := range elements {
		out.kernel("dot"+e.name, func(f *function) { dot(f, e, double) })
		out.kernel("axpy"+e.name, func(f *function) { axpy(f, e, double) })
	}
	out.kernel("dot32", func(f *function) { dot(f, f32, single) })
	out.kernel("dotU8x32", func(f *function) { dot(f, u8, single) })
	out.kernel("dot32x4", dotFour)
	out.kernel("axpy32", func(f *function) { axpy(f, f32, single) })
	out.kernel("convertF64", func(f *function) { convert(f, f64, double) })
	out.kernel("convertF32", func(f *function) { convert(f, f32, double) })
	out.kernel("convertU8", func(f *function) { convert(f, u8, single) })
}

// loadsInStep returns how many of the longest loads a dense step takes.
func loadsInStep(p precision) int { return denseStep / (mostListed * p.lanes) }

// dot returns Σ x·y.
func dot(f *function, e element, p precision) {
	x, y, left := f.argument("x"), f.argument("y"), f.argument("n")
	read := f.reader(e, p, mostListed)
	xs, ys := f.vectors(mostListed), f.vectors(mostListed)
	sum := f.zeros(dotVectors)
	f.label("loop")
	// In float32 a step fills only half of the sum, so a turn of the loop takes two.
	for step := range slices.Chunk(sum, denseStep/p.lanes) {
		if step[0] != sum[0] {
			f.emit("BLE done")
		}
		for part := range slices.Chunk(step, mostListed) {
			read(x, xs)
			f.load(y, ys...)
			for i := range part {
				f.addProduct(p, part[i], xs[i], ys[i])
			}
		}
		f.emit("SUBS $%d, %v", denseStep, left)
	}
	f.emit("BGT loop")
	f.label("done")
	f.result(p, "ret", f.total(p, sum))
}

// dotFour stores the products of x with four vectors that lie a stride apart.
func dotFour(f *function) {
	const count = 4
	x, stride := f.argument("x"), f.argument("stride")
	y := []register{f.argument("y")}
	for k := 1; k < count; k++ {
		y = append(y, f.register())
		f.emit("ADD %v<<2, %v, %v", stride, y[k-1], y[k])
	}
	xs, ys := f.vectors(denseStep/single.lanes), f.vectors(denseStep/single.lanes)
	sums := f.zeroSums(count, len(xs))
	f.loop(denseStep, func() {
		f.load(x, xs...)
		for k, sum := range sums {
			f.load(y[k], ys...)
			for i := range sum {
				f.addProduct(single, sum[i], xs[i], ys[i])
			}
		}
	})
	f.storeTotals(single, sums)
}

// axpy adds a·x to y.
func axpy(f *function, e element, p precision) {
	a := f.number(p, "a")
	x, y, out := f.argument("x"), f.argument("y"), f.argument("y")
	read := f.reader(e, p, mostListed)
	xs, ys := f.vectors(mostListed), f.vectors(mostListed)
	f.loop(denseStep, func() {
		for range loadsInStep(p) {
			read(x, xs)
			f.load(y, ys...)
			for i := range ys {
				f.addProduct(p, ys[i], a, xs[i])
			}
			f.store(out, ys...)
		}
	})
}

// convert multiplies src by a in a precision, and stores that in dst as float32.
func convert(f *function, e element, p precision) {
	a := f.number(p, "a")
	dst, src := f.argument("dst"), f.argument("src")
	read := f.reader(e, p, mostListed)
	xs := f.vectors(mostListed)
	f.loop(denseStep, func() {
		for range loadsInStep(p) {
			read(src, xs)
			for _, v := range xs {
				f.binary(fmul, p, v, v, a)
			}
			singles := xs
			if p == double {
				singles = xs[:len(xs)/2]
				for i, v := range singles {
					f.narrow(v, xs[2*i], xs[2*i+1])
				}
			}
			f.store(dst, singles...)
		}
	})
}
