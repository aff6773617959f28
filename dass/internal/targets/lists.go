package targets

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/reading"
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
