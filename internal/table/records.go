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
	transposed transposition
}

// OpenRecords opens a side file, which must be closed.
func OpenRecords(ctx context.Context, path string, opt input.Options) (*Records, error) {
	opt.Format = "" // that is the matrix file's
	f, err := input.Open(ctx, path, opt)
	if err != nil {
		return nil, err
	}
	t := &Records{file: f, top: f.Top, numbers: input.PointNumbers(f), transposed: transposition{file: f}}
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

// hasLines reports whether the rows are the lines of a text.
func (t *Records) hasLines() bool { return t.frame == nil && t.transposed.log == nil }

// Each visits the rows that are not blank. Where a format has no lines, it counts the rows.
func (t *Records) Each(visit func(line int, cells []input.Cell) error) error {
	if t.hasLines() {
		return t.each(t.file.Scan(t.delim), visit)
	}
	if t.transposed.log == nil {
		if err := t.transposed.addFrame(t.frame); err != nil {
			return err
		}
	}
	return t.transposed.each(visit)
}

// Last is Each for the last time, which for text needs no scratch file.
func (t *Records) Last(visit func(line int, cells []input.Cell) error) error {
	if t.hasLines() {
		return t.each(t.file.ScanLast(t.delim), visit)
	}
	return t.Each(visit)
}

// transpose makes each column of a text a row.
func (t *Records) transpose() error {
	t.transposed.log.Close()
	t.transposed = transposition{file: t.file}
	return t.each(t.file.Scan(t.delim), t.transposed.addRow)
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
	if line > 0 && !t.hasLines() {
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
	t.transposed.log.Close()
	_ = t.file.Close(nil) // only a cancellation, which a pass has reported
}

// cut finds the delimiter and the first row. It prefers the delimiter that sets most known
// names apart. With spaced, a space is more likely to divide two cells than to be part of one.
func (t *Records) cut(spaced bool, known func(name []byte) bool) {
	if t.frame != nil {
		return
	}
	t.file.Top = t.top
	t.skipPreamble()
	t.delim = t.findDelimiter(spaced)
	if known != nil { // a delimiter that was given may be another file's
		t.followNames(known)
	}
	t.skipTitle(known)
	t.numbers = t.file.NewNumberReader(t.delim, t.file.Sample(t.delim).Rows)
}

// CutAtBlanks is cut for a file that is known to have no title, and blanks between its cells.
func (t *Records) CutAtBlanks() {
	t.skipPreamble()
	t.delim = input.Blanks
}

func (t *Records) followNames(known func([]byte) bool) {
	hits := func(delim byte) (count int) {
		rows := 0
		_ = t.each(t.file.Scan(delim), func(_ int, cells []input.Cell) error { // a later pass meets any error again
			for _, cell := range cells {
				if len(cells) > 1 && known(cell.Text) {
					count++
				}
			}
			if rows++; rows == input.SampleRows {
				return errEnough
			}
			return nil
		})
		return count
	}
	most := hits(t.delim)
	for _, delim := range []byte{'\t', ';', ',', '|', input.Blanks} {
		// Names such as 1 and 2 turn up wherever a number is cut in two.
		if own := hits(delim); own > 2*most && t.file.Sample(delim).SteadyWidth() > 1 {
			t.delim, most = delim, own
		}
	}
}

// skipTitle moves the top below lines that are too short for a row or a header, or that a
// blank line sets apart.
func (t *Records) skipTitle(known func([]byte) bool) {
	const longestTitle = 5
	r := t.file
	all := r.Sample(t.delim).Rows
	if len(all) < 2 || t.delim == input.WholeLine {
		return
	}
	width, below := all[len(all)-1].Cells, 0
	for i := 0; i < min(len(all)-1, longestTitle) && all[i].Words > 0 && (known == nil || !known([]byte(all[i].Start[0]))); i++ {
		isHeader := all[i+1].Numbers == 0 && all[i+1].Filled == width && all[i].Filled < width && all[len(all)-1].Numbers > 0
		if all[i].Filled < width-1 || isHeader || all[i+1].Line > all[i].Line+1 && all[i].Filled != width {
			below = i + 1
		} else if all[i].Filled == width {
			break
		}
	}
	if below > 0 {
		r.Top = all[below].Line
		r.Notef("skipped the title above line %d", r.Top)
	}
}

// skipPreamble moves the top below any lines that start with "##", as in PLINK 2's files.
func (t *Records) skipPreamble() {
	for s := t.file.Scan(input.WholeLine); ; t.file.Top = s.Line {
		start, err := s.Peek()
		if err != nil || string(start) != "##" || s.SkipLine() != nil { // a later pass meets any error again
			return
		}
	}
}

// findDelimiter returns the first that cuts most rows into the same several cells.
func (t *Records) findDelimiter(spaced bool) byte {
	r := t.file
	if given := r.Opt.Separator(); given != 0 {
		return given
	}
	// width returns that number of cells, or 0, and how many rows have it.
	width := func(delim byte) (cells, rows int) {
		m := r.Sample(delim)
		if cells, rows = m.MiddleWidth(); cells < 2 || 2*rows < len(m.Rows) {
			return 0, 0
		}
		return cells, rows
	}
	words, wordRows := width(input.Blanks)
	for _, delim := range []byte{'\t', ';', ',', '|'} {
		cells, rows := width(delim)
		if cells > 0 && (!spaced || words <= cells || wordRows < rows) {
			return delim
		}
	}
	if words > 0 || spaced {
		return input.Blanks
	}
	return input.WholeLine
}
