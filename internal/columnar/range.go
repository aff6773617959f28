package columnar

import (
	"context"
	"slices"
	"strconv"
)

// A Range is an index of pandas that has a name, and is kept in the metadata since its values
// are evenly spaced.
type Range struct {
	Name        string
	Start, Step int64
}

// ranged is a table whose last column is a Range.
type ranged struct {
	Table
	index   Range
	columns []Column
}

// WithRange returns the table with one more column, unless the index is nil.
func WithRange(t Table, index *Range) Table {
	if index == nil {
		return t
	}
	column := Column{Name: index.Name, Kind: Numbers, Type: "integers", Width: 1, Index: true}
	return &ranged{Table: t, index: *index, columns: append(slices.Clip(t.Columns()), column)}
}

func (r *ranged) Columns() []Column { return r.columns }

func (r *ranged) Numbers(ctx context.Context, column int, visit func(values []float64) error) error {
	if column < len(r.columns)-1 {
		return r.Table.Numbers(ctx, column, visit)
	}
	values := make([]float64, 1)
	return r.each(ctx, func(value int64) error {
		values[0] = float64(value)
		return visit(values)
	})
}

func (r *ranged) Texts(ctx context.Context, column int, visit func(text []byte, present bool) error) error {
	if column < len(r.columns)-1 {
		return r.Table.Texts(ctx, column, visit)
	}
	var text []byte
	return r.each(ctx, func(value int64) error {
		text = strconv.AppendInt(text[:0], value, 10)
		return visit(text, true)
	})
}

func (r *ranged) each(ctx context.Context, visit func(value int64) error) error {
	for row := range r.Rows() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := visit(r.index.Start + row*r.index.Step); err != nil {
			return err
		}
	}
	return nil
}
