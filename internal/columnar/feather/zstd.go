package feather

import (
	"io"

	"github.com/klauspost/compress/zstd"
)

const (
	// zstdBlock is the most that one block holds.
	zstdBlock = 128 << 10
	// zstdBytes bounds a decoder of whole frames: a block's literals, and tables.
	zstdBytes = 2 * zstdBlock
	// A streaming decoder also has its window, two blocks beyond that, and one of input.
	zstdStreamBytes = zstdBytes + 3*zstdBlock
	// zstdSlack lets a decoder take its fast paths up to the end of a frame.
	zstdSlack   = 64
	decoderName = "the decompression of a buffer"
)

// openZstd decodes a buffer whole or as a stream, whichever takes less memory. A frame may
// declare a window that is far larger than its content.
func (s *source) openZstd() error {
	var room [zstd.HeaderMaxSize]byte
	head := room[:min(int64(len(room)), s.stored.length())]
	if err := s.stored.pages.readSmall(head, s.stored.start); err != nil {
		return err
	}
	var header zstd.Header
	if err := header.Decode(head); err != nil {
		return s.undecodable(err)
	}
	window := int64(header.WindowSize)
	if header.SingleSegment {
		window = s.size
	}
	window = max(window, zstd.MinWindowSize)
	// A decoder that is already paid for costs nothing more.
	if window > s.window && s.size+s.stored.length() <= window+zstdStreamBytes {
		return s.decodeWhole()
	}
	if window > s.window {
		if err := s.newZstd(window); err != nil {
			return err
		}
	}
	s.decoder = s.zstd
	return s.zstd.Reset(&s.stored)
}

// newZstd replaces the streaming decoder. With one thread it starts no goroutine, so it need not be closed.
func (s *source) newZstd(window int64) (err error) {
	// A piece that held a whole buffer is no longer needed.
	s.reader.memory.give(int64(cap(s.piece)))
	s.piece = nil
	extra := window - s.window
	if s.zstd == nil {
		extra += zstdStreamBytes
	}
	if err := s.reader.memory.take(extra, decoderName); err != nil {
		return err
	}
	s.window = window
	s.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(uint64(window)))
	return err
}

func (s *source) decodeWhole() (err error) {
	r := s.reader
	if r.zstd == nil {
		if err := r.memory.take(zstdBytes, decoderName); err != nil {
			return err
		}
		r.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecodeAllCapLimit(true))
		if err != nil {
			return err
		}
	}
	if err := resize(&r.memory, &r.frame, s.stored.length(), decoderName); err != nil {
		return err
	}
	if err := resize(&r.memory, &s.piece, s.size+zstdSlack, decoderName); err != nil {
		return err
	}
	if err := s.stored.fill(r.frame); err != nil {
		return err
	}
	data, err := r.zstd.DecodeAll(r.frame, s.piece[:0:len(s.piece)])
	switch {
	case err != nil:
		return s.undecodable(err)
	case int64(len(data)) < s.size:
		return s.undecodable(io.ErrUnexpectedEOF)
	case int64(len(data)) > s.size:
		return s.undecodable(errLonger)
	}
	s.ready, s.left = data, 0
	return nil
}
