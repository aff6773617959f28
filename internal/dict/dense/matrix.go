package dense

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/dass-lasso/dass/internal/input"
)

// FromMatrix returns a Source whose features are the columns of m, for a job whose budget is
// memory. The names are nil, or one for each column. The values must be finite. Neither they nor
// the names are copied, and so they must not change while the Source is in use.
func FromMatrix(ctx context.Context, m mat.Matrix, names []string, memory int64) (*Source, error) {
	if m == nil {
		return nil, errors.New("the matrix is nil")
	}
	rows, columns := m.Dims()
	switch {
	case min(rows, columns) < 1 || max(rows, columns) > input.MaxDimension:
		return nil, fmt.Errorf("the matrix has %d rows and %d columns, expected 1 to %d of each", rows, columns, input.MaxDimension)
	case len(names) == 0:
		names = nil
	case len(names) != columns:
		return nil, fmt.Errorf("got %d names for %d columns; name all of them or none", len(names), columns)
	}
	s := newSource(catalog{names: names}, matrixArray(m), memory)
	if err := s.scan(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

var errMatrixChanged = errors.New("the matrix has changed while it was in use; leave it alone until the job has ended")

// matrixArray reads a dense matrix or its transpose as it lies, and any other by columns.
func matrixArray(m mat.Matrix) array[float64] {
	rows, columns := m.Dims()
	a := array[float64]{shape: shape{rows: rows, features: columns, size: 8, inMemory: true}, changed: errMatrixChanged}
	inner := m
	if transpose, ok := m.(mat.Untransposer); ok {
		inner, a.fortran = transpose.Untranspose(), true
	}
	if dense, ok := inner.(mat.RawMatrixer); ok {
		raw := dense.RawMatrix()
		a.read = func(dst []float64, at int64) error {
			for line, from := int(at)/raw.Cols, int(at)%raw.Cols; len(dst) > 0; line, from = line+1, 0 {
				dst = dst[copy(dst, raw.Data[line*raw.Stride:][from:raw.Cols]):]
			}
			return nil
		}
		return a
	}
	a.fortran = true
	var mu sync.Mutex // a Matrix does not promise that At is safe for concurrent use
	a.read = func(dst []float64, at int64) error {
		mu.Lock()
		defer mu.Unlock()
		for k := range dst {
			place := at + int64(k)
			dst[k] = m.At(int(place%int64(rows)), int(place/int64(rows)))
		}
		return nil
	}
	return a
}
