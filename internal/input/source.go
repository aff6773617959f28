package input

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/klauspost/compress/gzip"
)

// HeadSize is how much of a file is looked at to tell text from other things.
const HeadSize = 4096

// A Stream is the bytes of a file or pipe, after decompression.
type Stream struct {
	*bufio.Reader
	progress *progress
	seekable *os.File       // set for a regular file that is not compressed
	pipe     *io.PipeReader // set for anything but a regular file
	closers  []func()
}

// openSource opens path, or opt.Stdin for "-". Its errors do not name the file.
func openSource(ctx context.Context, path string, opt Options) (*Stream, error) {
	s := &Stream{progress: &progress{ctx: ctx, report: opt.Progress}}
	err := s.openRaw(path, opt.Stdin)
	if err == nil {
		s.Reader = bufio.NewReaderSize(s.progress, HeadSize)
		err = s.decompress(opt)
	}
	if err != nil {
		s.close()
		return nil, WithoutPath(err)
	}
	return s, nil
}

func (s *Stream) openRaw(path string, stdin io.Reader) error {
	if path == "-" {
		if stdin == nil {
			return errors.New("it is not available here; name a file")
		}
		s.pump(func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil })
		return nil
	}
	stat, err := os.Stat(path)
	switch {
	case err != nil:
		return err
	case stat.IsDir():
		return errors.New("found a folder, expected a file")
	case !stat.Mode().IsRegular():
		s.pump(func() (io.ReadCloser, error) { return os.Open(path) })
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	s.seekable, s.progress.from, s.progress.total = file, file, stat.Size()
	s.closers = append(s.closers, func() { _ = file.Close() })
	return nil
}

// pump opens and reads a pipe in a goroutine of its own. Either step can block
// for ever and neither can be interrupted everywhere, so this is how a
// cancelled read returns at once. The goroutine ends when the pipe next wakes.
func (s *Stream) pump(open func() (io.ReadCloser, error)) {
	out, in := io.Pipe()
	go func() {
		pipe, err := open()
		if err == nil {
			_, err = io.Copy(in, pipe)
			_ = pipe.Close()
		}
		in.CloseWithError(err)
	}()
	ctx := s.progress.ctx
	stop := context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })
	s.progress.from, s.pipe = out, out
	s.closers = append(s.closers, func() { stop(); s.Interrupt() })
}

// Interrupt makes any read that is waiting for a pipe fail.
func (s *Stream) Interrupt() {
	if s.pipe != nil {
		_ = s.pipe.Close()
	}
}

func (s *Stream) decompress(opt Options) error {
	magic, err := s.Peek(10)
	if err != nil && err != io.EOF {
		return err
	}
	u := &unpacker{progress: s.progress}
	switch {
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		u.kind = "gzip"
		if u.from, err = newGzipReader(s.Reader); err != nil {
			return u.explain(err)
		}
	case isZstd(magic):
		z, err := newZstdReader(s.Reader, opt)
		if err != nil {
			return err
		}
		u.kind, u.from = "zstd", z
		s.closers = append(s.closers, z.decoder.Close)
	case isBzip2(magic):
		u.kind, u.from = "bzip2", bzip2.NewReader(s.Reader)
	default:
		return nil
	}
	s.Reader, s.seekable = bufio.NewReaderSize(u, HeadSize), nil
	return nil
}

// isBzip2 looks past "BZh", which text may start with, to the mark of the
// first block or of the end of the stream.
func isBzip2(magic []byte) bool {
	return len(magic) == 10 && string(magic[:3]) == "BZh" &&
		(string(magic[4:]) == "1AY&SY" || string(magic[4:]) == "\x17\x72\x45\x38\x50\x90")
}

// head returns the first bytes without consuming them. An error that follows
// some bytes comes back later, when there is a line number to go with it.
func (s *Stream) head() ([]byte, error) {
	head, err := s.Peek(HeadSize)
	if len(head) > 0 || err == io.EOF {
		err = nil
	}
	return head, err
}

func (s *Stream) close() {
	for _, release := range s.closers {
		release()
	}
}

// A progress reports how much has been read, and stops reading once the context is done.
type progress struct {
	ctx         context.Context
	from        io.Reader
	report      func(done, total int64)
	done, total int64
	err         error
}

func (m *progress) Read(p []byte) (n int, err error) {
	if m.err == nil {
		m.err = m.ctx.Err()
	}
	if m.err != nil {
		return 0, m.err
	}
	n, err = m.from.Read(p)
	m.advance(n)
	m.err = WithoutPath(err)
	return n, m.err
}

func (m *progress) advance(n int) {
	m.done += int64(n)
	if m.total > 0 {
		m.done = min(m.done, m.total)
	}
	if m.report != nil && n > 0 {
		m.report(m.done, m.total)
	}
}

// An unpacker puts a decompressor's errors in the user's terms, and repeats
// them, since a peek may have swallowed the first.
type unpacker struct {
	kind     string
	from     io.Reader
	progress *progress
	err      error
}

func (u *unpacker) Read(p []byte) (n int, err error) {
	if u.err == nil {
		// A few compressed bytes can unpack for a long time.
		u.err = u.progress.ctx.Err()
	}
	if u.err != nil {
		return 0, u.err
	}
	n, err = u.from.Read(p)
	u.err = u.explain(err)
	return n, u.err
}

func (u *unpacker) explain(err error) error {
	switch {
	case err == nil, err == io.EOF, errors.Is(err, u.progress.err), errors.As(err, new(windowError)):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data is truncated; copy or download the file again", u.kind)
	}
	return fmt.Errorf("the %s data is damaged (%w); copy or download the file again", u.kind, err)
}

// WithoutPath strips the file's name from an error that will be given it again.
func WithoutPath(err error) error {
	if pathErr, ok := err.(*fs.PathError); ok {
		return pathErr.Err
	}
	return err
}

// Unzip takes what opening a member of a zip archive returned, and words its errors as
// those of any packed data.
func (s *Stream) Unzip(member io.Reader, err error) (io.Reader, error) {
	u := &unpacker{kind: "zip", from: member, progress: s.progress}
	return u, u.explain(err)
}

// A gzipReader unpacks the members of a gzip file in turn, and skips the zeros
// with which tapes and dd pad them.
type gzipReader struct {
	from   *bufio.Reader
	member gzip.Reader
}

func newGzipReader(from *bufio.Reader) (*gzipReader, error) {
	g := &gzipReader{from: from}
	return g, g.nextMember()
}

// nextMember returns io.EOF if only padding is left.
func (g *gzipReader) nextMember() error {
	for {
		next, err := g.from.Peek(1)
		if err != nil {
			return err
		}
		if next[0] != 0 {
			break
		}
		_, _ = g.from.Discard(1) // it has been peeked at
	}
	err := g.member.Reset(g.from)
	g.member.Multistream(false)
	return unexpectedEOF(err)
}

func (g *gzipReader) Read(p []byte) (int, error) {
	for {
		n, err := g.member.Read(p)
		if err == io.EOF {
			err = g.nextMember()
		}
		if n > 0 || err != nil || len(p) == 0 {
			return n, err
		}
	}
}
