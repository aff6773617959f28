package table

import (
	"context"
	"io"
	"slices"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/option"
)

// Records is a side file as rows of cells, for a caller that knows better than detection
// what they mean. It can be read any number of times, even from a pipe.
type Records struct {
	file *input.File
	// top is the line below any preamble.
	top     int
	delim   byte
	numbers *input.NumberReader
	cells   []input.Cell
	text    []byte // of the cells

	// frame is that of a format which is not delimited text, and transposed has its cells by row.
	frame      frame
	transposed *transposed
}

// OpenRecords opens a side file, which must be closed.
func OpenRecords(ctx context.Context, path string, opt input.Options) (*Records, error) {
	opt.Format = "" // that is the matrix file's
	f, err := input.Open(ctx, path, opt)
	if err != nil {
		return nil, err
	}
	t := &Records{file: f, top: f.Top, numbers: input.PointNumbers(f)}
	if f.Format == "" && f.IsARFF() {
		f.Format = input.ARFF
	}
	if f.Format == input.Text {
		err = f.Errorf(0, "found a folder, expected a file")
	} else if f.Format != "" && !t.IsArray() {
		t.frame, _, err = openFrame(f)
	}
	if err != nil {
		return nil, f.Close(err)
	}
	return t, nil
}

// File returns the input itself.
func (t *Records) File() *input.File { return t.file }

// IsArray reports whether the file is one of NumPy's, which has no cells but is a list.
func (t *Records) IsArray() bool { return t.file.Format.IsArray() }

// HasNames reports whether the format makes the first row a header.
func (t *Records) HasNames() bool { return t.frame != nil }

// Each visits the rows that are not blank. Where a format has no lines, it counts the rows.
func (t *Records) Each(visit func(line int, cells []input.Cell) error) error {
	if t.frame != nil || t.transposed != nil {
		return t.eachTransposed(visit)
	}
	return t.each(t.file.Scan(t.delim), visit)
}

// Last is Each for the last time, which for text needs no scratch file.
func (t *Records) Last(visit func(line int, cells []input.Cell) error) error {
	if t.frame != nil || t.transposed != nil {
		return t.eachTransposed(visit)
	}
	return t.each(t.file.ScanLast(t.delim), visit)
}

func (t *Records) each(s *input.Scanner, visit func(int, []input.Cell) error) error {
	for {
		_, err := s.TableRow()
		if err == io.EOF {
			return nil
		}
		line := s.Line
		if err == nil {
			err = t.readRow(s)
		}
		if stop := t.file.Ctx.Err(); stop != nil {
			return stop
		}
		if err == nil && slices.ContainsFunc(t.cells, func(c input.Cell) bool { return len(c.Text) > 0 || c.Quoted }) {
			err = visit(line, t.cells)
		}
		if err != nil {
			return err
		}
	}
}

// perCell is a Cell, in a list that grows.
const perCell = 48

func (t *Records) readRow(s *input.Scanner) error {
	t.cells, t.text = t.cells[:0], t.text[:0]
	for limit := t.file.Opt.Share(input.BlockShare); !s.AtEnd; {
		text, err := s.Cell()
		if err != nil {
			return err
		}
		if len(t.text)+perCell*len(t.cells) > limit {
			return s.Errorf("the row takes more than %d bytes; check Input.Delimiter, or %w", limit, input.ErrMemory)
		}
		t.text = append(t.text, text...) // if it moves, earlier cells keep the old storage
		t.cells = append(t.cells, input.Cell{Text: t.text[len(t.text)-len(text):], Quoted: s.Quoted})
	}
	return nil
}

// Number returns the value of a cell that is neither missing nor a word. Its errors do not
// say where the cell is.
func (t *Records) Number(c input.Cell) (float64, error) { return t.numbers.ReadOrInfinite(c.Text) }

// Errorf makes an error that names the file, and the line unless that is 0.
func (t *Records) Errorf(line int, format string, args ...any) error {
	if line > 0 && (t.frame != nil || t.transposed != nil) {
		return t.file.Errorf(0, "item %d: %w", line, option.Errorf(format, args...))
	}
	return t.file.Errorf(line, format, args...)
}

// NamedNotes is Notes, each after the file's name.
func (t *Records) NamedNotes() (notes []string) {
	for _, note := range t.Notes() {
		notes = append(notes, input.Name(t.file.Path)+": "+note)
	}
	return notes
}

// Notes returns what has been guessed so far.
func (t *Records) Notes() []string { return t.file.Guesses() }

// Close releases the file.
func (t *Records) Close() {
	if t.frame != nil {
		t.frame.close()
	}
	t.transposed.close()
	_ = t.file.Close(nil) // only a cancellation, which a pass has reported
}
