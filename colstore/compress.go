package colstore

import (
	"bytes"
	"errors"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/dass-lasso/dass/internal/kernel"
)

// Arrow's two codecs. LZ4 is the default, because a small chunk decodes in less
// time than zstd needs to set up its tables; zstd serves compact stores.
const (
	lz4Codec  = 0
	zstdCodec = 1
)

// lz4Head starts an LZ4 frame of independent blocks of at most 64 KiB, without
// checksums of its own. Blocks follow, each after its size, and then a size of 0.
var lz4Head = []byte{0x04, 0x22, 0x4D, 0x18, 0x60, 0x40, 0x82}

const (
	lz4Block  = 64 << 10
	lz4Stored = 1 << 31 // in a block's size: it is not compressed
)

type compressor struct {
	zstd *zstd.Encoder // nil for LZ4
	lz4  lz4.Compressor
	out  []byte
}

func (c *compressor) useZstd(window int) (err error) {
	c.zstd, err = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1),
		zstd.WithEncoderCRC(false), zstd.WithWindowSize(window), zstd.WithLowerEncoderMem(true), zstd.WithAllLitEntropyCompression(true))
	return err
}

func (c *compressor) codec() int8 {
	if c.zstd != nil {
		return zstdCodec
	}
	return lz4Codec
}

// compress returns a frame that is valid until the next call.
func (c *compressor) compress(raw []byte) []byte {
	if c.zstd != nil {
		c.out = c.zstd.EncodeAll(raw, c.out[:0])
		return c.out
	}
	c.out = append(c.out[:0], lz4Head...)
	for ; len(raw) > 0; raw = raw[min(len(raw), lz4Block):] {
		block, at := raw[:min(len(raw), lz4Block)], len(c.out)+4
		c.out = append(le.AppendUint32(c.out, uint32(len(block))|lz4Stored), block...)
		if n, err := c.lz4.CompressBlock(block, c.out[at:]); err == nil && n > 0 {
			le.PutUint32(c.out[at-4:], uint32(n))
			c.out = c.out[:at+n]
		} else { // it would have grown
			copy(c.out[at:], block)
		}
	}
	c.out = le.AppendUint32(c.out, 0)
	return c.out
}

var errMalformed = errors.New("not a well-formed frame")

// An inflater decompresses buffers into storage that it reuses.
type inflater struct {
	zstd  *zstd.Decoder
	arena []byte
	limit int // of the arena
}

// inflate returns the size bytes that a frame must hold.
func (z *inflater) inflate(codec int, frame []byte, size int) (data []byte, err error) {
	const slack = 64 // lets the decoders take their fast paths
	at := (len(z.arena) + 7) &^ 7
	if size < 0 || at+size > z.limit+slack {
		return nil, errMalformed
	}
	if cap(z.arena) < at+size+slack {
		z.arena = aligned(nil, min(2*(at+size), z.limit+slack)+slack) // earlier buffers keep the old one
	}
	z.arena = z.arena[:at+size]
	room := z.arena[at : at : at+size+slack]
	if codec == lz4Codec {
		data, err = inflateLZ4(frame, room)
	} else {
		data, err = z.inflateZstd(frame, room)
	}
	if err != nil || len(data) != size {
		return nil, errMalformed
	}
	return data, nil
}

func (z *inflater) inflateZstd(frame, room []byte) (data []byte, err error) {
	if z.zstd == nil {
		z.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecodeAllCapLimit(true))
		if err != nil {
			return nil, err
		}
	}
	return z.zstd.DecodeAll(frame, room)
}

func inflateLZ4(frame, data []byte) (_ []byte, err error) {
	frame, ok := bytes.CutPrefix(frame, lz4Head)
	for ok && len(frame) >= 4 && err == nil {
		header := le.Uint32(frame)
		size, room := int(header&^lz4Stored), data[len(data):cap(data)]
		if header == 0 {
			return data, nil
		}
		if size > len(frame)-4 {
			break
		}
		n := 0
		if header&lz4Stored != 0 {
			n = copy(room, frame[4:4+size])
		} else {
			n, err = lz4.UncompressBlock(frame[4:4+size], room)
		}
		data, frame = data[:len(data)+max(n, 0)], frame[4+size:]
	}
	return nil, errMalformed
}

// aligned resizes b, whose storage stays aligned to 8 bytes.
func aligned(b []byte, n int) []byte {
	if cap(b) < n {
		b = kernel.Bytes(make([]uint64, (n+7)/8))
	}
	return b[:n]
}
