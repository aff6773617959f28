package colstore

import (
	"bufio"
	"errors"
	"hash/crc32"
	"io"
)

// A sink takes the bytes of one file.
type sink interface {
	io.WriteCloser
	Sync() error
}

// outputBuffer gathers about ten chunks for each system call.
const outputBuffer = 128 << 10

// An output is a file being written, with its running checksums. A failed
// write sticks, and close reports it too.
type output struct {
	fileInfo
	file sink
	buf  *bufio.Writer
	last span // what was written since the last cut
}

func newOutput(name string, file sink) *output {
	return &output{fileInfo: fileInfo{Name: name}, file: file, buf: bufio.NewWriterSize(file, outputBuffer)}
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
