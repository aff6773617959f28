package feather

import (
	"errors"
	"io"

	"github.com/pierrec/lz4/v4"
)

// The lz4 package's own reader of frames allocates for every linked block, and takes up to
// 16 MiB on a header's word. This one reuses its storage, and takes that from a budget.

const (
	lz4Magic = 0x184D2204
	// lz4Reach is how far back a linked block can refer.
	lz4Reach = 64 << 10
	// lz4Stored is the bit of a block's length that says it is not compressed.
	lz4Stored = 1 << 31
)

// The flags of a frame.
const (
	lz4Independent = 1 << 5
	lz4BlockSums   = 1 << 4
	lz4HasSize     = 1 << 3
	lz4ContentSum  = 1 << 2
	// The other bits must give version 1, and no dictionary.
	lz4FixedBits, lz4Version = 0b11000011, 0b01000000
)

var (
	errLonger   = errors.New("it holds more")
	errChecksum = errors.New("a checksum is wrong")
)

// An lz4Frame decodes a frame, a block at a time.
type lz4Frame struct {
	stored *extent
	flags  byte
	// window has up to reach bytes of earlier blocks, and then the last block, which ends
	// at filled. Of that, ready has not been read.
	window, ready []byte
	reach, filled int
	input         []byte
	sum           xxHash
}

// open reads the header of a frame that should hold size bytes.
func (z *lz4Frame) open(stored *extent, size int64, memory *budget) error {
	start := stored.start
	magic, err := stored.next(4)
	if err != nil {
		return err
	}
	descriptor, err := stored.next(2)
	if err != nil {
		return err
	}
	// The second byte gives the largest block, from 4 for 64 KiB to 7 for 4 MiB.
	flags, blockCode := byte(descriptor), descriptor>>12&7
	if magic != lz4Magic || flags&lz4FixedBits != lz4Version || blockCode < 4 {
		return damagedf("the buffer at byte %d does not start as a frame of LZ4 does", start)
	}
	// Pass over the header's checksum, and a size that the batch has already given.
	stored.start++
	if flags&lz4HasSize != 0 {
		stored.start += 8
	}
	z.stored, z.flags = stored, flags
	z.ready, z.reach, z.filled, z.sum = nil, 0, 0, newXXHash()
	if flags&lz4Independent == 0 {
		z.reach = int(min(lz4Reach, size))
	}
	block := int64(1) << (8 + 2*blockCode)
	if err := resize(memory, &z.window, int64(z.reach)+min(block, size), decoderName); err != nil {
		return err
	}
	return resize(memory, &z.input, min(block, max(stored.length(), 0)), decoderName)
}

func (z *lz4Frame) Read(dst []byte) (int, error) {
	for len(z.ready) == 0 {
		if err := z.nextBlock(); err != nil {
			return 0, err
		}
	}
	n := copy(dst, z.ready)
	z.ready = z.ready[n:]
	return n, nil
}

// nextBlock decodes a block, or returns io.EOF at the sound end of the frame.
func (z *lz4Frame) nextBlock() error {
	header, err := z.word()
	if err != nil {
		return err
	}
	if header == 0 {
		return z.end()
	}
	length := int64(header &^ lz4Stored)
	if length > min(int64(len(z.input)), z.stored.length()) {
		return errors.New("a block is too long")
	}
	input := z.input[:length]
	if err := z.stored.fill(input); err != nil {
		return err
	}
	if z.flags&lz4BlockSums != 0 {
		sum := newXXHash()
		sum.write(input)
		if err := z.verify(&sum); err != nil {
			return err
		}
	}
	kept := copy(z.window, z.window[max(z.filled-z.reach, 0):z.filled])
	room := z.window[kept:]
	var n int
	switch {
	case header&lz4Stored == 0:
		n, err = lz4.UncompressBlockWithDict(input, room, z.window[:kept])
	case len(input) > len(room):
		err = errLonger
	default:
		n = copy(room, input)
	}
	if err != nil {
		return err
	}
	z.ready, z.filled = room[:n], kept+n
	if z.flags&lz4ContentSum != 0 {
		z.sum.write(z.ready)
	}
	return nil
}

func (z *lz4Frame) end() error {
	if z.flags&lz4ContentSum != 0 {
		if err := z.verify(&z.sum); err != nil {
			return err
		}
	}
	return io.EOF
}

// verify holds a hash against the checksum that comes next.
func (z *lz4Frame) verify(sum *xxHash) error {
	stored, err := z.word()
	if err == nil && stored != sum.value() {
		return errChecksum
	}
	return err
}

func (z *lz4Frame) word() (uint32, error) {
	if z.stored.length() < 4 {
		return 0, io.ErrUnexpectedEOF
	}
	word, err := z.stored.next(4)
	return uint32(word), err
}
