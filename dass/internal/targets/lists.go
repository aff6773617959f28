package targets

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/table"
)

// A ListReader reads side files, which have an item for each place on an axis. If a file has
// the axis's names, it is lined up by them. Otherwise it is a plain list, in the axis's order.
type ListReader struct {
	Input reading.Input
	reading.Allowance
	// Notes gathers what was guessed.
	Notes []string
}

// use opens a side file, has it read, and keeps its notes.
func (l *ListReader) use(ctx context.Context, f sideFile, in reading.Input, kind itemKind, read func(*sideFile) error) error {
	in.Ignore = reading.WithoutNumbers(in.Ignore) // a number is that of a column of the targets
	return f.use(ctx, in, kind, func(f *sideFile) error {
		if err := read(f); err != nil {
			return err
		}
		l.Notes = append(l.Notes, f.notes()...)
		return nil
	})
}

func (l *ListReader) file(path string, axis names.Axis) sideFile {
	return sideFile{Allowance: l.Allowance, path: path, axis: axis}
}

// A list takes the items of a side file, in either of its forms.
type list interface {
	readPlain(f *sideFile) error
	readKeyed(f *sideFile) error
	// countKeyed stands in for readKeyed in a dry run.
	countKeyed(f *sideFile) error
}

// read has a list read, each of whose items will take itemBytes.
func (l *ListReader) read(ctx context.Context, path string, axis names.Axis, kind itemKind, itemBytes int64, items list) error {
	f, in, bytes := l.file(path, axis), l.Input, itemBytes*int64(axis.Len)
	if err := f.requireList(bytes, path); err != nil {
		return err
	}
	defer l.Keep(bytes)
	in.RowLabels = "" // that is the targets'
	return l.use(ctx, f, in, kind, func(f *sideFile) error {
		if err := f.alignIfKeyed(); err != nil {
			return err
		}
		if f.table == nil {
			return items.readPlain(f)
		}
		if err := f.Require(besideTable(perNumber*int64(axis.Len)), path); err != nil {
			return err
		}
		if !f.Dry() {
			return items.readKeyed(f)
		}
		err := items.countKeyed(f)
		_ = items.readPlain(f) // it may be plain after all, and if not this changes nothing
		return err
	})
}

// onlyVariable reads a table that has one. Only people may lack a value.
func (f *sideFile) onlyVariable(kind table.Type) ([]float64, error) {
	t := f.table
	if len(t.Variables) > 1 {
		return nil, f.Errorf(0, "found %d columns beside the names, expected one; save the wanted column by itself, or give the others' headings to Input.Ignore", len(t.Variables))
	}
	if err := t.CheckVariables(); err != nil {
		return nil, err
	}
	t.Variables[0].Type = kind
	all, err := t.ReadAll(t.Variables)
	if err != nil || f.axis.People {
		return all[0], err
	}
	if err := t.CheckComplete(", or remove all names to go by position"); err != nil {
		return nil, err
	}
	if place := slices.IndexFunc(all[0], math.IsNaN); place >= 0 {
		return nil, f.Errorf(0, "found no value for %.60q, expected one for each name; fill it in", t.NameAt(place))
	}
	return all[0], nil
}

// Rows reads a list of places on the axis, by name or by number from 1. They are returned
// in order.
func (l *ListReader) Rows(ctx context.Context, path string, axis names.Axis) (rows []int, err error) {
	bytes := perNumber * int64(axis.Len)
	if err := l.Require(besideTable(bytes), path); err != nil {
		return nil, err
	}
	defer l.Keep(bytes)
	err = l.use(ctx, l.file(path, axis), l.Input, plainItems, func(f *sideFile) error {
		listed, err := f.readRows()
		for place, is := range listed {
			if is && err == nil {
				rows = append(rows, place)
			}
		}
		return err
	})
	return rows, err
}

func (f *sideFile) readRows() (listed []bool, fault error) {
	if !f.IsArray() {
		if err := f.align(false); err != nil || f.Dry() {
			return nil, err
		}
		err := f.table.ReadPlaces()
		return f.table.Listed, err
	}
	if f.Dry() {
		return nil, nil
	}
	listed = make([]bool, f.axis.Len)
	err := matrix.Numbers(f.Records, 0, func(number float64) {
		if !table.MarkRow(listed, number) && fault == nil {
			fault = f.Errorf(0, "found %v, expected the number of a row, from 1 to %d", number, f.axis.Len)
		}
	})
	return listed, cmp.Or(err, fault)
}

// Numbers has one for each place on an axis. People who lack one have NaN.
type Numbers struct {
	Values []float64
	// Zeros bounds how many are 0, after a dry run.
	Zeros int
}

// Numbers reads a file of them. With infinite, one may be ±Inf.
func (l *ListReader) Numbers(ctx context.Context, path string, axis names.Axis, infinite bool) (n Numbers, err error) {
	kind := plainItems
	if infinite {
		kind = factorItems
	}
	err = l.read(ctx, path, axis, kind, perNumber, &n)
	return n, err
}

// NumbersUpTo is a dry run of Numbers for an axis of which only the greatest length is known.
func (l *ListReader) NumbersUpTo(ctx context.Context, path string, most int) (Numbers, error) {
	l.Expect(besideTable(perNumber * int64(most)))
	if err := l.RequireIndex((names.PerName + names.PerLevel) * int64(most)); err != nil {
		return Numbers{}, err
	}
	return l.Numbers(ctx, path, new(names.List).Axis(0), true)
}

// Weights is Numbers, but gives 0 to people who lack one.
func (l *ListReader) Weights(ctx context.Context, path string, axis names.Axis, infinite bool) ([]float64, error) {
	n, err := l.Numbers(ctx, path, axis, infinite)
	if lacking := n.Lacking(); lacking > 0 {
		l.Notes = append(l.Notes, fmt.Sprintf("%s has no number for %d people, who get 0", input.Name(path), lacking))
	}
	for i, v := range n.Values {
		if math.IsNaN(v) {
			n.Values[i] = 0
		}
	}
	return n.Values, err
}

// Lacking counts the values that are NaN.
func (n *Numbers) Lacking() (count int) {
	for _, v := range n.Values {
		if math.IsNaN(v) {
			count++
		}
	}
	return count
}

func (n *Numbers) readPlain(f *sideFile) error {
	var read Numbers
	err := matrix.Numbers(f.Records, f.axis.Len, func(v float64) {
		if !f.Dry() {
			read.Values = append(read.Values, v)
		} else if v == 0 {
			read.Zeros++
		}
	})
	if err == nil {
		*n = read
	}
	return err
}

func (n *Numbers) readKeyed(f *sideFile) error {
	values, err := f.onlyVariable(table.Numeric)
	if err == nil {
		n.Values = values
	}
	return err
}

func (n *Numbers) countKeyed(f *sideFile) error {
	zeros := make([]int, len(f.table.Variables))
	return f.table.CountLevels(func(k int, cell input.Cell) {
		if value, _, isNumber := input.AnyNumber(cell.Text); isNumber && value == 0 {
			zeros[k]++
			n.Zeros = max(n.Zeros, zeros[k])
		}
	})
}

// List reads a plain list of numbers, of which there must be some, and at most so many.
func (l *ListReader) List(ctx context.Context, path string, most int) (values []float64, err error) {
	err = l.use(ctx, l.file(path, names.Axis{}), l.Input, plainItems, func(f *sideFile) error {
		err := matrix.Numbers(f.Records, 0, func(v float64) {
			if len(values) <= most {
				values = append(values, v)
			}
		})
		if err == nil && (len(values) == 0 || len(values) > most) {
			return f.Errorf(0, "expected from 1 to %d numbers, one on each line", most)
		}
		return err
	})
	return values, err
}
