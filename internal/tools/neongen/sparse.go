package main

// sparseStep is the step of the kernels on sparse columns.
const sparseStep = 4

func sparseKernels(out *file) {
	for _, e := range elements {
		out.kernel("sparseDot"+e.name, func(f *function) { sparseDot(f, e) })
		out.kernel("sparseAxpy"+e.name, func(f *function) { sparseAxpy(f, e) })
	}
	out.kernel("gather8", gather)
	out.kernel("prefetch", prefetch)
}

// rowsReader returns the registers for a step's rows, and a function that loads the next.
func (f *function) rowsReader() (rows []register, read func()) {
	index := f.argument("index")
	for range sparseStep {
		rows = append(rows, f.register())
	}
	return rows, func() {
		for i := 0; i < sparseStep; i += 2 {
			f.emit("LDPW.P 8(%v), (%v, %v)", index, rows[i], rows[i+1])
		}
	}
}

// A pair is two entries of a sparse column: their values, and x at their rows.
type pair struct {
	place     int // in the step
	values, x vector
	// store writes x back.
	store func()
}

// eachPair loops over a sparse column. It stops before a step with a row that lies outside
// x, and gives the number of entries that it took as the result "taken".
func (f *function) eachPair(e element, body func(pair)) {
	rows, readRows := f.rowsReader()
	value, x, n, length := f.argument("value"), f.argument("x"), f.argument("n"), f.argument("rows")
	taken := f.register()
	values, xs := f.vectors(sparseStep/double.lanes), f.vectors(sparseStep/double.lanes)
	readValues := f.reader(e, double, len(values))
	f.emit("MOVD ZR, %v", taken)
	f.label("loop")
	readRows()
	f.emit("CMP %v, %v", length, rows[0])
	for _, row := range rows[1:] {
		const carry = 2 // the flags for "higher or the same", which an earlier row then keeps
		f.emit("CCMP LO, %v, %v, $%d", row, length, carry)
	}
	f.emit("BHS done")
	readValues(value, values)
	for i, v := range xs {
		// A load into the second lane takes no index, so that row becomes an address.
		first, second := rows[2*i], rows[2*i+1]
		f.emit("ADD %v<<3, %v, %v", second, x, second)
		f.emit("FMOVD (%v)(%v<<3), F%d", x, first, v)
		f.emit("VLD1 (%v), %v.D[1]", second, v)
		body(pair{place: i, values: values[i], x: v, store: func() {
			f.emit("FMOVD F%d, (%v)(%v<<3)", v, x, first)
			f.emit("VST1 %v.D[1], (%v)", v, second)
		}})
	}
	f.emit("ADD $%d, %v", sparseStep, taken)
	f.emit("CMP %v, %v", n, taken)
	f.emit("BLO loop")
	f.label("done")
	f.emit("MOVD %v, %s", taken, f.slot("taken"))
}

// sparseDot returns Σ value·x[index].
func sparseDot(f *function, e element) {
	sum := f.zeros(sparseStep / double.lanes)
	f.eachPair(e, func(p pair) { f.addProduct(double, sum[p.place], p.values, p.x) })
	f.result(double, "sum", f.total(double, sum))
}

// sparseAxpy adds a·value to x[index]. The rows must differ, as a column's do.
func sparseAxpy(f *function, e element) {
	a := f.number(double, "a")
	f.eachPair(e, func(p pair) {
		f.addProduct(double, p.x, a, p.values)
		p.store()
	})
}

// gather stores Σ value·x[index], where each row of x is eight float32.
func gather(f *function) {
	const rowVectors, rowShift = 2, 5 // 32 bytes
	rows, readRows := f.rowsReader()
	value, x := f.argument("value"), f.argument("x")
	values, xs := f.vector(), f.vectors(rowVectors)
	sums := f.zeroSums(rowVectors, sparseStep)
	f.loop(sparseStep, func() {
		readRows()
		f.load(value, values)
		for k, row := range rows {
			f.emit("ADD %v<<%d, %v, %v", row, rowShift, x, row)
			f.emit("VLD1 (%v), [%s]", row, listed(xs))
			for i, sum := range sums {
				f.addLaneProduct(sum[k], xs[i], values, k)
			}
		}
	})
	out := f.argument("sums")
	for _, sum := range sums {
		f.store(out, f.pairwise(fadd, single, sum))
	}
}

// prefetch asks for as much as its twin on amd64: two lines of a, and three of b.
func prefetch(f *function) {
	const lineBytes = 64 // the shortest that arm64 processors have
	ask := func(pointer register, lines int) {
		for line := range lines {
			f.emit("PRFM %d(%v), PLDL1KEEP", line*lineBytes, pointer)
		}
	}
	ask(f.argument("a"), 2)
	ask(f.argument("b"), 3)
}
