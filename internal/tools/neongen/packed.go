package main

import "math/bits"

// These kernels are kernel.Packed.AddEach. They use no vectors, and gain by taking several
// entries from each word that they load, with one check of their positions.

const (
	// wordEntries of up to mostWordBits fit in a word, after a shift of up to 7 bits.
	wordEntries  = 4
	mostWordBits = (64 - 7) / wordEntries
)

func packedKernels(out *file) {
	out.kernel("addConstant", func(f *function) { addPacked(f, false) })
	out.kernel("addCounts", func(f *function) { addPacked(f, true) })
}

// A list is the registers for reading a kernel.Packed.
type list struct {
	*function
	hasValues bool
	// data is the start of the block's entries, bit the place of the next, and count those to come.
	data, bit, count register
	// at is the last position, in the sums of this length.
	at, sums, length register
	// The widths of a gap and of an entry, and masks of as many low bits.
	gapBits, width, gapMask, entryMask register
	word, scratch                      register
	// positions ends with at.
	positions     []register
	a, sum, value vector
}

func newList(f *function, hasValues bool) *list {
	l := &list{function: f, hasValues: hasValues, sums: f.argument("sums"), length: f.argument("n")}
	for _, r := range []*register{&l.data, &l.bit, &l.count, &l.at, &l.gapBits, &l.width, &l.gapMask, &l.entryMask, &l.word, &l.scratch} {
		*r = f.register()
	}
	for range wordEntries - 1 {
		l.positions = append(l.positions, f.register())
	}
	l.positions = append(l.positions, l.at)
	l.a, l.sum, l.value = f.number(single, "a"), f.vector(), f.vector()
	return l
}

// addPacked adds a, times any value, at each position of the blocks that begin before end.
// It stops at a position beyond the sums, and returns the bytes of the blocks that it finished.
func addPacked(f *function, hasValues bool) {
	l := newList(f, hasValues)
	p, end := f.argument("p"), f.argument("end")
	f.emit("MOVD Packed_data(%v), %v", p, l.data)
	f.emit("MOVD Packed_at(%v), %v", p, l.at)

	f.label("block")
	f.emit("CMP %v, %v", end, l.at)
	f.emit("BHS done")
	l.countBlock(p)
	l.readWidths()
	f.emit("CMP $%d, %v", mostWordBits, l.width)
	f.emit("BHI one")
	f.emit("CMP $%d, %v", wordEntries, l.count)
	f.emit("BLO one")

	f.label("several")
	l.addEntries(wordEntries)
	f.emit("CMP $%d, %v", wordEntries, l.count)
	f.emit("BHS several")
	f.emit("CBZ %v, next", l.count)

	f.label("one")
	l.addEntries(1)
	f.emit("CBNZ %v, one", l.count)

	f.label("next") // at a whole byte
	f.emit("ADD $7, %v", l.bit)
	f.emit("ADD %v>>3, %v", l.bit, l.data)
	f.emit("B block")

	f.label("done")
	f.emit("MOVD %v, Packed_at(%v)", l.at, p)
	f.emit("MOVD Packed_data(%v), %v", p, l.scratch)
	f.emit("SUB %v, %v", l.scratch, l.data)
	f.emit("MOVD %v, %s", l.data, f.slot("bytes"))
}

// countBlock takes the next block's entries from those that are left, or leaves if none are.
func (l *list) countBlock(p register) {
	left := l.scratch
	l.emit("MOVD Packed_left(%v), %v", p, left)
	l.emit("CBZ %v, done", left)
	l.emit("MOVD $const_BlockEntries, %v", l.count)
	l.emit("CMP %v, %v", l.count, left)
	l.emit("CSEL LO, %v, %v, %v", left, l.count, l.count)
	l.emit("SUB %v, %v", l.count, left)
	l.emit("MOVD %v, Packed_left(%v)", left, p)
}

// readWidths reads the head of a block.
func (l *list) readWidths() {
	l.emit("MOVBU.P 1(%v), %v", l.data, l.gapBits)
	l.mask(l.gapMask, l.gapBits)
	if l.hasValues {
		l.emit("MOVBU.P 1(%v), %v", l.data, l.width)
		l.emit("ADD %v, %v", l.gapBits, l.width)
		l.mask(l.entryMask, l.width)
	} else {
		l.emit("MOVD %v, %v", l.gapBits, l.width)
	}
	l.emit("MOVD ZR, %v", l.bit)
}

func (l *list) mask(to, bits register) {
	l.emit("MOVD $1, %v", to)
	l.emit("LSL %v, %v", bits, to)
	l.emit("SUB $1, %v", to)
}

// addEntries adds so many entries from one word, or leaves if the last is beyond the sums.
// Positions never fall, so the others are then within them too.
func (l *list) addEntries(count int) {
	positions := l.positions[wordEntries-count:]
	l.loadWord()
	previous, rest := l.at, l.word
	for i, position := range positions {
		if i > 0 {
			l.emit("LSR %v, %v, %v", l.width, rest, l.scratch)
			rest = l.scratch
		}
		gap := position
		if position == l.at { // which may still be the previous one
			gap = l.scratch
		}
		l.emit("AND %v, %v, %v", l.gapMask, rest, gap)
		l.emit("ADD %v, %v, %v", gap, previous, position)
		previous = position
	}
	l.emit("CMP %v, %v", l.length, l.at)
	l.emit("BHS done")
	for i, position := range positions {
		if i > 0 && l.hasValues {
			l.emit("LSR %v, %v", l.width, l.word)
		}
		l.addAt(position)
	}
	l.emit("ADD %v<<%d, %v", l.width, bits.TrailingZeros(uint(count)), l.bit)
	l.emit("SUB $%d, %v", count, l.count)
}

// loadWord puts the next entry at the bottom of word. It may read kernel.PackedSlack.
func (l *list) loadWord() {
	l.emit("LSR $3, %v, %v", l.bit, l.scratch)
	l.emit("MOVD (%v)(%v), %v", l.data, l.scratch, l.word)
	l.emit("AND $7, %v, %v", l.bit, l.scratch)
	l.emit("LSR %v, %v", l.scratch, l.word)
}

// addAt adds the entry at the bottom of word to the sum at a position.
func (l *list) addAt(position register) {
	l.emit("FMOVS (%v)(%v<<2), F%d", l.sums, position, l.sum)
	if l.hasValues {
		l.emit("AND %v, %v, %v", l.entryMask, l.word, l.scratch)
		l.emit("LSR %v, %v", l.gapBits, l.scratch)
		l.emit("UCVTFS %v, F%d", l.scratch, l.value)
		l.emit("FMADDS F%d, F%d, F%d, F%d", l.value, l.sum, l.a, l.sum)
	} else {
		l.emit("FADDS F%d, F%d", l.a, l.sum)
	}
	l.emit("FMOVS F%d, (%v)(%v<<2)", l.sum, l.sums, position)
}
