package plink

import (
	"errors"
	"os"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
)

// readAhead makes system calls rare when variants are short.
const readAhead = 64 << 10

// A callFile is a .bed or a .pgen, and the part of it that was read last.
type callFile struct {
	path   string
	handle *os.File
	size   int64
	window []byte
	offset int64
}

func openCalls(path string) (*callFile, error) {
	f := &callFile{path: path}
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return nil, f.errorf("it is a folder or a pipe, expected a plain file beside its two companions")
	}
	if err == nil {
		f.size = info.Size()
		f.handle, err = os.Open(path)
	}
	if err != nil {
		return nil, f.errorf("%w", errors.Unwrap(err))
	}
	return f, nil
}

func (f *callFile) errorf(format string, args ...any) error {
	return input.ErrorAt(f.path, 0, format, args...)
}

// read returns some bytes, which are valid until the next call.
func (f *callFile) read(offset int64, size int) ([]byte, error) {
	if offset < 0 || offset > f.size-int64(size) {
		return nil, f.truncated()
	}
	if offset < f.offset || offset+int64(size) > f.offset+int64(len(f.window)) {
		f.window, f.offset = kernel.Resize(f.window, max(size, int(min(readAhead, f.size-offset)))), offset
		if _, err := f.handle.ReadAt(f.window, offset); err != nil {
			f.window = nil
			return nil, f.errorf("%w", err)
		}
	}
	return f.window[offset-f.offset:][:size], nil
}

func (f *callFile) truncated() error {
	return f.errorf("it ends after %d bytes, which is too short a size for what its header lists; copy or download the file again", f.size)
}
