package colstore

import (
	"bufio"
	"errors"
	"hash/crc32"

	"github.com/dass-lasso/dass/internal/fsys"
)

// An output is a file being written, with its running checksums. A failed
// write sticks, and close reports it too.
type output struct {
	fileInfo
	file *fsys.File
	buf  *bufio.Writer
	last span // what was written since the last cut
}

func (o *output) Write(p []byte) (int, error) {
	o.CRC, o.last.CRC = crc32.Update(o.CRC, castagnoli, p), crc32.Update(o.last.CRC, castagnoli, p)
	o.Size += int64(len(p))
	return o.buf.Write(p)
}

// cut returns the span written since the previous cut.
func (o *output) cut() span {
	s := o.last
	s.Size, o.last = o.Size-s.Offset, span{Offset: o.Size}
	return s
}

func (o *output) close() error {
	f := o.file
	o.file = nil
	err := o.buf.Flush()
	if err == nil {
		err = f.Sync()
	}
	return errors.Join(err, f.Close())
}
