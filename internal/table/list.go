package table

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/option"
)

// List passes each item of a side file to number, which takes finite numbers such as weights,
// or if that is nil to text, which takes names or labels. The file may hold an item a line, one
// row of items, or a column as R or pandas saves it. Unless want is 0, a file with another
// number of items is an error.
func (t *Records) List(want int, text func(string) error, number func(float64)) error {
	l := &list{File: t.file, want: want, numeric: number != nil, text: text, number: number}
	l.Top, l.Notes = t.top, nil // a list finds its own title
	if t.frame != nil {
		return t.listFrame(l)
	}
	return cmp.Or(l.readItems(), l.Ctx.Err())
}

// A list reads one side file.
type list struct {
	*input.File
	want    int
	numeric bool // the items go to number, not to text
	text    func(string) error
	number  func(float64)
	quoted  bool // whether the item at hand is

	listShape
}

// listFrame reads a table that has one column beside any index.
func (t *Records) listFrame(l *list) error {
	var columns []int
	for index := range t.frame.describe().width {
		if !t.frame.declared(index).index {
			columns = append(columns, index)
		}
	}
	if len(columns) != 1 {
		return l.Errorf(0, "found %d columns, expected one, or one beside the names that the store has; save the wanted column by itself", len(columns))
	}
	numbers, rows := input.PointNumbers(l.File), -1 // the names come first
	err := t.Each(func(line int, cells []input.Cell) error {
		if rows++; rows == 0 || l.want > 0 && rows > l.want {
			return nil
		}
		return l.take(cells[columns[0]], numbers, func(err error) error { return t.Errorf(line, "%w", err) })
	})
	if err == nil && l.want > 0 && rows != l.want {
		return WrongCount(l.File, int64(rows), l.want, "")
	}
	return err
}

// take hands one item over. A fault of it goes through locate.
func (l *list) take(item input.Cell, numbers *input.NumberReader, locate func(error) error) error {
	switch {
	case l.numeric:
		value, err := numbers.ReadOrInfinite(item.Text)
		if err != nil {
			return locate(err)
		}
		l.number(value)
		return nil
	case l.Opt.KeepMissing && item.Missing():
		return l.text("")
	case len(item.Text) == 0:
		return locate(errors.New("found an empty cell, expected an item; fill it in"))
	}
	return l.text(string(item.Text))
}

func (l *list) readItems() error {
	if err := l.examine(); err != nil && !l.examineBelowTitle() {
		return err
	}
	var numbers *input.NumberReader
	if l.numeric {
		numbers = l.NewNumberReader(l.delim, l.rows)
	}
	s, skip := l.ScanLast(l.delim), l.header
	return l.eachItem(s, func(item []byte) error {
		if skip {
			skip = false
			return nil
		}
		return l.take(input.Cell{Text: item, Quoted: l.quoted}, numbers, func(err error) error { return s.Errorf("%w", err) })
	})
}

// eachItem visits the items, with any header first.
func (l *list) eachItem(s *input.Scanner, visit func([]byte) error) error {
	var item []byte
	for first := true; ; first = false {
		var err error
		if l.numeric {
			_, err = s.TableRow()
		} else {
			_, err = s.Peek() // a name may start with "#"
		}
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		cells, filled := 0, 0
		for item = item[:0]; !s.AtEnd; cells++ {
			cell, err := s.Cell()
			if l.across || cells <= l.column {
				l.quoted = s.Quoted
			}
			if err == nil && l.across && (len(cell) > 0 || !s.AtEnd) {
				err = visit(cell)
			}
			if err != nil {
				return err
			}
			if len(cell) > 0 {
				filled = cells + 1
			}
			if cells <= l.column { // R's header lacks a cell above the row names
				item = append(item[:0], cell...)
			}
		}
		if l.across || filled == 0 && (cells > 1 || !s.Quoted) {
			continue
		}
		if (filled > l.width || cells < l.width) && (!first || !l.header) {
			return s.Errorf("found %s, expected %d as in the first rows; correct the line", input.Plural(cells, "cell", "cells"), l.width)
		}
		if err := visit(item); err != nil {
			return err
		}
	}
}

// A CountError is wrapped by the error for a list of the wrong length.
type CountError struct{ Found int64 }

func (e CountError) Error() string { return "found " + input.Plural(e.Found, "item", "items") }

// WrongCount returns the error for a list that has not the wanted number of items. The remark
// is empty, or ends so that the advice can follow it.
func WrongCount(f *input.File, found int64, want int, remark string) error {
	return f.Errorf(0, "%w, expected %d; %scheck that the file belongs to this data", CountError{found}, want, remark)
}

// A listShape says where a side file's items are.
type listShape struct {
	delim  byte
	column int  // which cell of each row is the item
	width  int  // how many cells each row has
	across bool // the items are the cells of one row
	header bool
	rows   []input.Row // the first few
}

// examine finds the shape. It takes a whole pass, since the count of the items
// is what gives most headers away.
func (l *list) examine() error {
	if err := l.findShape(); err != nil {
		return err
	}
	var c itemCounts
	if err := l.eachItem(l.Scan(l.delim), c.add); err != nil {
		return err
	}
	return l.settleHeader(&c)
}

// settleHeader decides whether the first item is a header, and checks the count.
func (l *list) settleHeader(c *itemCounts) error {
	found, want, first := c.items, int64(l.want), input.Quote(c.first)
	if !l.header && l.Opt.Header != "no" {
		besideKey := l.column > 0 && l.rows[0].Words == 2 && keyName().MatchString(l.rows[0].Start[0])
		l.header = besideKey || c.firstIsHeader(l.Opt.Header == "yes", l.numeric, want)
	}
	remark := ""
	if l.header {
		found--
		l.Notef("took the first item, %s, for a header", first)
		remark = "the header " + first + " is not counted; "
	} else if found == want+1 {
		remark = "if the first, " + first + option.Text(", is a header, remove it or pass Input.Header=yes; if not, ")
	}
	switch {
	case want > 0 && found != want:
		return WrongCount(l.File, found, l.want, remark)
	case found <= 0:
		return l.Errorf(0, "found no items, expected one a line; check the step that wrote the file")
	}
	return nil
}

// examineBelowTitle tries again without a few lines of text that a blank line
// sets apart, and reports whether the count then comes out right.
func (l *list) examineBelowTitle() bool {
	const longestTitle = 5
	lines := l.Sample(input.WholeLine).Rows
	for i := 1; l.want > 0 && i < min(len(lines), longestTitle+1) && lines[i-1].Words > 0; i++ {
		if lines[i].Line > lines[i-1].Line+1 {
			l.Top, l.Notes = lines[i].Line, nil
			l.Notef("skipped the title above line %d", l.Top)
			return l.examine() == nil
		}
	}
	return false
}

// findShape decides how a side file's lines are cut. Names may hold any
// delimiter, so a line is one item unless something shows otherwise.
func (l *list) findShape() error {
	lines := l.Sample(input.WholeLine)
	l.listShape = listShape{delim: input.WholeLine, width: 1, rows: lines.Rows}
	delims := []byte{'\t', ';', ',', '|', input.Blanks}
	if given := l.Opt.Separator(); given != 0 {
		delims = slices.Insert(delims, 0, given)
	}
	// Lines that each read as one number, such as 0,5, are not to be cut.
	below := lines.Rows[min(1, len(lines.Rows)):]
	whole := l.numeric && len(below) > 0 && input.Total(below).Numbers+input.Total(below).Missing == len(below) && input.Total(below).Numbers > 0
	for _, delim := range delims {
		rows := l.Sample(delim).Rows
		switch {
		case len(rows) == 0:
			continue
		case len(rows) == 1 && l.isRow(&rows[0], delim):
			l.across = true
		case whole && rows[0].Cells == 1, whole && lines.Rows[0].Numbers == 1 && rows[0].Start[0] != "":
			continue
		case len(rows) == 1 && l.want != 1 || !l.isTable(rows, delim):
			continue
		}
		l.delim, l.rows = delim, rows
		if l.width > 2 && (delim != '\t' || !input.IsWord(rows[0].Start[1]) || !input.IsWord(rows[0].Start[2]) || !input.IsWord(rows[len(rows)-1].Start[2])) {
			return l.Errorf(rows[0].Line, "found %d columns, expected one, or row names and one; save the wanted column by itself", l.width)
		}
		if top := rows[0]; !l.numeric && l.width == 2 && top.Words == 2 && headerName().MatchString(top.Start[0]) &&
			!keyName().MatchString(top.Start[0]) && (!headerName().MatchString(top.Start[1]) || keyName().MatchString(top.Start[1])) {
			return l.Errorf(top.Line, "found the columns %s and %s, expected one, or row names and then one; save the wanted column by itself", input.Quote(top.Start[0]), input.Quote(top.Start[1]))
		}
		if l.column > 0 {
			l.Notef("took the items from the second of %d columns, in their order", l.width)
		}
		break
	}
	return nil
}

// isRow reports whether a file's only line is a row of items.
func (l *list) isRow(rec *input.Row, delim byte) bool {
	switch {
	case rec.Filled < 2 || l.want == 1:
		return false
	case delim == ',' && l.numeric && rec.Words > 0: // as in "0,5 1,5"
		return false
	}
	return delim != input.Blanks || l.want > 1 || rec.Quoted || rec.Words == 0
}

// isTable reports whether rows are columns, and if so notes their shape.
func (l *list) isTable(rows []input.Row, delim byte) bool {
	top, body := &rows[0], rows[min(1, len(rows)-1):]
	width, widest := body[0].Cells, slices.MaxFunc(rows, func(a, b input.Row) int { return a.Filled - b.Filled }).Filled
	// A few ragged rows are damage, to be reported as such.
	if width < 2 || 4*input.CountRows(body, func(rec *input.Row) bool { return rec.Cells == width }) < 3*len(body) {
		return false
	}
	all := func(test func(*input.Row) bool) bool { return input.CountRows(body, test) == len(body) }
	marked := top.Start[0] == "" || top.Cells == width-1 && body[0].Quoted
	switch {
	case marked, widest == 1, l.numeric, delim == '\t', all(func(rec *input.Row) bool { return rec.Quoted }):
	case delim == l.Opt.Separator() && top.Cells == width:
	case delim == input.Blanks || top.Cells != width:
		return false
	case len(body) > 1 && numbered(body, false):
	case top.Words == width && !top.Spaced && slices.ContainsFunc(top.Start[:2], headerName().MatchString):
	default:
		if width == 2 && !top.Spaced {
			l.Notef("took each whole line for an item; pass Input.Delimiter=%q if the lines are a row name and an item", string(delim))
		}
		return false
	}
	l.width, l.header = min(width, widest), marked
	l.column = min(l.width-1, 1)
	return true
}
