package input

import (
	"io"
	"os"

	"github.com/dass-lasso/dass/internal/option"
)

// A Scratch is a temporary file.
type Scratch struct{ *os.File }

func NewScratch(dir string) (*Scratch, error) {
	file, err := os.CreateTemp(dir, "dass-read-*.tmp")
	if err != nil {
		return nil, ScratchError(err)
	}
	// Where an open file can be unlinked, even a killed process leaves nothing.
	_ = os.Remove(file.Name())
	return &Scratch{file}, nil
}

func (s *Scratch) Remove() {
	if s != nil {
		_ = s.Close()
		_ = os.Remove(s.Name())
	}
}

func ScratchError(err error) error {
	return option.Errorf("cannot use a scratch file (%w); free some disk space, or raise Resources.Memory", err)
}

// A spool lets a stream be read from its start many times. It keeps the first
// bytes in memory and the rest in a scratch file, so that looking a few lines
// ahead works on a pipe, however long the lines are.
type spool struct {
	from   io.Reader
	err    error // what ended the stream
	dir    string
	room   int
	memory []byte
	file   *Scratch
	size   int64
}

func newSpool(from io.Reader, opt Options) *spool {
	return &spool{from: from, dir: opt.TempDir, room: min(opt.Share(LookaheadShare)/2, 1<<20)}
}

func (s *spool) keep(p []byte) (err error) {
	inMemory := min(len(p), s.room-len(s.memory))
	s.memory = append(s.memory, p[:inMemory]...)
	if inMemory < len(p) {
		if s.file == nil {
			if s.file, err = NewScratch(s.dir); err != nil {
				return err
			}
		}
		if _, err := s.file.Write(p[inMemory:]); err != nil {
			return ScratchError(err)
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

func (s *spool) close() { s.file.Remove() }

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
