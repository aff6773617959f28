package feather

import (
	"io"

	"github.com/klauspost/compress/zstd"
)

// pieceBytes makes system calls rare, and stays in a processor's second cache.
const pieceBytes = 64 << 10

// A source reads one buffer from its start to its end, a piece at a time.
type source struct {
	reader *reader
	stored extent
	// size is the buffer's bytes when decompressed, of which left have not been in piece yet.
	size, left int64
	// ready is the part of piece that has not been returned.
	ready, piece []byte
	// decoder is one of the next two, or nil if stored is read as it is.
	decoder io.Reader
	lz4     lz4Frame
	zstd    *zstd.Decoder
	// window is the largest that zstd has memory for.
	window int64
}

// unpack reads the prefix of a buffer that may be compressed. It returns what follows, the
// codec that this really has, and its size when decompressed.
func (b *batch) unpack(number int64) (stored extent, codec int8, size int64, err error) {
	const notCompressed = -1
	stored, err = b.buffer(number)
	if err != nil || b.codec == noCodec || stored.length() == 0 {
		return stored, noCodec, stored.length(), err
	}
	size, err = stored.next(8)
	switch {
	case err != nil:
		return stored, noCodec, 0, err
	case size == notCompressed:
		return stored, noCodec, stored.length(), nil
	case size == 0:
		return stored, noCodec, 0, nil
	case size < 0 || size > mostRows:
		return stored, noCodec, 0, b.damagedf("has a buffer of %d bytes", size)
	}
	return stored, b.codec, size, nil
}

func (s *source) clear() {
	s.size, s.left, s.ready, s.decoder = 0, 0, nil, nil
}

// open starts on one of a batch's buffers.
func (s *source) open(b *batch, number int64) error {
	s.clear()
	stored, codec, size, err := b.unpack(number)
	if err != nil {
		return err
	}
	s.stored, s.size, s.left = stored, size, size
	switch codec {
	case lz4Codec:
		s.decoder = &s.lz4
		return s.lz4.open(&s.stored, size, &s.reader.memory)
	case zstdCodec:
		return s.openZstd()
	}
	return nil
}

// position counts the bytes that have been returned or skipped.
func (s *source) position() int64 { return s.size - s.left - int64(len(s.ready)) }

// next returns some bytes, which are the caller's until the next call.
func (s *source) next(count int64) ([]byte, error) {
	if count > int64(len(s.ready)) {
		if err := s.refill(count); err != nil {
			return nil, err
		}
	}
	data := s.ready[:count:count]
	s.ready = s.ready[count:]
	return data, nil
}

// refill makes at least count bytes ready.
func (s *source) refill(count int64) error {
	kept := int64(len(s.ready))
	if count-kept > s.left {
		return s.tooShort(count)
	}
	length := min(max(count, pieceBytes), kept+s.left)
	if length > int64(cap(s.piece)) {
		// The old piece goes before the new one comes, as both may be large.
		s.ready = append([]byte(nil), s.ready...)
		if err := resize(&s.reader.memory, &s.piece, length, "a value"); err != nil {
			return err
		}
	}
	s.piece = s.piece[:length]
	copy(s.piece, s.ready)
	s.ready = s.piece
	return s.fill(s.piece[kept:])
}

func (s *source) tooShort(count int64) error {
	return damagedf("the buffer that ends at byte %d holds %d bytes, expected %d more after the first %d", s.stored.end, s.size, count, s.position())
}

// fill reads the bytes that follow those which are ready.
func (s *source) fill(dst []byte) error {
	if err := s.reader.ctx.Err(); err != nil {
		return err
	}
	s.left -= int64(len(dst))
	if s.decoder == nil {
		return s.stored.fill(dst)
	}
	if _, err := io.ReadFull(s.decoder, dst); err != nil {
		return s.undecodable(err)
	}
	return nil
}

func (s *source) undecodable(err error) error {
	return damagedf("the buffer that ends at byte %d does not decompress to its %d bytes (%w)", s.stored.end, s.size, err)
}

// skipTo moves forward to a position.
func (s *source) skipTo(position int64) error {
	count := position - s.position()
	if position > s.size {
		return s.tooShort(count)
	}
	for ; count > 0; count -= pieceBytes {
		if _, err := s.next(min(count, pieceBytes)); err != nil {
			return err
		}
	}
	return nil
}

// finish decodes the rest of a compressed buffer, since its checksum is at the end.
func (s *source) finish() error {
	if s.decoder == nil {
		return nil
	}
	if err := s.skipTo(s.size); err != nil {
		return err
	}
	n, err := s.decoder.Read(s.piece[:1])
	if n > 0 {
		err = errLonger
	}
	if err != io.EOF {
		return s.undecodable(err)
	}
	s.decoder = nil
	return nil
}
