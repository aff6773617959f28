package parquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// A codec is how the pages of a chunk are compressed.
type codec int32

const (
	uncompressed codec = iota
	snappyCodec
	gzipCodec
	lzoCodec
	brotliCodec
	hadoopCodec // LZ4, in Hadoop's frames
	zstdCodec
	lz4Codec // LZ4_RAW
)

// check returns an error for a codec that is not read.
func (c codec) check() error {
	var name string
	switch c {
	case uncompressed, snappyCodec, gzipCodec, hadoopCodec, zstdCodec, lz4Codec:
		return nil
	case lzoCodec:
		name = "LZO"
	case brotliCodec:
		name = "Brotli"
	default:
		name = fmt.Sprintf("codec number %d", c)
	}
	return fmt.Errorf("it is compressed with %s, expected Snappy, zstd, gzip, LZ4 or nothing; %s", name, rewrite)
}

const errPageSize = damage("it does not have the size that its header declares")

// A decompressor makes the state of a codec when that is first needed.
type decompressor struct {
	zstd *zstd.Decoder
	gzip *gzip.Reader
}

// decompress fills dst exactly, and writes nothing beyond it.
func (d *decompressor) decompress(c codec, dst, src []byte) error {
	// Writers differ on whether nothing is compressed to nothing.
	if len(dst) == 0 {
		return nil
	}
	dst = dst[:len(dst):len(dst)]
	var err error
	switch c {
	case snappyCodec:
		err = decodeSnappy(dst, src)
	case gzipCodec:
		err = d.decodeGzip(dst, src)
	case zstdCodec:
		err = d.decodeZstd(dst, src)
	case lz4Codec:
		err = decodeLZ4(dst, src)
	case hadoopCodec:
		// Some writers have given this codec's number to plain blocks.
		if !decodeHadoop(dst, src) {
			err = decodeLZ4(dst, src)
		}
	}
	if err != nil {
		return damagef("it cannot be decompressed (%v)", err)
	}
	return nil
}

// decodeSnappy uses the decoder of S2, which extends Snappy.
func decodeSnappy(dst, src []byte) error {
	length, err := s2.DecodedLen(src)
	if err != nil {
		return err
	}
	if length != len(dst) {
		return errPageSize
	}
	_, err = s2.Decode(dst, src)
	return err
}

func (d *decompressor) decodeGzip(dst, src []byte) error {
	if d.gzip == nil {
		d.gzip = new(gzip.Reader)
	}
	source := bytes.NewReader(src)
	// The reader must not keep a buffer alive that the workspace has dropped.
	defer source.Reset(nil)
	if err := d.gzip.Reset(source); err != nil {
		return err
	}
	if _, err := io.ReadFull(d.gzip, dst); err != nil {
		return err
	}
	// Reading to the end checks gzip's own checksum.
	var more [1]byte
	_, err := io.ReadFull(d.gzip, more[:])
	switch err {
	case io.EOF:
		return nil
	case nil:
		return errPageSize
	}
	return err
}

func (d *decompressor) decodeZstd(dst, src []byte) (err error) {
	if d.zstd == nil {
		// Such a decoder has no window of its own and starts no goroutine, so it needs no closing.
		d.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecodeAllCapLimit(true))
		if err != nil {
			return err
		}
	}
	decoded, err := d.zstd.DecodeAll(src, dst[:0])
	if err != nil {
		return err
	}
	if len(decoded) != len(dst) {
		return errPageSize
	}
	// The decoder may have moved to a larger buffer for room to work.
	if &decoded[0] != &dst[0] {
		copy(dst, decoded)
	}
	return nil
}

func decodeLZ4(dst, src []byte) error {
	length, err := lz4.UncompressBlock(src, dst)
	if err == nil && length != len(dst) {
		return errPageSize
	}
	return err
}

// decodeHadoop reports whether src is in Hadoop's frames. A frame has its decoded length,
// and then blocks of LZ4 that each have their stored length.
func decodeHadoop(dst, src []byte) bool {
	const lengthBytes = 4
	for len(src) >= lengthBytes {
		decoded := int64(binary.BigEndian.Uint32(src))
		src = src[lengthBytes:]
		if decoded > int64(len(dst)) {
			return false
		}
		frame := dst[:decoded]
		dst = dst[decoded:]
		for len(frame) > 0 {
			if len(src) < lengthBytes {
				return false
			}
			stored := int64(binary.BigEndian.Uint32(src))
			src = src[lengthBytes:]
			if stored > int64(len(src)) {
				return false
			}
			length, err := lz4.UncompressBlock(src[:stored], frame)
			if err != nil {
				return false
			}
			frame, src = frame[length:], src[stored:]
		}
	}
	return len(src) == 0 && len(dst) == 0
}
