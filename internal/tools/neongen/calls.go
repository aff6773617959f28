package main

// NEON shuffles only bytes, and working out which from two-bit codes would take more vector
// instructions than the arithmetic. So the codes of a whole vector index a table in memory,
// which leaves that work to the integer and load units.

// The shapes and the step of package kernel's calls_products.go and calls_single.go.
const (
	callStep, callColumns, callPair = 16, 4, 2
	codeBits, codes                 = 2, 4
)

func callKernels(out *file) {
	out.kernel("callsDot", func(f *function) { callsDot(f, double, 1) })
	out.kernel("callsDot4", func(f *function) { callsDot(f, double, callColumns) })
	out.kernel("callsDot4Single", func(f *function) { callsDot(f, single, callColumns) })
	out.kernel("callsAdd", func(f *function) { callsAdd(f, double, 1) })
	out.kernel("callsAdd4", func(f *function) { callsAdd(f, double, callColumns) })
	out.kernel("callsAdd4Single", func(f *function) { callsAdd(f, single, callColumns) })
	out.kernel("callsTileSingle", callsTile)
	writeShuffles(out)
}

// writeShuffles writes, for each byte of four calls, the shuffle that takes their values
// from a table of four float32.
func writeShuffles(out *file) {
	const entries = 1 << 8
	out.line("")
	out.line("// For each byte of calls, the shuffle that takes their values from a singleTable.")
	for packed := range entries {
		var halves [2]uint64
		for at := range vectorBytes {
			code := packed >> (at / single.bytes * codeBits) % codes
			index := code*single.bytes + at%single.bytes
			halves[at/wordBytes] |= uint64(index) << (at % wordBytes * 8)
		}
		for i, half := range halves {
			out.line("DATA shuffles<>+%d(SB)/8, $0x%016x", packed*vectorBytes+i*wordBytes, half)
		}
	}
	out.line("GLOBL shuffles<>(SB), RODATA|NOPTR, $%d", entries*vectorBytes)
}

// A lookUp sets a vector to a column's values for the codes in a register, one for each lane.
type lookUp func(to vector, column int, index register)

// singleLookUp shuffles the columns' tables, which stay in registers.
func (f *function) singleLookUp(tables register, count int) lookUp {
	values, shuffles := f.vectors(count), f.register()
	f.load(tables, values...)
	f.emit("MOVD $shuffles<>(SB), %v", shuffles)
	return func(to vector, column int, index register) {
		f.loadEntry(to, shuffles, index)
		f.shuffle(to, values[column], to)
	}
}

// doubleLookUp needs no shuffle. Two calls have only sixteen pairs of values, which it
// writes on the stack for each column.
func (f *function) doubleLookUp(tables register, count int) lookUp {
	const entries = codes * codes
	values := f.vectors(codes)
	pairs := make([]register, count)
	for c := range pairs {
		pairs[c] = f.stack(entries * vectorBytes)
		for _, v := range values {
			f.emit("FMOVD.P %d(%v), F%d", double.bytes, tables, v)
		}
		for entry := range entries {
			f.emit("FSTPD (F%d, F%d), %d(%v)", values[entry%codes], values[entry/codes], entry*vectorBytes, pairs[c])
		}
	}
	return func(to vector, column int, index register) { f.loadEntry(to, pairs[column], index) }
}

// callsReader returns a function that decodes a column's next step into the vectors in to,
// in turn, and has use take each. A kernel for one column has its calls and its table as
// arguments, and the others have arrays of them.
func (f *function) callsReader(p precision, count int) func(column int, to []vector, use func(i int, values vector)) {
	var packed []register
	var tables register
	if count == 1 {
		packed, tables = []register{f.argument("packed")}, f.argument("table")
	} else {
		packed, tables = f.pointers("packed", count), f.argument("tables")
	}
	prepare := f.doubleLookUp
	if p == single {
		prepare = f.singleLookUp
	}
	decode := prepare(tables, count)
	word, index := f.register(), f.register()
	bits := codeBits * p.lanes
	return func(column int, to []vector, use func(i int, values vector)) {
		f.emit("MOVWU.P %d(%v), %v", callStep*codeBits/8, packed[column], word)
		for i := range callStep / p.lanes {
			values := to[i%len(to)]
			f.emit("UBFX $%d, %v, $%d, %v", i*bits, word, bits, index)
			decode(values, column, index)
			use(i, values)
		}
	}
}

// callsDot gives the product of each column with x.
func callsDot(f *function, p precision, count int) {
	const sumVectors = 16 // for all columns together; the other half holds x and the values
	width := callStep / p.lanes
	read := f.callsReader(p, count)
	x := f.argument("x")
	xs := f.vectors(width)
	sums := f.zeroSums(count, min(width, sumVectors/count))
	values := f.vectors(1)
	f.loop(callStep, func() {
		f.load(x, xs...)
		for c, sum := range sums {
			read(c, values, func(i int, v vector) { f.addProduct(p, sum[i%len(sum)], v, xs[i]) })
		}
	})
	if count == 1 {
		f.result(p, "ret", f.total(p, sums[0]))
	} else {
		f.storeTotals(p, sums)
	}
}

// callsAdd adds each column to x.
func callsAdd(f *function, p precision, count int) {
	read := f.callsReader(p, count)
	x, out := f.argument("x"), f.argument("x")
	xs, values := f.vectors(callStep/p.lanes), f.vectors(1)
	f.loop(callStep, func() {
		f.load(x, xs...)
		for c := range count {
			read(c, values, func(i int, v vector) { f.binary(fadd, p, xs[i], xs[i], v) })
		}
		f.store(out, xs...)
	})
}

// callsTile stores the product of each of a pair of columns with each vector in x.
func callsTile(f *function) {
	const sumVectors = 2 // eight lanes, as kernel.SingleTerms supposes
	width := callStep / single.lanes
	read := f.callsReader(single, callPair)
	x := f.pointers("x", tileVectors)
	xs := f.vectors(width)
	columns := [callPair][]vector{f.vectors(width), f.vectors(width)}
	sums := f.zeroSums(callPair*tileVectors, sumVectors)
	f.loop(callStep, func() {
		for c, column := range columns {
			read(c, column, func(int, vector) {})
		}
		for v := range x {
			f.load(x[v], xs...)
			for i := range xs {
				for c, column := range columns {
					f.addProduct(single, sums[c*tileVectors+v][i%sumVectors], column[i], xs[i])
				}
			}
		}
	})
	f.storeTotals(single, sums)
}
