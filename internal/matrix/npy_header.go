package matrix

import (
	"context"
	"io"

	"github.com/dass-lasso/dass/internal/input"
)

// An NPYHeader says where the numbers of a .npy file lie, for reading it in place. Its rows
// and columns are those that Read gives.
type NPYHeader struct {
	Rows, Cols int
	// Fortran reports that the columns lie one after another, and not the rows.
	Fortran bool
	// Offset is that of the first element.
	Offset int64
	elementType
}

// ReadNPYHeader reads the header of an uncompressed file of this size. It reports false if
// Read would refuse the file for its header or its size, and then NPYFault says why.
func ReadNPYHeader(file io.ReaderAt, size int64) (NPYHeader, bool) {
	section := io.NewSectionReader(file, 0, size)
	a, err := openArray(section)
	if err != nil || a.isText() || len(a.shape) == 0 || a.total == 0 || len(a.shape) > 2 && a.fortran {
		return NPYHeader{}, false
	}
	offset, _ := section.Seek(0, io.SeekCurrent) // it cannot fail
	rows, cols := int64(a.shape[0]), a.total/int64(a.shape[0])
	header := NPYHeader{Rows: int(rows), Cols: int(cols), Fortran: a.fortran, Offset: offset, elementType: a.elementType}
	return header, max(rows, cols) <= input.MaxDimension && size-offset == a.total*int64(a.Size)
}

// NPYFault returns the error that Read gives for a file, or nil if that takes it. A missing
// value's error ends in the advice.
func NPYFault(ctx context.Context, path, advice string) error {
	_, err := Read(ctx, path, input.Options{Format: input.NPY, MissingAdvice: advice}, Sink{})
	return err
}
