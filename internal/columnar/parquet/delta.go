package parquet

import (
	"encoding/binary"
	"math"
)

// A delta decodes DELTA_BINARY_PACKED: a first integer, and then blocks of steps. A block
// has its least step, and is cut into miniblocks, which pack what each step adds to that.
// Sums wrap around, so the lower half of the result is right for integers of 32 bits.
type delta struct {
	// data is what follows the present miniblock.
	data                     []byte
	miniblocks, perMiniblock int64
	// left counts the values to come. The first is value itself.
	left    int64
	started bool
	value   int64

	// The block has these widths for its remaining miniblocks.
	widths    []byte
	leastStep int64

	// The miniblock has steps more values, from this bit of packed.
	packed     []byte
	width      int
	bit, steps int64
}

// newDelta returns a decoder with no values if the header is not sound. A page of nulls
// needs none.
func newDelta(data []byte) delta {
	var header [4]uint64
	for i := range header {
		value, read := binary.Uvarint(data)
		if read <= 0 {
			return delta{}
		}
		header[i], data = value, data[read:]
	}
	perBlock, miniblocks, count, first := header[0], header[1], header[2], header[3]
	if max(perBlock, miniblocks, count) > math.MaxInt32 || min(perBlock, miniblocks) == 0 || perBlock%(8*miniblocks) != 0 {
		return delta{}
	}
	return delta{data: data, miniblocks: int64(miniblocks), perMiniblock: int64(perBlock / miniblocks), left: int64(count), value: zigzag(first)}
}

func (d *delta) next() (value int64, sound bool) {
	if d.left == 0 {
		return 0, false
	}
	if d.started {
		if d.steps == 0 && !d.startMiniblock() {
			return 0, false
		}
		d.value += d.leastStep + int64(bitsAt(d.packed, d.bit, d.width))
		d.bit += int64(d.width)
		d.steps--
	}
	d.started = true
	d.left--
	return d.value, true
}

func (d *delta) startMiniblock() bool {
	if len(d.widths) == 0 && !d.startBlock() {
		return false
	}
	d.width, d.widths = int(d.widths[0]), d.widths[1:]
	steps := min(d.perMiniblock, d.left)
	if d.width > 64 || steps*int64(d.width) > 8*int64(len(d.data)) {
		return false
	}
	// The last miniblock of a page may lack its padding.
	size := min(d.perMiniblock/8*int64(d.width), int64(len(d.data)))
	d.packed, d.data = d.data, d.data[size:]
	d.bit, d.steps = 0, steps
	return true
}

func (d *delta) startBlock() (sound bool) {
	least, read := binary.Uvarint(d.data)
	if read <= 0 {
		return false
	}
	d.leastStep = zigzag(least)
	d.widths, d.data, sound = cut(d.data[read:], d.miniblocks)
	return sound
}

// following returns the bytes after the integers of a new decoder, or none if those are not
// sound. It works on a copy.
func (d delta) following() []byte {
	for d.left--; d.left > 0; d.left -= d.steps {
		if !d.startMiniblock() {
			return nil
		}
	}
	return d.data
}
