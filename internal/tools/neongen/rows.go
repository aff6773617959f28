package main

// rowStep is the step of the kernels that work on float64 row by row.
const rowStep = 4

func rowKernels(out *file) {
	out.kernel("sumF64", sum)
	out.kernel("weightedDots", weightedDots)
	out.kernel("mulF64", multiply)
	out.kernel("blendF64", blend)
	out.kernel("logisticRows", logisticRows)
	out.kernel("bernoulli", bernoulli)
	out.kernel("markReaching", markReaching)
}

// eachRow loops over the arrays that are named as inputs. The body gets a vector of each by
// its name, and leaves a vector for each of the outputs under that one's name.
func (f *function) eachRow(p precision, step int, inputs, outputs []string, body func(row map[string]vector, i int)) {
	width := step / p.lanes
	held := map[string][]vector{}
	open := func(names []string) (pointers []register) {
		for _, name := range names {
			pointers = append(pointers, f.argument(name))
			if held[name] == nil {
				held[name] = f.vectors(width)
			}
		}
		return pointers
	}
	from, to := open(inputs), open(outputs)
	f.loop(step, func() {
		for k, name := range inputs {
			f.load(from[k], held[name]...)
		}
		for i := range width {
			row := map[string]vector{}
			for name, vectors := range held {
				row[name] = vectors[i]
			}
			body(row, i)
		}
		for k, name := range outputs {
			f.store(to[k], held[name]...)
		}
	})
}

// sum returns Σ x.
func sum(f *function) {
	parts := f.zeros(denseStep / double.lanes)
	f.eachRow(double, denseStep, []string{"x"}, nil, func(row map[string]vector, i int) {
		f.binary(fadd, double, parts[i], parts[i], row["x"])
	})
	f.result(double, "ret", f.total(double, parts))
}

// weightedDots stores Σ h·u·u, Σ h·u·v and Σ h·v·v.
func weightedDots(f *function) {
	const step = 8
	sums := f.zeroSums(3, step/double.lanes)
	hu, hv := f.vector(), f.vector()
	f.eachRow(double, step, []string{"h", "u", "v"}, nil, func(row map[string]vector, i int) {
		f.binary(fmul, double, hu, row["h"], row["u"])
		f.binary(fmul, double, hv, row["h"], row["v"])
		f.addProduct(double, sums[0][i], hu, row["u"])
		f.addProduct(double, sums[1][i], hu, row["v"])
		f.addProduct(double, sums[2][i], hv, row["v"])
	})
	f.storeTotals(double, sums)
}

// multiply sets x = x·y.
func multiply(f *function) {
	f.eachRow(double, rowStep, []string{"x", "y"}, []string{"x"}, func(row map[string]vector, _ int) {
		f.binary(fmul, double, row["x"], row["x"], row["y"])
	})
}

// blend sets y = b·y + a·x.
func blend(f *function) {
	a, b := f.number(double, "a"), f.number(double, "b")
	f.eachRow(double, rowStep, []string{"x", "y"}, []string{"y"}, func(row map[string]vector, _ int) {
		f.binary(fmul, double, row["y"], row["y"], b)
		f.addProduct(double, row["y"], a, row["x"])
	})
}

// logisticRows is the last loop of kernel.Logistic.
func logisticRows(f *function) {
	one, zero := f.number(double, "one"), f.zeros(1)[0]
	f.eachRow(double, rowStep, []string{"y", "e", "small", "logs"}, []string{"logs", "r"}, func(row map[string]vector, _ int) {
		sign, misfit, small, r := row["y"], row["e"], row["small"], row["r"]
		f.binary(fadd, double, sign, sign, sign)
		f.binary(fsub, double, sign, sign, one)
		f.binary(fmul, double, misfit, misfit, sign)
		// r = sign·(1 if the misfit is positive, or else small)/(1 + small)
		f.binary(fcmgt, double, r, misfit, zero)
		f.emit("VBSL %v.B16, %v.B16, %v.B16", small, one, r)
		f.binary(fmul, double, r, r, sign)
		f.binary(fadd, double, small, small, one)
		f.binary(fdiv, double, r, r, small)
		f.binary(fmax, double, misfit, misfit, zero)
		f.binary(fadd, double, row["logs"], row["logs"], misfit)
	})
}

// bernoulli sets h = |r| − |r|·|r|/(weights + tiny) + floor·weights.
func bernoulli(f *function) {
	floor, tiny := f.number(double, "floor"), f.number(double, "tiny")
	share := f.vector()
	f.eachRow(double, rowStep, []string{"r", "weights"}, []string{"h"}, func(row map[string]vector, _ int) {
		h := row["h"]
		f.unary(fabs, double, h, row["r"])
		f.binary(fadd, double, share, row["weights"], tiny)
		f.binary(fdiv, double, share, h, share)
		f.subtractProduct(double, h, h, share)
		f.addProduct(double, h, floor, row["weights"])
	})
}

// markReaching sets a bit of out for each row where v > 0 and not |x| + a·u + b·v < level.
func markReaching(f *function) {
	const step = 16 // a halfword of bits
	a, b, level := f.number(single, "a"), f.number(single, "b"), f.number(single, "level")
	zero, marks := f.zeros(1)[0], f.vector()
	out := f.argument("out")
	// Each lane of a step has its own bit, so the sum of the lanes is their union.
	bits := make([]vector, step/single.lanes)
	for i := range bits {
		bit := uint64(1) << (i * single.lanes)
		bits[i] = f.constant(bit|bit<<1<<32, bit<<2|bit<<3<<32)
	}
	f.eachRow(single, step, []string{"x", "u", "v"}, nil, func(row map[string]vector, i int) {
		reach, below, marked := row["x"], row["u"], row["v"]
		f.unary(fabs, single, reach, row["x"])
		f.addProduct(single, reach, a, row["u"])
		f.addProduct(single, reach, b, row["v"])
		f.binary(fcmgt, single, below, level, reach)
		f.binary(fcmgt, single, marked, row["v"], zero)
		f.emit("VBIT %v.B16, %v.B16, %v.B16", below, zero, marked)
		if i == 0 {
			f.emit("VAND %v.B16, %v.B16, %v.B16", marked, bits[i], marks)
		} else {
			f.emit("VBIT %v.B16, %v.B16, %v.B16", bits[i], marked, marks)
		}
		if i == len(bits)-1 {
			f.emit("VADDV %v.S4, %v", marks, marks)
			f.emit("VST1.P %v.H[0], 2(%v)", marks, out)
		}
	})
}
