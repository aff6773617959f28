package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"
	"sync"
	"unsafe"
)

// MissingCall is the code of a call that is missing. The others are 0, 1 and 2.
const MissingCall = 3

// Calls is the Coding of genotypes: two bits for each row, four rows to a byte, lowest
// bits first. The bits after the last row are zero.
type Calls struct {
	Packed []byte
	Rows   int
	// Mean is the value of a missing call.
	Mean float64
}

// PackedBytes returns the length of Calls.Packed for so many rows.
func PackedBytes(rows int) int { return (rows + 3) / 4 }

// splitCalls returns the low and the high bits of the first 64 calls, in some order that is
// always the same, and the rest. It pads them with zeros.
func splitCalls(packed []byte) (lows, highs uint64, rest []byte) {
	const size, low = 16, 0x5555555555555555
	if len(packed) < size {
		var last [size]byte
		copy(last[:], packed)
		packed = last[:]
	} else {
		rest = packed[size:]
	}
	first, second := binary.LittleEndian.Uint64(packed), binary.LittleEndian.Uint64(packed[8:])
	return first&low | second&low<<1, first>>1&low | second&^low, rest
}

// CountCalls returns how many of the rows have each code.
func CountCalls(packed []byte, rows int) (counts [4]int) {
	var odd, high, both int
	for len(packed) > 0 {
		var lows, highs uint64
		lows, highs, packed = splitCalls(packed)
		odd += bits.OnesCount64(lows)
		high += bits.OnesCount64(highs)
		both += bits.OnesCount64(lows & highs)
	}
	return [4]int{rows - odd - high + both, odd - both, high - both, both}
}

// MeanCall returns the mean of the calls that are not missing, or 0 if all are.
func MeanCall(counts [4]int) float64 {
	return float64(counts[1]+2*counts[2]) / float64(max(1, counts[0]+counts[1]+counts[2]))
}

// CallAt returns the code of a row.
func CallAt(packed []byte, row int) byte { return packed[row>>2] >> (row & 3 * 2) & 3 }

// SetCall sets the code of a row.
func SetCall(packed []byte, row int, code byte) {
	shift := row & 3 * 2
	packed[row>>2] = packed[row>>2]&^(3<<shift) | code<<shift
}

// A callTable holds a number for each code.
type callTable [4]float64

func (c *Calls) table(a float64) callTable { return callTable{0, a, 2 * a, a * c.Mean} }

// Len implements Coding.
func (c *Calls) Len() int { return c.Rows }

// Dense implements Coding.
func (c *Calls) Dense() bool { return true }

// Bytes implements Coding.
func (c *Calls) Bytes() int64 { return int64(len(c.Packed)) + int64(unsafe.Sizeof(*c)) }

// Cost implements Coding.
func (c *Calls) Cost() float64 { return CallsCost(c.Rows) }

// perCall is about the nanoseconds to look a call up and multiply by it.
const perCall = 0.15

// CallsCost is the Cost of Calls with so many rows.
func CallsCost(rows int) float64 { return perColumn + perCall*float64(rows) }

// Dot implements Coding.
func (c *Calls) Dot(x []float64) float64 { return c.dot(c.table(1), x) }

func (c *Calls) dot(table callTable, x []float64) (sum float64) {
	for top := 0; top < c.Rows; top += callBand {
		sum += dotCalls(c.Packed[top/4:], &table, x[top:min(top+callBand, c.Rows)])
	}
	return sum
}

// AddTo implements Coding.
func (c *Calls) AddTo(x []float64, a float64) {
	table := c.table(a)
	addCalls(c.Packed, &table, x[:c.Rows])
}

// Sums implements Coding.
func (c *Calls) Sums(weights []float64) (sum, squares float64) {
	if weights != nil {
		return c.Dot(weights), c.dot(callTable{0, 1, 4, c.Mean * c.Mean}, weights)
	}
	counts := CountCalls(c.Packed, c.Rows)
	missing := float64(counts[MissingCall])
	return float64(counts[1]+2*counts[2]) + missing*c.Mean, float64(counts[1]+4*counts[2]) + missing*c.Mean*c.Mean
}

// viewBuffers holds a vector for each goroutine that is viewing Calls.
var viewBuffers = sync.Pool{New: func() any { return new([]float64) }}

// View implements Coding.
func (c *Calls) View(use func(Column)) {
	buf := viewBuffers.Get().(*[]float64)
	defer viewBuffers.Put(buf)
	*buf = Zeroed(*buf, c.Rows)
	c.AddTo(*buf, 1)
	use(Column{Scale: 1, F64: *buf})
}

// Calls returns the column's Coding if that is Calls, and otherwise nil.
func (c *Column) Calls() *Calls {
	calls, _ := c.Coding.(*Calls)
	return calls
}

// HasCalls reports whether the column's values are Calls, in memory or not.
func (c *Column) HasCalls() bool { return CodecOf(c) == callsCodec }

// Storage implements Sharer.
func (c *Calls) Storage() []byte { return c.Packed }

// Codec implements Encoder.
func (c *Calls) Codec() *Codec { return callsCodec }

// Encode implements Encoder. The mean comes first, where it is aligned.
func (c *Calls) Encode(write func(parts ...[]byte)) { write(Bytes([]float64{c.Mean}), c.Packed) }

var callsCodec = &Codec{Dense: true, Decode: decodeCalls, Cost: CallsCost, Rough: &roughCalls, Planes: appendCallPlanes}

func decodeCalls(data []byte, rows int) Column {
	const meanBytes = 8
	return Column{Scale: 1, Coding: &Calls{Packed: data[meanBytes:], Rows: rows, Mean: View[float64](data)[0]}}
}

func appendCallPlanes(words [][2]uint64, c Coding) [][2]uint64 {
	calls := c.(*Calls)
	// A missing call has both bits. These say what it becomes.
	var toNonzero, toNegative uint64
	if rounded := math.Round(calls.Mean); rounded == 0 {
		toNonzero, toNegative = math.MaxUint64, math.MaxUint64
	} else if rounded == 2 {
		toNonzero = math.MaxUint64
	}
	for data := calls.Packed; len(data) > 0; {
		var odd, high uint64
		odd, high, data = splitCalls(data)
		words = append(words, [2]uint64{^odd | odd&high&toNonzero, high &^ (odd & toNegative)})
	}
	return words
}
