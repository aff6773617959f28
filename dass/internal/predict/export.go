package predict

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
)

// ExportNumbers returns the name of the file that Export writes beside path, or
// an error if it cannot write a file named as path is.
func ExportNumbers(path string) (string, error) {
	if ext := strings.ToLower(filepath.Ext(path)); ext != ".mtx" && ext != ".npy" {
		return "", option.Refuse("path", "dass.Export writes a .mtx or a .npy file, and not %s", path)
	}
	return strings.TrimSuffix(path, filepath.Ext(path)) + ".features.txt", nil
}

// Export writes features as the columns of a .mtx or .npy file, and their numbers
// to a file beside it.
func Export(ctx context.Context, source dict.Source, features []int, path string) error {
	numbers, err := ExportNumbers(path)
	if err != nil {
		return err
	}
	for i, j := range features {
		if j < 0 || j >= source.Info().Features || i > 0 && j <= features[i-1] {
			return fmt.Errorf("the features to export must ascend and be in the store, and %d does not", j+1)
		}
	}
	write := func(path string, body func(io.Writer) error) error {
		return fsys.From(ctx).Replace(path, func(f *fsys.File) error {
			w := bufio.NewWriterSize(f, exportBuffer) // it keeps the first error for Flush
			return cmp.Or(body(w), w.Flush())
		})
	}
	e, format := exporter{ctx, source, features}, exporter.matrixMarket
	if strings.EqualFold(filepath.Ext(path), ".npy") {
		format = exporter.numpy
	}
	if err := write(path, func(w io.Writer) error { return format(e, w) }); err != nil {
		return err
	}
	return write(numbers, func(w io.Writer) (err error) {
		for _, j := range features {
			_, err = fmt.Fprintln(w, j+1)
		}
		return err
	})
}

// exportBuffer makes system calls rare.
const exportBuffer = 64 << 10

type exporter struct {
	ctx      context.Context
	source   dict.Source
	features []int
}

func (e exporter) each(visit func(place int, c *colstore.Column) error) error {
	cursor := reading.NewCursor(e.source)
	for place, j := range e.features {
		column, err := cursor.Feature(e.ctx, j)
		if err == nil {
			err = visit(place, &column)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (e exporter) eachNonzero(visit func(row, place int, value float64) error) error {
	var values []float64
	return e.each(func(place int, c *colstore.Column) (err error) {
		values = c.Values(values)
		for k, v := range values {
			if v != 0 && err == nil {
				err = visit(c.Row(k), place, v)
			}
		}
		return err
	})
}

func (e exporter) matrixMarket(w io.Writer) error {
	nonzeros := 0
	if err := e.eachNonzero(func(int, int, float64) error { nonzeros++; return nil }); err != nil {
		return err
	}
	if _, err := fmt.Fprintf(w, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", e.source.Info().Rows, len(e.features), nonzeros); err != nil {
		return err
	}
	return e.eachNonzero(func(row, place int, value float64) error {
		_, err := fmt.Fprintln(w, row+1, place+1, value)
		return err
	})
}

// numpy writes in Fortran order, so that features stream out one at a time.
func (e exporter) numpy(w io.Writer) error {
	values := make([]float64, e.source.Info().Rows)
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': True, 'shape': (%d, %d), }", len(values), len(e.features))
	// The format pads all that comes before the data to a multiple of 64 bytes.
	const prefix, alignment = len("\x93NUMPY\x01\x00") + 2, 64
	header += strings.Repeat(" ", -(prefix+len(header)+1)&(alignment-1)) + "\n"
	if _, err := w.Write(append(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header))), header...)); err != nil {
		return err
	}
	return e.each(func(_ int, c *colstore.Column) error {
		clear(values)
		c.AddTo(values, 1)
		_, err := w.Write(kernel.Bytes(values))
		return err
	})
}
