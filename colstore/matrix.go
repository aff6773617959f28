package colstore

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/dass-lasso/dass/internal/kernel"
)

// FromMatrix returns a store in memory whose features are the columns of m. The
// names are nil, or one for each column. The values must be finite.
//
// The store is a copy, in the narrowest types that lose nothing, and without a row
// index. Like m it is the program's own data: its Info().Bytes come on top of a
// job's memory budget, so a job is never refused for them.
func FromMatrix(m mat.Matrix, names []string) (*Store, error) {
	if m == nil {
		return nil, errors.New("the matrix is nil")
	}
	rows, columns := m.Dims()
	var values []float64
	return build(rows, columns, names, func(j int, column *nonzeros) {
		values = mat.Col(values, j, m)
		column.setDense(values)
	})
}

// A CSC is a sparse matrix in compressed sparse column form, numbered from 0.
// Starts, Index and Values are SciPy's indptr, indices and data.
type CSC struct {
	Rows int
	// Column j has the entries from Starts[j] up to Starts[j+1], so Starts has
	// one element more than there are columns.
	Starts []int
	// Index has each entry's row. Within a column the rows ascend, without repeats.
	Index  []int
	Values []float64
}

// FromCSC is [FromMatrix] for a sparse matrix.
func FromCSC(m CSC, names []string) (*Store, error) {
	if err := m.checkStarts(); err != nil {
		return nil, err
	}
	if err := m.checkIndex(); err != nil {
		return nil, err
	}
	return build(m.Rows, len(m.Starts)-1, names, func(j int, column *nonzeros) {
		column.reset()
		for k := m.Starts[j]; k < m.Starts[j+1]; k++ {
			column.add(m.Index[k], m.Values[k])
		}
	})
}

func (m *CSC) checkStarts() error {
	switch {
	case len(m.Index) != len(m.Values):
		return fmt.Errorf("the matrix has %d elements in Index and %d in Values, expected the same number", len(m.Index), len(m.Values))
	case len(m.Starts) == 0:
		return errors.New("the matrix has no Starts, expected one for each column and one more")
	}
	first, last := m.Starts[0], m.Starts[len(m.Starts)-1]
	if first != 0 || last != len(m.Values) {
		return fmt.Errorf("the matrix's Starts run from %d to %d, expected 0 to %d, the number of values", first, last, len(m.Values))
	}
	for j := range len(m.Starts) - 1 {
		if m.Starts[j+1] < m.Starts[j] {
			return fmt.Errorf("column %d starts at %d and ends at %d; Starts must never fall", j, m.Starts[j], m.Starts[j+1])
		}
	}
	return nil
}

func (m *CSC) checkIndex() error {
	for j := range len(m.Starts) - 1 {
		previous := -1
		for _, row := range m.Index[m.Starts[j]:m.Starts[j+1]] {
			switch {
			case row < 0 || row >= m.Rows:
				return fmt.Errorf("column %d: %w", j, kernel.OutOfRange("row", row, m.Rows))
			case row == previous:
				return fmt.Errorf("column %d has row %d twice; add up repeated entries", j, row)
			case row < previous:
				return fmt.Errorf("column %d has row %d after row %d; sort each column's entries by row", j, row, previous)
			}
			previous = row
		}
	}
	return nil
}

// A columnSource sets column to the j-th column of a matrix.
type columnSource func(j int, column *nonzeros)

// build checks a matrix, and passes it through a Writer into memory.
func build(rows, columns int, names []string, source columnSource) (*Store, error) {
	if err := checkByteOrder(); err != nil {
		return nil, err
	}
	if min(rows, columns) < 1 || max(rows, columns) > maxDimension {
		return nil, fmt.Errorf("the matrix has %d rows and %d columns, expected 1 to %d of each", rows, columns, maxDimension)
	}
	if len(names) != 0 && len(names) != columns {
		return nil, fmt.Errorf("got %d names for %d columns; name all of them or none", len(names), columns)
	}
	count, err := countNonzeros(columns, source)
	if err != nil {
		return nil, err
	}
	dense := float64(count) >= kernel.DenseFrom*float64(rows)*float64(columns)

	memory := &inMemory{files: map[string]*memoryFile{}}
	w := newWriter(context.Background(), WriterOptions{})
	w.dest = memory
	defer w.Close()
	if err := w.Start(Shape{Layout: Layout{Rows: rows}, Dense: dense}); err != nil {
		return nil, err
	}
	for _, name := range names {
		if err := w.AddName(name); err != nil {
			return nil, err
		}
	}
	var column nonzeros
	for j := range columns {
		source(j, &column)
		if err := w.Add(column.index, column.values, 1); err != nil {
			return nil, fmt.Errorf("column %d, counting from 0: %w", j, err)
		}
	}
	if err := w.Commit(); err != nil {
		return nil, err
	}
	return memory.store, nil
}

// countNonzeros also refuses a value that is not finite.
func countNonzeros(columns int, source columnSource) (count int64, err error) {
	var column nonzeros
	for j := range columns {
		source(j, &column)
		for k, v := range column.values {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return 0, fmt.Errorf("column %d has %v in row %d, expected a finite number", j, v, column.index[k])
			}
		}
		count += int64(len(column.values))
	}
	return count, nil
}
