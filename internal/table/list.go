package table

import (
	"cmp"
	"errors"
	"io"

	"github.com/dass-lasso/dass/internal/input"
)

// List passes each item of a side file, such as names or labels, to each. The file may hold
// an item a line, one row of items, or a column as R or pandas saves it. Unless want is 0, a
// file with another number of items is an error.
func (t *Records) List(want int, each func(string) error) error {
	return t.readList(&list{want: want, text: each})
}

// Numbers is List for finite numbers, such as weights.
func (t *Records) Numbers(want int, each func(float64)) error {
	return t.readList(&list{want: want, numeric: true, number: each})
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

func (t *Records) readList(l *list) error {
	l.File = t.file
	l.Top, l.Notes = t.top, nil // a list finds its own title
	if t.frame != nil {
		return t.listFrame(l)
	}
	return cmp.Or(l.readItems(), l.Ctx.Err())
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
		return WrongCount(l.File, int64(rows), l.want)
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

func (l *list) wrongCount(found int64, remedy string) error {
	return l.Errorf(0, "%w, expected %d; %s", CountError{found}, l.want, remedy)
}

const checkFile = "check that the file belongs to this data"

// WrongCount returns the error for a list that has not the wanted number of items.
func WrongCount(f *input.File, found int64, want int) error {
	return (&list{File: f, want: want}).wrongCount(found, checkFile)
}
