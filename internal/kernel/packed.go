package kernel

import "encoding/binary"

const (
	// PackedSlack is the capacity that a list's data must have beyond its length.
	PackedSlack = 8
	// BlockEntries is how many entries a block holds, unless it is the last.
	BlockEntries = 32
	// An entry and a shift of up to 7 bits fit in one word.
	mostGapBits, mostValueBits = 24, 32
)

// A Packed is what is left of a list of entries, in blocks. A block starts with the widths
// in bits of its gaps and, in a list with values, of those. Its entries follow, lowest bit
// first, up to a whole byte. An entry's position is the previous one's plus its gap.
type Packed struct {
	// The blocks in data have been found whole, so the assembly need not check them.
	data      []byte
	left, at  int
	hasValues bool
}

// Open starts on a list of count entries at the front of data, and returns what follows it.
// It reports whether the list is whole.
func (p *Packed) Open(data []byte, count int, hasValues bool) (rest []byte, ok bool) {
	*p = Packed{hasValues: hasValues}
	head, size := p.head(), 0
	for left := count; left > 0; left -= BlockEntries {
		if size+head > len(data) {
			return nil, false
		}
		gapBits, valueBits := data[size], byte(0)
		if hasValues {
			valueBits = data[size+1]
		}
		if gapBits > mostGapBits || valueBits > mostValueBits {
			return nil, false
		}
		size += head + (min(left, BlockEntries)*int(gapBits+valueBits)+7)>>3
	}
	if size > len(data) {
		return nil, false
	}
	p.data, p.left = data[:size+PackedSlack], count
	return data[size:], true
}

// head returns the bytes before a block's entries.
func (p *Packed) head() int {
	if p.hasValues {
		return 2
	}
	return 1
}

// Add adds a, times any value, to sums at each entry's position. It takes the blocks that
// begin before the position end, and reports whether they all lay within the sums.
func (p *Packed) Add(sums []float32, end int, a float32) bool {
	end = min(end, len(sums))
	switch {
	case p.left == 0 || p.at >= end:
	case !simd:
		return p.AddEach(sums, end, a, func(value uint32) float32 { return float32(value) })
	case p.hasValues:
		p.data = p.data[addCounts(p, &sums[0], len(sums), end, a):]
	default:
		p.data = p.data[addConstant(p, &sums[0], len(sums), end, a):]
	}
	return p.at < len(sums)
}

// AddEach is Add for values whose bits stand for what the function says.
func (p *Packed) AddEach(sums []float32, end int, a float32, meaning func(value uint32) float32) bool {
	for end = min(end, len(sums)); p.left > 0 && p.at < end; {
		count, gapBits, valueBits := uint(min(p.left, BlockEntries)), uint(p.data[0]), uint(0)
		if p.hasValues {
			valueBits = uint(p.data[1])
		}
		data, at, width := p.data[p.head():], p.at, gapBits+valueBits
		for k := range count {
			word := binary.LittleEndian.Uint64(data[k*width/8:]) >> (k * width % 8)
			if at += int(word & (1<<gapBits - 1)); at >= len(sums) {
				p.at = at
				return false
			}
			if p.hasValues {
				sums[at] += a * meaning(uint32(word>>gapBits&(1<<valueBits-1)))
			} else {
				sums[at] += a
			}
		}
		p.data, p.left, p.at = data[(count*width+7)/8:], p.left-int(count), at
	}
	return p.at < len(sums)
}
