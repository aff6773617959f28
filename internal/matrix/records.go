package matrix

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"

	"github.com/dass-lasso/dass/internal/option"
)

// Records is a side file as rows of cells, for a caller that knows better than detection
// what they mean. It can be read any number of times, even from a pipe.
type Records struct {
	reader *reader
	// top is the line below any preamble.
	top     int
	delim   byte
	numbers *numberReader
	cells   []Cell
	text    []byte // of the cells

	// frame is that of a format which is not delimited text, and turned its cells in a file.
	frame      frame
	closeFrame func()
	turned     *turned
}

// OpenRecords opens a side file, which must be closed.
func OpenRecords(ctx context.Context, path string, opt Options) (*Records, error) {
	opt.Format = "" // that is the matrix file's
	r, err := newReader(ctx, path, opt)
	if err != nil {
		return nil, err
	}
	t := &Records{reader: r, closeFrame: func() {}, numbers: &numberReader{r: r, mark: '.'}}
	if err := t.open(); err != nil {
		return nil, r.finish(err)
	}
	t.top = r.top
	return t, nil
}

func (t *Records) open() error {
	r := t.reader
	if stat, err := os.Stat(r.path); err == nil && stat.IsDir() && r.path != "-" {
		if err := r.identifyFolder(); err != nil || r.parts == nil {
			return cmp.Or(err, r.errorf(0, "found a folder, expected a file"))
		}
	} else if err := r.open(); err != nil {
		return err
	}
	switch {
	case r.info.Format.isColumnar():
		f, err := r.openColumnar()
		if err == nil {
			t.frame, t.closeFrame = f, f.close
		}
		return err
	case r.info.Format == "" && r.looksARFF():
		a, err := r.openARFF()
		t.frame = a
		return err
	}
	return nil
}

// IsArray reports whether the file is one of NumPy's, which has no cells but is a list.
func (t *Records) IsArray() bool { return t.reader.info.Format.IsArray() }

// HasNames reports whether the format makes the first row a header.
func (t *Records) HasNames() bool { return t.frame != nil }

// Narrow reports whether each line is one cell.
func (t *Records) Narrow() bool { return t.delim == wholeLine }

// Spaced reports whether the cells are divided by blanks.
func (t *Records) Spaced() bool { return t.delim == blanks }

// KeepLines makes each whole line one cell.
func (t *Records) KeepLines() { t.delim = wholeLine }

// Each visits the rows that are not blank. Where a format has no lines, it counts the rows.
func (t *Records) Each(visit func(line int, cells []Cell) error) error {
	if t.frame != nil || t.turned != nil {
		return t.eachTurned(visit)
	}
	return t.each(t.reader.scan(t.delim), visit)
}

// Last is Each for the last time, which for text needs no scratch file.
func (t *Records) Last(visit func(line int, cells []Cell) error) error {
	if t.frame != nil || t.turned != nil {
		return t.eachTurned(visit)
	}
	return t.each(t.reader.consume(t.delim), visit)
}

func (t *Records) each(s *scanner, visit func(int, []Cell) error) error {
	for {
		_, err := s.tableRow()
		if err == io.EOF {
			return nil
		}
		line := s.line
		if err == nil {
			err = t.readRow(s)
		}
		if stop := t.reader.ctx.Err(); stop != nil {
			return stop
		}
		if err == nil && slices.ContainsFunc(t.cells, func(c Cell) bool { return len(c.Text) > 0 || c.Quoted }) {
			err = visit(line, t.cells)
		}
		if err != nil {
			return err
		}
	}
}

// perCell is a Cell, in a list that grows.
const perCell = 48

func (t *Records) readRow(s *scanner) error {
	t.cells, t.text = t.cells[:0], t.text[:0]
	for limit := t.reader.opt.share(blockShare); !s.last; {
		text, err := s.cell()
		if err != nil {
			return err
		}
		if len(t.text)+perCell*len(t.cells) > limit {
			return s.errorf("the row takes more than %d bytes; check Input.Delimiter, or %w", limit, ErrMemory)
		}
		t.text = append(t.text, text...) // if it moves, earlier cells keep the old storage
		t.cells = append(t.cells, Cell{t.text[len(t.text)-len(text):], s.quoted})
	}
	return nil
}

// Number returns the value of a cell that is neither missing nor a word. Its errors do not
// say where the cell is.
func (t *Records) Number(c Cell) (float64, error) { return t.numbers.readOrInfinite(c.Text) }

// Errorf makes an error that names the file, and the line unless that is 0.
func (t *Records) Errorf(line int, format string, args ...any) error {
	if line > 0 && (t.frame != nil || t.turned != nil) {
		return t.reader.errorf(0, "item %d: %w", line, option.Errorf(format, args...))
	}
	return t.reader.errorf(line, format, args...)
}

// Notes returns what has been guessed so far.
func (t *Records) Notes() []string {
	if t.reader.dec != nil {
		t.reader.noteEncoding(t.reader.dec)
	}
	return t.reader.info.Notes
}

// Close releases the file.
func (t *Records) Close() {
	t.closeFrame()
	t.turned.close()
	_ = t.reader.finish(nil) // only a cancellation, which a pass has reported
}
