package input

import (
	"bufio"
	"io"

	"github.com/klauspost/compress/gzip"
)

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

// unexpectedEOF is for a place where the data must go on.
func unexpectedEOF(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}
