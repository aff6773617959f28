package stream

import (
	"context"
	"fmt"

	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/kernel"
)

// An Array holds a float32 for each feature, in memory or, when the budget has
// no room for it, in a scratch file. Goroutines may work on disjoint ranges.
type Array struct {
	data []float32
	file *fsys.File
	size int
}

func newScratchArray(ctx context.Context, dir string, size int) (*Array, error) {
	f, err := fsys.From(ctx).Scratch(dir)
	if err != nil {
		return nil, err
	}
	a := &Array{file: f, size: size}
	if err := f.Truncate(4 * int64(size)); err != nil {
		a.Close()
		return nil, err
	}
	return a, nil
}

// Read returns n elements from first on: the Array's own, or a copy in *buf.
func (a *Array) Read(first, n int, buf *[]float32) (values []float32, err error) {
	if first < 0 || n < 0 || n > a.size-first {
		return nil, fmt.Errorf("cannot read %d elements from %d on, in an array of %d", n, first, a.size)
	}
	if buf == nil {
		buf = new([]float32)
	}
	values = a.span(first, n, buf)
	if a.file != nil {
		_, err = a.file.ReadAt(kernel.Bytes(values), 4*int64(first))
	}
	return values, err
}

// span returns a place to compute n elements in, for write to store.
func (a *Array) span(first, n int, buf *[]float32) []float32 {
	if a.file == nil {
		return a.data[first : first+n]
	}
	*buf = kernel.Resize(*buf, n)
	return *buf
}

func (a *Array) write(first int, span []float32) (err error) {
	if a.file != nil {
		_, err = a.file.WriteAt(kernel.Bytes(span), 4*int64(first))
	}
	return err
}

// Close releases the Array, which may be nil.
func (a *Array) Close() {
	if a != nil && a.file != nil {
		_ = a.file.Close() // its content is no longer wanted
	}
}
