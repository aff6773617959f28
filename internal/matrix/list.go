package matrix

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
)

// ReadList passes each item of a side file, such as names or labels, to each,
// and returns notes on what it guessed. The file may hold an item a line, one
// row of items, a column as R or pandas saves it, or a NumPy vector. Unless want
// is 0, a file with another number of items is an error, and each is not called.
func ReadList(ctx context.Context, path string, opt Options, want int, each func(string) error) (notes []string, err error) {
	t, err := OpenRecords(ctx, path, opt)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	if err := t.List(want, each); err != nil {
		return nil, err
	}
	return t.Notes(), nil
}

// List is ReadList for a file that is open.
func (t *Records) List(want int, each func(string) error) error {
	return t.readList(&list{want: want, text: each})
}

// Numbers is List for finite numbers, such as weights.
func (t *Records) Numbers(want int, each func(float64)) error {
	return t.readList(&list{want: want, numeric: true, number: each})
}

// A list reads one side file.
type list struct {
	*reader
	want    int
	numeric bool // the items go to number, not to text
	text    func(string) error
	number  func(float64)
	quoted  bool // whether the item at hand is

	listShape
}

func (t *Records) readList(l *list) error {
	l.reader = t.reader
	l.top, l.info.Notes = t.top, nil // a list finds its own title
	if t.frame != nil {
		return t.listFrame(l)
	}
	return cmp.Or(l.readItems(), l.ctx.Err())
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
		return l.errorf(0, "found %d columns, expected one, or one beside the names that the store has; save the wanted column by itself", len(columns))
	}
	numbers, rows := &numberReader{r: l.reader, mark: '.'}, -1 // the names come first
	err := t.Each(func(line int, cells []Cell) error {
		if rows++; rows == 0 || l.want > 0 && rows > l.want {
			return nil
		}
		return l.take(cells[columns[0]], numbers, func(err error) error { return t.Errorf(line, "%w", err) })
	})
	if err == nil && l.want > 0 && rows != l.want {
		return l.wrongCount(int64(rows), checkFile)
	}
	return err
}

// take hands one item over. A fault of it goes through locate.
func (l *list) take(item Cell, numbers *numberReader, locate func(error) error) error {
	switch {
	case l.numeric:
		value, err := numbers.readOrInfinite(item.Text)
		if err != nil {
			return locate(err)
		}
		l.number(value)
		return nil
	case l.opt.KeepMissing && item.Missing():
		return l.text("")
	case len(item.Text) == 0:
		return locate(errors.New("found an empty cell, expected an item; fill it in"))
	}
	return tell(l.text, item.Text)
}

func (l *list) readItems() error {
	switch l.info.Format {
	case NPY:
		return l.readVector()
	case NPZ:
		return l.errorf(0, "found a zip archive, expected a list; save it as text or with numpy.save")
	}
	if err := l.examine(); err != nil && !l.examineBelowTitle() {
		return err
	}
	var numbers *numberReader
	if l.numeric {
		numbers = l.newNumberReader(l.delim, l.rows)
	}
	s, skip := l.consume(l.delim), l.header
	return l.eachItem(s, func(item []byte) error {
		if skip {
			skip = false
			return nil
		}
		return l.take(Cell{item, l.quoted}, numbers, func(err error) error { return s.errorf("%w", err) })
	})
}

// eachItem visits the items, with any header first.
func (l *list) eachItem(s *scanner, visit func([]byte) error) error {
	var item []byte
	for first := true; ; first = false {
		var err error
		if l.numeric {
			_, err = s.tableRow()
		} else {
			_, err = s.peek() // a name may start with "#"
		}
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		cells, filled := 0, 0
		for item = item[:0]; !s.last; cells++ {
			cell, err := s.cell()
			if l.across || cells <= l.column {
				l.quoted = s.quoted
			}
			if err == nil && l.across && (len(cell) > 0 || !s.last) {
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
		if l.across || filled == 0 && (cells > 1 || !s.quoted) {
			continue
		}
		if (filled > l.width || cells < l.width) && (!first || !l.header) {
			return s.errorf("found %s, expected %d as in the first rows; correct the line", plural(cells, "cell", "cells"), l.width)
		}
		if err := visit(item); err != nil {
			return err
		}
	}
}

// A CountError is wrapped by the error for a list of the wrong length.
type CountError struct{ Found int64 }

func (e CountError) Error() string { return "found " + plural(e.Found, "item", "items") }

func (l *list) wrongCount(found int64, remedy string) error {
	return l.errorf(0, "%w, expected %d; %s", CountError{found}, l.want, remedy)
}

const checkFile = "check that the file belongs to this data"

func (l *list) readVector() error {
	a, err := openArray(l.src)
	if err != nil {
		return l.errorf(0, "%w", err)
	}
	if a.total == 0 || a.total > 1 && !slices.Contains(a.shape, int(a.total)) {
		return l.errorf(0, "found an array of shape %v, expected a vector; save one row or column", a.shape)
	}
	if l.want > 0 && a.total != int64(l.want) {
		return l.wrongCount(a.total, checkFile)
	}
	for i := 1; ; i++ {
		var item []byte
		var value float64
		if a.isText() && !l.numeric {
			item, err = a.nextText()
		} else if value, err = a.next(); err == nil && !isFinite(value) && !l.keeps(value) && !(value > 0 && l.opt.Infinite) {
			err = fmt.Errorf("found %v at element %d, expected a finite number; replace it", value, i)
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return l.errorf(0, "%w", err)
		case l.numeric:
			l.number(value)
			continue
		case !a.isText() && !math.IsNaN(value):
			item = strconv.AppendFloat(nil, value, 'f', -1, 64)
		}
		if err := tell(l.text, item); err != nil {
			return err
		}
	}
}
