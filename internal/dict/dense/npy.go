package dense

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"sync"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/matrix"
)

// ErrNotArray is wrapped by the error for a path that is not an uncompressed .npy file.
var ErrNotArray = errors.New("only an uncompressed .npy file is read in place")

// Open returns the Source of a .npy file, for a job whose budget is memory. It has the features,
// and the Layout, that ingest would store. It must be closed.
func Open(ctx context.Context, path string, memory int64) (*Source, error) {
	file, before, err := openArrayFile(path)
	if err != nil {
		return nil, err
	}
	s, err := scanFile(ctx, npyFile{File: file, path: path}, before, memory)
	if err != nil {
		_ = file.Close() // it was only read
		return nil, err
	}
	return s, nil
}

// openArrayFile opens a regular file that starts as a .npy file does.
func openArrayFile(path string) (*os.File, os.FileInfo, error) {
	notArray := input.ErrorAt(path, 0, "%w; ingest makes a store of any other input", ErrNotArray)
	// Opening a pipe would wait for its writer.
	if stat, err := os.Stat(path); err == nil && !stat.Mode().IsRegular() {
		return nil, nil, notArray
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, input.ErrorAt(path, 0, "%w", input.WithoutPath(err))
	}
	magic := make([]byte, len(input.NpyMagic))
	stat, err := file.Stat()
	if err == nil {
		_, err = file.ReadAt(magic, 0)
	}
	if err == io.EOF || err == nil && string(magic) != input.NpyMagic {
		err = notArray
	}
	if err != nil {
		_ = file.Close() // it was only read
		return nil, nil, err
	}
	return file, stat, nil
}

// missingAdvice ends the error for a NaN.
const missingAdvice = "; ingest can leave such rows out of a store, or fill them in"

func scanFile(ctx context.Context, f npyFile, before os.FileInfo, memory int64) (*Source, error) {
	// Faults are worded by the reader that ingest uses. If that finds none, they have just gone.
	fault := func() error { return cmp.Or(matrix.NPYFault(ctx, f.path, missingAdvice), f.changed()) }
	var ok bool
	if f.header, ok = matrix.ReadNPYHeader(f, before.Size()); !ok {
		return nil, fault()
	}
	s := f.source(memory)
	if err := budget.Require(memory, s.info.Resident+dict.ReaderBytes(s.info), "reading "+f.path+" in place"); err != nil {
		return nil, err
	}
	if err := s.scan(ctx); errors.As(err, new(*valueError)) {
		return nil, fault()
	} else if err != nil {
		return nil, err
	}
	// The checksums cannot show a change while they were taken.
	after, err := f.Stat()
	if err == nil && (after.Size() != before.Size() || !after.ModTime().Equal(before.ModTime())) {
		err = f.changed()
	}
	return s, err
}

// An npyFile is an open file and its header.
type npyFile struct {
	*os.File
	path   string
	header matrix.NPYHeader
}

// source chooses the narrowest type that holds every element of the file's type.
func (f npyFile) source(memory int64) (s *Source) {
	c, h := catalog{path: f.path}, f.header
	c.info.Source = colstore.Source{Format: string(input.NPY)}
	littleEndian := !h.BigEndian && binary.NativeEndian.Uint16([]byte{1, 0}) == 1
	isFloat := h.Kind == 'f'
	switch {
	case h.Size == 1 && h.Kind != 'i':
		s = newSource(c, fileArray[uint8](f, true), memory)
	case h.Size <= 2 || isFloat && h.Size == 4:
		s = newSource(c, fileArray[float32](f, littleEndian && h.Size == 4), memory)
	default:
		s = newSource(c, fileArray[float64](f, littleEndian && isFloat), memory)
	}
	s.file = f
	return s
}

// fileArray reads the file's elements straight into place if they are of type T, and else converts them.
func fileArray[T value](f npyFile, same bool) array[T] {
	h := f.header
	a := array[T]{shape: shape{rows: h.Rows, features: h.Cols, fortran: h.Fortran, size: h.Size}, changed: f.changed()}
	a.read = func(dst []T, at int64) error { return f.read(kernel.Bytes(dst), at) }
	if !same {
		a.read = func(dst []T, at int64) error { return convert(f, dst, at) }
	}
	return a
}

// read fills raw from the at-th element on.
func (f npyFile) read(raw []byte, at int64) error {
	_, err := f.ReadAt(raw, f.header.Offset+at*int64(f.header.Size))
	if err == io.EOF {
		return f.changed()
	}
	return err
}

// conversionValues are converted at a time. Both their forms fit in a Reader's fixed buffers.
const conversionValues = 16 << 10

// A conversion is the buffers of one goroutine that is converting.
type conversion struct {
	raw    [8 * conversionValues]byte
	values [conversionValues]float64
}

var conversions = sync.Pool{New: func() any { return new(conversion) }}

func convert[T value](f npyFile, dst []T, at int64) error {
	c := conversions.Get().(*conversion)
	defer conversions.Put(c)
	for len(dst) > 0 {
		n := min(len(dst), conversionValues)
		raw := c.raw[:n*f.header.Size]
		if err := f.read(raw, at); err != nil {
			return err
		}
		f.header.Convert(c.values[:n], raw)
		kernel.Cast(dst, c.values[:n])
		dst, at = dst[n:], at+int64(n)
	}
	return nil
}

func (f npyFile) changed() error { return changedError{f.path} }

// A changedError is a colstore.ErrChanged in words that suit an array.
type changedError struct{ path string }

func (e changedError) Is(target error) bool { return target == colstore.ErrChanged }

func (e changedError) Error() string {
	return e.path + " has changed, or was cut short, while it was being read; run again once nothing writes to it"
}
