package dense

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A Source is a dict.Source over an array.
type Source struct {
	catalog
	order       order
	norms       []float64
	columnBytes int64
	scratch     scratch
	file        io.Closer // nil for a matrix in memory
}

var _ dict.Source = (*Source)(nil)

// SetTempDir names the folder for a tall array's scratch file, in place of the system's. It
// must come before the Source is used.
func (s *Source) SetTempDir(dir string) { s.scratch.dir = dir }

// Close closes the file, if there is one.
func (s *Source) Close() error {
	s.scratch.close()
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}

// These implement dict.Source.

func (s *Source) ChunkOf(feature int) int       { return feature / s.order.width() }
func (s *Source) NewReader() dict.Reader        { return &reader{order: s.order, features: s.info.Features} }
func (s *Source) ReadCost(features int) float64 { return s.order.readCost(features) }
func (s *Source) ColumnBytes() int64            { return s.columnBytes }

func (s *Source) Norms(visit func(first int, norms, scales []float64) error) error {
	const page = 4096 // bounds what the caller converts at once
	for first := 0; first < len(s.norms); first += page {
		norms := s.norms[first:min(first+page, len(s.norms))]
		if err := visit(first, norms, nil); err != nil {
			return err
		}
	}
	return nil
}

// newSource describes an array for a job with this budget. It reads nothing.
func newSource[T value](c catalog, a array[T], memory int64) *Source {
	s := &Source{catalog: c}
	if a.fortran || a.features == 1 { // one column lies the same in either order
		s.order = &byColumns[T]{array: a}
	} else {
		s.order = newByRows(a, budget.Live(memory)/dict.InPlaceShare, &s.scratch)
	}
	s.columnBytes = kernel.ColumnBytes(a.rows * sizeOf[T]())

	info := &s.info
	info.Rows, info.Features, info.Longest = a.rows, a.features, a.rows
	info.Version, info.Weighting = colstore.Version, colstore.Unweighted
	info.InPlace, info.Dense, info.HasNames = true, true, c.names != nil
	info.Chunks = divideUp(a.features, s.order.width())
	info.Bytes, info.ChunkBytes = a.bytes(), a.bytes()
	info.Decoded = int64(a.rows) * int64(a.features) * int64(sizeOf[T]())
	info.Resident, info.LargestChunk = s.order.memory()
	info.Resident += 8 * int64(a.features)
	return s
}

// A valueError is a value that is not finite.
type valueError struct {
	row, feature int
	value        float64
}

func (e *valueError) Error() string {
	return fmt.Sprintf("column %d has %v in row %d, expected a finite number", e.feature, e.value, e.row)
}

// scan makes the first pass, which completes the Info.
func (s *Source) scan(ctx context.Context) error {
	s.norms = make([]float64, s.info.Features)
	digest, err := s.order.scan(ctx, func(j int, squares float64, nonzeros int) {
		s.info.Nonzeros += int64(nonzeros)
		s.norms[j] = math.Sqrt(squares)
		if nonzeros > 0 && !kernel.NormInRange(s.norms[j]) {
			s.norms[j] = math.NaN()
		}
	})
	for j := 0; j < len(s.norms) && err == nil; j++ {
		if math.IsNaN(s.norms[j]) {
			s.norms[j], err = s.checkedNorm(ctx, j)
		}
	}
	s.info.ID = fmt.Sprintf("%08x-%xx%x", digest, s.info.Rows, s.info.Features)
	return err
}

// checkedNorm finds what is wrong with a feature whose squares are out of range, if anything is.
func (s *Source) checkedNorm(ctx context.Context, j int) (float64, error) {
	var column [1]kernel.Column
	chunk, err := s.NewReader().Chunk(s.ChunkOf(j), 0)
	if err == nil {
		err = chunk.Gather(ctx, []int{j}, column[:])
	}
	if err != nil {
		return 0, err
	}
	values := column[0].Values(nil)
	for i, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return 0, &valueError{i, j, v}
		}
	}
	norm := kernel.RobustNorm(values)
	if err := kernel.CheckNorm(j, norm); err != nil {
		return 0, input.ErrorAt(s.String(), 0, "%w", err)
	}
	return norm, nil
}
