package matrix

import (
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
	return readSideFile(ctx, path, opt, &list{want: want, text: each})
}

// ReadNumbers reads a side file of finite numbers, such as weights, as ReadList
// reads one of names.
func ReadNumbers(ctx context.Context, path string, opt Options, want int) (values []float64, notes []string, err error) {
	notes, err = EachNumber(ctx, path, opt, want, func(v float64) { values = append(values, v) })
	if err != nil {
		return nil, nil, err
	}
	return values, notes, nil
}

// EachNumber is ReadNumbers for a caller that does not keep them all.
func EachNumber(ctx context.Context, path string, opt Options, want int, each func(float64)) (notes []string, err error) {
	return readSideFile(ctx, path, opt, &list{want: want, numeric: true, number: each})
}

// A list reads one side file.
type list struct {
	*reader
	want    int
	numeric bool // the items go to number, not to text
	text    func(string) error
	number  func(float64)
	key     []byte // the first cell of the row at hand
	quoted  bool   // whether the item at hand is

	listShape
}

func readSideFile(ctx context.Context, path string, opt Options, l *list) (notes []string, err error) {
	opt.Format = "" // that is the matrix file's
	if l.reader, err = newReader(ctx, path, opt); err != nil {
		return nil, err
	}
	if err := l.finish(l.readItems()); err != nil {
		return nil, err
	}
	return l.info.Notes, nil
}

func (l *list) readItems() error {
	if err := l.open(); err != nil {
		return err
	}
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
		if l.column > 0 {
			if err := tell(l.opt.Keys, l.key); err != nil {
				return err
			}
		}
		if !l.numeric && l.opt.KeepMissing && (Cell{item, l.quoted}).Missing() {
			return l.text("")
		} else if !l.numeric && len(item) == 0 {
			return s.errorf("found an empty cell, expected an item; fill it in")
		} else if !l.numeric {
			return tell(l.text, item)
		}
		value, err := numbers.read(item)
		if err != nil {
			return s.errorf("%w", err)
		}
		l.number(value)
		return nil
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
			if cells == 0 {
				l.key = append(l.key[:0], cell...)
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

func (l *list) wrongCount(found int64, remedy string) error {
	return l.errorf(0, "found %s, expected %d; %s", plural(found, "item", "items"), l.want, remedy)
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
		} else if value, err = a.next(); err == nil && !isFinite(value) && !l.keeps(value) {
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
