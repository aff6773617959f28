package input

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"slices"

	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/option"
)

// A spool lets a stream be read from its start many times. It keeps the first
// bytes in memory and the rest in a scratch file, so that looking a few lines
// ahead works on a pipe, however long the lines are.
type spool struct {
	ctx    context.Context
	from   io.Reader
	err    error // what ended the stream
	dir    string
	room   int
	memory []byte
	file   *fsys.File
	size   int64
}

func newSpool(ctx context.Context, from io.Reader, opt Options) *spool {
	return &spool{ctx: ctx, from: from, dir: opt.TempDir, room: min(opt.Share(LookaheadShare)/2, 1<<20)}
}

func (s *spool) keep(p []byte) (err error) {
	inMemory := min(len(p), s.room-len(s.memory))
	s.memory = append(s.memory, p[:inMemory]...)
	if inMemory < len(p) {
		if s.file == nil {
			if s.file, err = fsys.From(s.ctx).Scratch(s.dir); err != nil {
				s.file = nil
				return scratchError(err)
			}
		}
		if _, err := s.file.Write(p[inMemory:]); err != nil {
			return scratchError(err)
		}
	}
	s.size += int64(len(p))
	return nil
}

// ReadAt reads among the bytes that have been kept.
func (s *spool) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset < 0 {
		return 0, io.EOF
	}
	if offset < int64(len(s.memory)) {
		n = copy(p, s.memory[offset:])
	}
	if n == len(p) {
		return n, nil
	}
	if s.file == nil {
		return n, io.EOF
	}
	more, err := s.file.ReadAt(p[n:], offset+int64(n-len(s.memory)))
	return n + more, err
}

func (s *spool) close() {
	if s.file != nil {
		_ = s.file.Close() // a scratch file
	}
}

// A replay is one pass over a spool.
type replay struct {
	*spool
	offset int64
	final  bool // no pass follows, so nothing more need be kept
}

func (r *replay) Read(p []byte) (n int, err error) {
	if r.offset < r.size {
		n, err = r.ReadAt(p[:min(int64(len(p)), r.size-r.offset)], r.offset)
		r.offset += int64(n)
		return n, err
	}
	if r.err != nil {
		return 0, r.err
	}
	n, r.err = r.from.Read(p)
	if !r.final {
		if err := r.keep(p[:n]); err != nil {
			n, r.err = 0, err
		}
	}
	r.offset += int64(n)
	return n, r.err
}

func scratchError(err error) error {
	return option.Errorf("cannot use a scratch file (%w); free some disk space, or raise Resources.Memory", err)
}

// A Log keeps texts in a scratch file, each with a tag.
type Log struct {
	// Size is the offset of the next text, and Count its number.
	Size  int64
	Count int

	file   *fsys.File
	writer *bufio.Writer
	head   [logHead]byte
}

// LogBuffer makes system calls rare.
const LogBuffer = 32 << 10

// NewLog returns an empty one, which must be closed.
func NewLog(ctx context.Context, dir string) (*Log, error) {
	file, err := fsys.From(ctx).Scratch(dir)
	if err != nil {
		return nil, err
	}
	return &Log{file: file, writer: bufio.NewWriterSize(file, LogBuffer)}, nil
}

// logHead is a text's tag and its length, in 32 bits each.
const logHead = 8

// Add appends a text. Later calls, and Texts, repeat any error.
func (l *Log) Add(tag int, text []byte) error {
	binary.LittleEndian.PutUint64(l.head[:], uint64(tag)<<32|uint64(len(text)))
	_, _ = l.writer.Write(l.head[:])
	_, err := l.writer.Write(text)
	l.Size += int64(logHead + len(text))
	l.Count++
	return err
}

// Texts returns a function that gives those between two offsets in turn, and then io.EOF. A
// text is valid until the next call.
func (l *Log) Texts(from, to int64, buffer int) func() (tag int, text []byte, err error) {
	flushErr := l.writer.Flush()
	in := bufio.NewReaderSize(io.NewSectionReader(l.file, from, to-from), buffer)
	var text []byte
	return func() (int, []byte, error) {
		head, err := in.Peek(logHead)
		if err != nil || flushErr != nil {
			return 0, nil, cmp.Or(flushErr, err)
		}
		length, tag := binary.LittleEndian.Uint32(head), int(binary.LittleEndian.Uint32(head[4:]))
		if whole, err := in.Peek(logHead + int(length)); err == nil { // most need no copy
			_, err = in.Discard(len(whole))
			return tag, whole[logHead:], err
		}
		text = slices.Grow(text[:0], logHead+int(length))[:logHead+length]
		_, err = io.ReadFull(in, text)
		return tag, text[logHead:], err
	}
}

// Close releases the file, unless the Log is nil.
func (l *Log) Close() {
	if l != nil {
		_ = l.file.Close() // nothing in it is wanted any more
	}
}
