package parquet

import "io"

// A stream reads a range of a file through a window, as bytes or as Thrift values. It keeps
// its first error and gives zeros from then on, so a caller checks once, after many values.
type stream struct {
	file io.ReaderAt
	// unread is the part of window from offset on.
	window, unread []byte
	offset, end    int64
	err            error
}

func (s *stream) reset(offset, end int64) {
	s.offset, s.end = offset, end
	s.unread, s.err = nil, nil
}

// fail keeps err if it is the first. It may be nil.
func (s *stream) fail(err error) {
	if s.err == nil && err != nil {
		s.err, s.unread = err, nil
	}
}

// has reports whether n more bytes can be read, and fails if not.
func (s *stream) has(n uint64) bool {
	left := uint64(s.end - s.offset)
	if s.err == nil && n > left {
		s.fail(damagef("it calls for %d more bytes where %d are left", n, left))
	}
	return s.err == nil
}

func (s *stream) byte() byte {
	if len(s.unread) == 0 && s.has(1) {
		s.unread = s.window[:min(int64(len(s.window)), s.end-s.offset)]
		s.fail(readAt(s.file, s.unread, s.offset))
	}
	if s.err != nil {
		return 0
	}
	b := s.unread[0]
	s.unread = s.unread[1:]
	s.offset++
	return b
}

// read fills dst.
func (s *stream) read(dst []byte) {
	if !s.has(uint64(len(dst))) {
		return
	}
	copied := copy(dst, s.unread)
	if copied < len(dst) {
		s.fail(readAt(s.file, dst[copied:], s.offset+int64(copied)))
	}
	s.discard(uint64(len(dst)))
}

func (s *stream) discard(n uint64) {
	if s.has(n) {
		s.unread = s.unread[min(n, uint64(len(s.unread))):]
		s.offset += int64(n)
	}
}
