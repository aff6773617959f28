package matrix

import (
	"io"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/input"
)

// readNPY reads a dense array. A vector becomes one column.
func (r *reader) readNPY(from io.Reader) error {
	a, err := openArray(from)
	if err != nil {
		return r.Errorf(0, "%w", err)
	}
	switch {
	case len(a.shape) == 0 || a.total == 0:
		return r.Errorf(0, "found an array of shape %v, expected rows and columns; check the step that saved it", a.shape)
	case len(a.shape) > 2 && a.fortran:
		return r.Errorf(0, "found an array of shape %v in Fortran order, expected two dimensions; reshape it", a.shape)
	case len(a.shape) > 2:
		r.Notef("flattened the array of shape %v into one row for each index of its first axis", a.shape)
	}
	if err := r.setShape(float64(a.shape[0]), float64(a.total/int64(a.shape[0]))); err != nil {
		return err
	}
	// The inner index runs along a row, or down a column in Fortran order.
	outer, inner, length := 0, 0, r.info.Cols
	if a.fortran {
		length = r.info.Rows
	}
	for {
		most := math.MaxInt
		if r.Opt.SkipRow != nil && !a.fortran && length > 1 {
			from := outer
			for inner == 0 && outer < r.info.Rows && r.Opt.SkipRow(outer) {
				outer++
			}
			if err := a.skip((outer - from) * length); err != nil {
				return r.Errorf(0, "%w", err)
			}
			most = length - inner
		}
		values, err := a.numbers(most)
		if err == io.EOF {
			return nil
		} else if err != nil {
			return r.Errorf(0, "%w", err)
		}
		// Every value is stored and only a nonzero kept, since a branch on
		// that would be mispredicted all through an image.
		entries, n := r.batch[:len(values)], 0
		for _, value := range values {
			row, col := outer, inner
			if a.fortran {
				row, col = inner, outer
			}
			if !isFinite(value) && !r.keeps(value) {
				if err := r.notFinite(row, col, value); err != nil {
					return err
				}
				value = 0
			}
			entries[n] = Entry{uint32(row), uint32(col), value}
			if math.Float64bits(value)<<1 != 0 {
				n++
			}
			inner++
			if inner == length {
				outer, inner = outer+1, 0
			}
		}
		if err := r.send(entries[:n]); err != nil {
			return err
		}
	}
}

// setShape checks the size of a binary file, and starts the sink.
func (r *reader) setShape(rows, cols float64) error {
	if !(rows >= 1 && rows <= input.MaxDimension && cols >= 1 && cols <= input.MaxDimension) {
		return r.Errorf(0, "the header declares %.0f rows and %.0f columns, expected 1 to %d of each; check the step that saved it, or split the matrix", rows, cols, input.MaxDimension)
	}
	r.info.Rows, r.info.Cols = int(rows), int(cols)
	return r.start()
}

func isFinite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }

// keeps reports whether a value that is not finite is to be sent, as a missing one.
func (r *reader) keeps(value float64) bool { return math.IsNaN(value) && r.Opt.KeepMissing }

func (r *reader) notFinite(row, col int, value float64) error {
	advice := ""
	if slices.Contains(r.ignored, uint32(col)) {
		return nil
	} else if r.keeps(value) {
		return r.add(row, col, value)
	} else if math.IsNaN(value) {
		advice = r.Opt.MissingAdvice
	}
	err := r.Errorf(0, "found %v in row %d, column %d (counting from 1), expected a finite number; replace it, for example with numpy.nan_to_num%s", value, row+1, col+1, advice)
	if r.Opt.NonFinite != nil {
		return r.Opt.NonFinite(row, col, err)
	}
	return err
}
