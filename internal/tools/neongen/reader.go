package main

// An element is a type in which columns are stored.
type element struct {
	// name ends the names of its kernels.
	name  string
	bytes int
}

var (
	f64      = element{"F64", 8}
	f32      = element{"F32", 4}
	u8       = element{"U8", 1}
	elements = []element{f64, f32, u8}
)

// reader returns a function that fills count vectors with the next elements at a pointer,
// converted exactly, and advances it. It touches no memory beyond those elements.
func (f *function) reader(e element, p precision, count int) func(pointer register, to []vector) {
	switch {
	case e.bytes == p.bytes:
		return func(pointer register, to []vector) { f.load(pointer, to...) }
	case e == f32:
		return f.singlesReader(count)
	}
	return f.bytesReader(p, count)
}

func (f *function) singlesReader(count int) func(register, []vector) {
	stored := f.vectors(count / 2)
	return func(pointer register, to []vector) {
		f.load(pointer, stored...)
		for i, v := range stored {
			f.widen(to[2*i], to[2*i+1], v)
		}
	}
}

// bytesReader spreads the bytes over the lanes with one shuffle a vector, where widening
// them would take up to three rounds.
func (f *function) bytesReader(p precision, count int) func(register, []vector) {
	bytes := count * p.lanes
	size := map[int]string{4: "S", 8: "D", 16: "Q"}[bytes]
	stored := f.vector()
	spreads := make([]vector, count)
	for i := range spreads {
		first := i * p.lanes
		spreads[i] = f.constant(spread(p, first), spread(p, first+p.lanes/2))
	}
	return func(pointer register, to []vector) {
		f.emit("FMOV%s.P %d(%v), F%d", size, bytes, pointer, stored)
		for i, v := range to {
			f.shuffle(v, stored, spreads[i])
			f.unary(ucvtf, p, v, v)
		}
	}
}

// spread returns half the indexes of a shuffle that puts the bytes from first on at the
// bottoms of successive lanes, under zeros.
func spread(p precision, first int) (indexes uint64) {
	const none = 0xff
	for at := range wordBytes {
		index := none
		if at%p.bytes == 0 {
			index = first + at/p.bytes
		}
		indexes |= uint64(index) << (8 * at)
	}
	return indexes
}
