package kernel

import "encoding/binary"

// PackedSlack is the capacity that Packed.Data must have beyond its length.
const PackedSlack = 8

// Packed is Count entries of GapBits ≤ 24 and ValueBits ≤ 32 bits, lowest bit
// first. An entry's position is the previous one's plus its gap.
type Packed struct {
	Data               []byte
	Count              int
	GapBits, ValueBits uint
}

// Entry returns the k-th entry.
func (p *Packed) Entry(k int) (gap int, value uint32) {
	bit := uint(k) * (p.GapBits + p.ValueBits)
	word := binary.LittleEndian.Uint64(p.Data[bit/8:bit/8+8]) >> (bit % 8)
	return int(word & (1<<p.GapBits - 1)), uint32(word >> p.GapBits & (1<<p.ValueBits - 1))
}

func (p *Packed) first() *byte {
	return &p.Data[:(uint(p.Count)*(p.GapBits+p.ValueBits))/8+PackedSlack][0]
}

// AddConstant adds a to sums at each entry's position, counted from at. It
// returns the last position, or stops early with one that is outside sums.
func (p *Packed) AddConstant(sums []float32, at int, a float32) int {
	if simd && p.Count > 0 {
		return addConstant(p.first(), p.Count, p.GapBits, &sums[0], len(sums), at, a)
	}
	for k := range p.Count {
		gap, _ := p.Entry(k)
		at += gap
		if at >= len(sums) {
			break
		}
		sums[at] += a
	}
	return at
}

// AddCounts is AddConstant with a multiplied by each entry's value.
func (p *Packed) AddCounts(sums []float32, at int, a float32) int {
	if simd && p.Count > 0 {
		return addCounts(p.first(), p.Count, p.GapBits, p.ValueBits, &sums[0], len(sums), at, a)
	}
	for k := range p.Count {
		gap, value := p.Entry(k)
		at += gap
		if at >= len(sums) {
			break
		}
		sums[at] += a * float32(value)
	}
	return at
}
