package matrix

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
)

// Records is a text table as rows of cells, for a caller that knows better than detection
// what they mean. It can be read any number of times, even from a pipe.
type Records struct {
	reader  *reader
	delim   byte
	numbers *numberReader
	cells   []Cell
	text    []byte // of the cells
}

// A Cell is valid until the next row is read.
type Cell struct {
	Text   []byte
	Quoted bool
}

// missingSpellings mark a value as missing, unless they are in quotes.
var missingSpellings = []string{"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "?", "."}

// Missing reports whether the cell stands for no value.
func (c Cell) Missing() bool {
	const longest = len("#N/A")
	return len(c.Text) == 0 || !c.Quoted && len(c.Text) <= longest && slices.Contains(missingSpellings, string(c.Text))
}

// Word reports whether the cell is neither missing nor a number.
func (c Cell) Word() bool {
	_, _, number := anyNumber(c.Text)
	return !number && !c.Missing() && !isGrouped(c.Text)
}

// ErrArray is wrapped by the error of OpenRecords for a NumPy or SciPy file.
var ErrArray = errors.New("found a NumPy file, expected a table of text")

// OpenRecords opens a table, which must be closed. With spaced, a space is more likely to
// divide two cells than to be part of one, even beside tabs.
func OpenRecords(ctx context.Context, path string, opt Options, spaced bool) (*Records, error) {
	opt.Format = ""
	r, err := newReader(ctx, path, opt)
	if err != nil {
		return nil, err
	}
	err = r.open()
	if err == nil && r.info.Format != "" {
		err = r.errorf(0, "%w; save it as .csv", ErrArray)
	}
	if err != nil {
		return nil, r.finish(err)
	}
	t := &Records{reader: r}
	t.skipPreamble()
	t.delim = t.findDelimiter(spaced)
	t.numbers = r.newNumberReader(t.delim, r.sample(t.delim).records)
	return t, nil
}

// skipPreamble moves the top below any lines that start with "##", as in PLINK 2's files.
func (t *Records) skipPreamble() {
	for s := t.reader.scan(wholeLine); ; t.reader.top = s.line {
		start, err := s.peek()
		if err != nil || string(start) != "##" || s.skipLine() != nil { // a later pass meets any error again
			return
		}
	}
}

// findDelimiter returns the first that cuts most rows into the same several cells.
func (t *Records) findDelimiter(spaced bool) byte {
	r := t.reader
	if given := r.opt.delimiter(); given != 0 {
		return given
	}
	// width returns that number of cells, or 0, and how many rows have it.
	width := func(delim byte) (cells, rows int) {
		all := r.sample(delim).records
		if len(all) == 0 {
			return 0, 0
		}
		cells = all[len(all)/2].cells
		rows = count(all, func(rec *record) bool { return rec.cells == cells })
		if cells < 2 || all[0].cells < cells-1 || 2*rows < len(all) { // R's header is a cell short
			return 0, 0
		}
		return cells, rows
	}
	words, wordRows := width(blanks)
	for _, delim := range []byte{'\t', ';', ',', '|'} {
		cells, rows := width(delim)
		if cells > 0 && (!spaced || words <= cells || wordRows < rows) {
			return delim
		}
	}
	if words > 0 || spaced {
		return blanks
	}
	return wholeLine
}

// Spaced reports whether the cells are divided by blanks.
func (t *Records) Spaced() bool { return t.delim == blanks }

// KeepLines makes each whole line one cell.
func (t *Records) KeepLines() { t.delim = wholeLine }

// Each visits the rows that are not blank.
func (t *Records) Each(visit func(line int, cells []Cell) error) error {
	return t.each(t.reader.scan(t.delim), visit)
}

// Last is Each for the last time, which needs no scratch file.
func (t *Records) Last(visit func(line int, cells []Cell) error) error {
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
func (t *Records) Number(c Cell) (float64, error) { return t.numbers.read(c.Text) }

// Errorf makes an error that names the file, and the line unless that is 0.
func (t *Records) Errorf(line int, format string, args ...any) error {
	return t.reader.errorf(line, format, args...)
}

// Notes returns what has been guessed so far.
func (t *Records) Notes() []string {
	t.reader.noteEncoding(t.reader.dec)
	return t.reader.info.Notes
}

// Close releases the file.
func (t *Records) Close() { _ = t.reader.finish(nil) } // only a cancellation, which a pass has reported

// CloneCells returns cells that stay valid.
func CloneCells(cells []Cell) []Cell {
	own := slices.Clone(cells)
	for i := range own {
		own[i].Text = bytes.Clone(own[i].Text)
	}
	return own
}
