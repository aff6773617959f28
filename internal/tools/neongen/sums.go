package main

import "slices"

// A kernel keeps each sum in the lanes of several vectors, so that an addition need not
// wait for the last. Package kernel's bounds on rounding count on that too: see SingleTerms.
// What follows adds them up in pairs, and overwrites them.

// zeroSums returns count sums, each of so many vectors.
func (f *function) zeroSums(count, vectors int) [][]vector {
	return slices.Collect(slices.Chunk(f.zeros(count*vectors), vectors))
}

// pairwise joins a power of 2 of vectors by op, as a balanced tree.
func (f *function) pairwise(op opcode, p precision, parts []vector) vector {
	if len(parts) == 1 {
		return parts[0]
	}
	first := f.pairwise(op, p, parts[:len(parts)/2])
	second := f.pairwise(op, p, parts[len(parts)/2:])
	f.binary(op, p, first, first, second)
	return first
}

// total returns a vector whose first lane is the whole of a sum.
func (f *function) total(p precision, sum []vector) vector {
	v := f.pairwise(fadd, p, sum)
	for lanes := p.lanes; lanes > 1; lanes /= 2 {
		f.binary(faddp, p, v, v, v)
	}
	return v
}

// storeTotals writes the wholes of the sums to the array that the argument "sums" points to.
func (f *function) storeTotals(p precision, sums [][]vector) {
	out := f.argument("sums")
	for group := range slices.Chunk(sums, p.lanes) {
		if len(group) < p.lanes {
			for _, sum := range group {
				f.emit("FMOV%s.P F%d, %d(%v)", p.letter, f.total(p, sum), p.bytes, out)
			}
			continue
		}
		var joined []vector
		for _, sum := range group {
			joined = append(joined, f.pairwise(fadd, p, sum))
		}
		f.store(out, f.pairwise(faddp, p, joined))
	}
}
