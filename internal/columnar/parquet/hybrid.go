package parquet

import (
	"encoding/binary"
	"math"
)

// A hybrid decodes the encoding of levels, booleans and places in a dictionary, which the
// specification calls RLE. It is a series of runs, each either one value many times or
// groups of eight values that are packed into bits.
type hybrid struct {
	// data is what follows the present run.
	data []byte
	// width is the bits of a value, at most widestIndex.
	width int

	// left counts the values that remain in the run.
	left     int64
	isPacked bool
	value    uint32
	// The next packed value starts at this bit of packed.
	packed []byte
	bit    int64
}

const widestIndex = 32

// plainBits returns a decoder of bits that have no header, as plain booleans are stored.
func plainBits(data []byte) hybrid {
	return hybrid{width: 1, left: 8 * int64(len(data)), isPacked: true, packed: data}
}

// read fills dst, and reports whether there were enough values.
func (h *hybrid) read(dst []uint32) bool {
	for len(dst) > 0 {
		if h.left == 0 && !h.startRun() {
			return false
		}
		part := dst[:min(int64(len(dst)), h.left)]
		if h.isPacked {
			h.unpack(part)
		} else {
			fill(part, h.value)
		}
		h.left -= int64(len(part))
		dst = dst[len(part):]
	}
	return true
}

// skipRepeats passes over n values if they are known to be this one, and reports whether it did.
func (h *hybrid) skipRepeats(value uint32, n int) bool {
	if h.left == 0 && !h.startRun() {
		return false
	}
	if h.isPacked || h.value != value || h.left < int64(n) {
		return false
	}
	h.left -= int64(n)
	return true
}

// startRun changes nothing if it fails.
func (h *hybrid) startRun() bool {
	header, read := binary.Uvarint(h.data)
	if read <= 0 || header > math.MaxUint32 {
		return false
	}
	count, rest := int64(header>>1), h.data[read:]
	if header&1 == 0 {
		size := (h.width + 7) / 8
		if size > len(rest) {
			return false
		}
		h.isPacked, h.left = false, count
		h.value, h.data = uint32(bitsAt(rest, 0, 8*size)), rest[size:]
		return true
	}
	h.isPacked, h.left = true, 8*count
	size := count * int64(h.width)
	// Some writers leave the padding out of the last group.
	if size > int64(len(rest)) {
		size = int64(len(rest))
		h.left = 8 * size / int64(h.width)
	}
	h.packed, h.bit, h.data = rest, 0, rest[size:]
	return true
}

func (h *hybrid) unpack(dst []uint32) {
	packed, bit, width := h.packed, uint64(h.bit), uint64(h.width)
	h.bit += int64(len(dst) * h.width)
	if h.bit/8+8 > int64(len(packed)) {
		for i := range dst {
			dst[i] = uint32(bitsAt(packed, int64(bit), h.width))
			bit += width
		}
		return
	}
	// Away from the end, each value can be cut out of a whole word.
	mask := uint32(1)<<width - 1
	for i := range dst {
		at := bit / 8
		dst[i] = uint32(binary.LittleEndian.Uint64(packed[at:at+8])>>(bit%8)) & mask
		bit += width
	}
}

// bitsAt returns up to 64 bits, the lowest first. They must lie within data.
func bitsAt(data []byte, bit int64, width int) uint64 {
	data = data[bit/8:]
	shift := int(bit % 8)
	var word uint64
	if len(data) >= 8 {
		word = binary.LittleEndian.Uint64(data)
	} else {
		for i, b := range data {
			word |= uint64(b) << (8 * i)
		}
	}
	word >>= shift
	if shift+width > 64 {
		word |= uint64(data[8]) << (64 - shift)
	}
	return word & (1<<width - 1)
}

func fill[T any](dst []T, value T) {
	for i := range dst {
		dst[i] = value
	}
}

// cutPrefixed splits off bytes that follow their length, which takes four.
func cutPrefixed(data []byte) (first, rest []byte, sound bool) {
	if len(data) < 4 {
		return nil, nil, false
	}
	return cut(data[4:], int64(binary.LittleEndian.Uint32(data)))
}

func cut(data []byte, length int64) (first, rest []byte, sound bool) {
	if length < 0 || length > int64(len(data)) {
		return nil, nil, false
	}
	return data[:length], data[length:], true
}
