package main

import (
	"fmt"
	"slices"
	"strings"
)

// A precision is a floating-point type, as instructions name it.
type precision struct {
	bytes, lanes int
	letter       string
	// bit selects it in an encoding.
	bit uint32
}

var (
	single = precision{bytes: 4, lanes: 4, letter: "S"}
	double = precision{bytes: 8, lanes: 2, letter: "D", bit: 1 << 22}
)

// of returns a vector with its lanes in Go's syntax, and arm returns it in Arm's.
func (p precision) of(v vector) string { return fmt.Sprintf("%v.%s%d", v, p.letter, p.lanes) }
func (p precision) arm(v vector) string {
	return fmt.Sprintf("v%d.%d%s", v, p.lanes, strings.ToLower(p.letter))
}

// An opcode is an instruction that Go's assembler lacks. Its bits are those for whole
// vectors of float32, with every register 0.
type opcode struct {
	mnemonic string
	bits     uint32
}

var (
	fadd  = opcode{"fadd", 0x4e20d400}
	fsub  = opcode{"fsub", 0x4ea0d400}
	fmul  = opcode{"fmul", 0x6e20dc00}
	fdiv  = opcode{"fdiv", 0x6e20fc00}
	fmax  = opcode{"fmax", 0x4e20f400}  // a NaN wins
	faddp = opcode{"faddp", 0x6e20d400} // sums of neighbouring lanes: of a, and then of b
	fcmgt = opcode{"fcmgt", 0x6ea0e400} // all ones where a > b
	fabs  = opcode{"fabs", 0x4ea0f800}
	fneg  = opcode{"fneg", 0x6ea0f800}
	ucvtf = opcode{"ucvtf", 0x6e21d800} // from unsigned integers
)

// encode writes an instruction as a number, with Arm's syntax for it as a comment. Every
// one of them has its result in bits 0 to 4, and its operands from bits 5 and 16.
func (f *function) encode(bits uint32, to vector, a, b int, format string, args ...any) {
	word := bits | uint32(to) | uint32(a)<<5 | uint32(b)<<16
	f.emit("WORD $0x%08x // %s", word, fmt.Sprintf(format, args...))
}

// binary sets to = a op b.
func (f *function) binary(op opcode, p precision, to, a, b vector) {
	f.encode(op.bits|p.bit, to, int(a), int(b), "%s %s, %s, %s", op.mnemonic, p.arm(to), p.arm(a), p.arm(b))
}

// unary sets to = op a.
func (f *function) unary(op opcode, p precision, to, a vector) {
	f.encode(op.bits|p.bit, to, int(a), 0, "%s %s, %s", op.mnemonic, p.arm(to), p.arm(a))
}

// widen converts the four float32 in from.
func (f *function) widen(low, high, from vector) {
	f.encode(0x0e617800, low, int(from), 0, "fcvtl v%d.2d, v%d.2s", low, from)
	f.encode(0x4e617800, high, int(from), 0, "fcvtl2 v%d.2d, v%d.4s", high, from)
}

// narrow rounds the four float64 in low and high.
func (f *function) narrow(to, low, high vector) {
	f.encode(0x0e616800, to, int(low), 0, "fcvtn v%d.2s, v%d.2d", to, low)
	f.encode(0x4e616800, to, int(high), 0, "fcvtn2 v%d.4s, v%d.2d", to, high)
}

// addProduct adds a·b to sum, and subtractProduct subtracts it. Both round once.
func (f *function) addProduct(p precision, sum, a, b vector) {
	f.emit("VFMLA %s, %s, %s", p.of(b), p.of(a), p.of(sum))
}

func (f *function) subtractProduct(p precision, sum, a, b vector) {
	f.emit("VFMLS %s, %s, %s", p.of(b), p.of(a), p.of(sum))
}

// addLaneProduct adds a times one lane of b to sum, in float32.
func (f *function) addLaneProduct(sum, a, b vector, lane int) {
	bits := 0x4f801000 | uint32(lane&1)<<21 | uint32(lane>>1)<<11
	f.encode(bits, sum, int(a), int(b), "fmla v%d.4s, v%d.4s, v%d.s[%d]", sum, a, b, lane)
}

// loadEntry loads the vector at table + 16·index.
func (f *function) loadEntry(to vector, table, index register) {
	f.encode(0x3ce07800, to, int(table), int(index), "ldr q%d, [x%d, x%d, lsl #4]", to, table, index)
}

// shuffle sets each byte of to to the byte of table that indexes names, or to 0 if there is none.
func (f *function) shuffle(to, table, indexes vector) {
	f.emit("VTBL %v.B16, [%v.B16], %v.B16", indexes, table, to)
}

func (f *function) move(to, from vector) { f.emit("VMOV %v.B16, %v.B16", from, to) }

// zeros returns new vectors of zeros.
func (f *function) zeros(count int) []vector {
	list := f.vectors(count)
	for _, v := range list {
		f.emit("VMOVI $0, %v.B16", v)
	}
	return list
}

// constant returns a new vector with these halves.
func (f *function) constant(low, high uint64) vector {
	v := f.vector()
	f.emit("VMOVQ $0x%016x, $0x%016x, %v", low, high, v)
	return v
}

// mostListed is how many vectors one instruction can load or store.
const mostListed = 4

func listed(vectors []vector) string {
	names := make([]string, len(vectors))
	for i, v := range vectors {
		names[i] = v.String() + ".B16"
	}
	return strings.Join(names, ", ")
}

// load fills consecutive vectors, and advances the pointer.
func (f *function) load(pointer register, to ...vector) {
	for part := range slices.Chunk(to, mostListed) {
		f.emit("VLD1.P %d(%v), [%s]", vectorBytes*len(part), pointer, listed(part))
	}
}

// store writes consecutive vectors, and advances the pointer.
func (f *function) store(pointer register, from ...vector) {
	for part := range slices.Chunk(from, mostListed) {
		f.emit("VST1.P [%s], %d(%v)", listed(part), vectorBytes*len(part), pointer)
	}
}

// broadcast loads one float64 into both lanes of each vector, and advances the pointer.
func (f *function) broadcast(pointer register, to ...vector) {
	f.emit("VLD1R.P %d(%v), [%s]", double.bytes, pointer, double.of(to[0]))
	for _, v := range to[1:] {
		f.move(v, to[0])
	}
}

// numbers loads the next float64s at a pointer, each into both lanes of a new vector.
func (f *function) numbers(pointer register, count int) []vector {
	list := f.vectors(count)
	for _, v := range list {
		f.broadcast(pointer, v)
	}
	return list
}
