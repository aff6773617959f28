package main

// Both kernels take the tables of package kernel's exp.go: a few constants, and then
// a polynomial's coefficients from the highest power down.
const (
	expConstants, expTerms = 5, 14
	logConstants, logTerms = 1, 17
	// seriesVectors are worked on at once, to hide the latency of Horner's rule. The exponential
	// needs four registers for each, so twice as many would not fit.
	seriesVectors = 4
)

func expKernels(out *file) {
	out.kernel("expNegative", expNegative)
	out.kernel("log1pUnit", log1pUnit)
}

// horner returns a polynomial's values at x. A multiply-add overwrites the term that it adds,
// so two sets of vectors take turns.
func (f *function) horner(coefficients register, terms int, x []vector) []vector {
	pointer := f.register()
	values, next := f.vectors(len(x)), f.vectors(len(x))
	f.emit("MOVD %v, %v", coefficients, pointer)
	f.broadcast(pointer, values...)
	for range terms - 1 {
		f.broadcast(pointer, next...)
		for i := range x {
			f.addProduct(double, next[i], values[i], x[i])
		}
		values, next = next, values
	}
	return values
}

// storeProducts stores a·b.
func (f *function) storeProducts(pointer register, a, b []vector) {
	for i := range a {
		f.binary(fmul, double, a[i], a[i], b[i])
	}
	f.store(pointer, a...)
}

// expNegative stores exp(−|x|) = 2ᵏ·eʳ, where −|x| = k·ln 2 + r.
func expNegative(f *function) {
	const fractionBits = 52
	dst, x, table := f.argument("dst"), f.argument("x"), f.argument("constants")
	constants := f.numbers(table, expConstants)
	least, log2E, rounder, ln2High, ln2Low := constants[0], constants[1], constants[2], constants[3], constants[4]
	rests, powers, k := f.vectors(seriesVectors), f.vectors(seriesVectors), f.vector()
	f.loop(seriesVectors*double.lanes, func() {
		f.load(x, rests...)
		for i, r := range rests {
			f.unary(fabs, double, r, r)
			f.unary(fneg, double, r, r)
			f.binary(fmax, double, r, r, least)
			f.move(powers[i], rounder)
			f.addProduct(double, powers[i], r, log2E)
			f.binary(fsub, double, k, powers[i], rounder)
			f.subtractProduct(double, r, k, ln2High)
			f.subtractProduct(double, r, k, ln2Low)
			f.emit("VSHL $%d, %s, %s", fractionBits, double.of(powers[i]), double.of(powers[i]))
		}
		f.storeProducts(dst, f.horner(table, expTerms, rests), powers)
	})
}

// log1pUnit stores ln(1 + x) = s·P(s²), where s = x/(2 + x).
func log1pUnit(f *function) {
	const twoBits = 0x4000000000000000
	dst, x, table := f.argument("dst"), f.argument("x"), f.argument("constants")
	floor, two := f.numbers(table, logConstants)[0], f.constant(twoBits, twoBits)
	ratios, squares := f.vectors(seriesVectors), f.vectors(seriesVectors)
	f.loop(seriesVectors*double.lanes, func() {
		f.load(x, ratios...)
		for i, s := range ratios {
			f.binary(fadd, double, squares[i], s, two)
			f.binary(fdiv, double, s, s, squares[i])
			f.binary(fadd, double, squares[i], s, floor)
			f.binary(fmul, double, squares[i], squares[i], squares[i])
		}
		f.storeProducts(dst, f.horner(table, logTerms, squares), ratios)
	})
}
