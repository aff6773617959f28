package columnar

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// A Part is one file of a folder that holds a table.
type Part struct {
	// Name is the slash-separated path relative to the folder.
	Name string
	// Open may be called many times. Release closes the Table's file.
	Open func() (table Table, release func(), err error)
}

// A Sizer is a Table that can tell how many bytes it holds between reads.
type Sizer interface {
	Bytes() int64
}

// A joined is a Table whose rows are those of its parts.
type joined struct {
	// columns starts with the stored ones, which the parts have, and ends with keys.
	columns []Column
	stored  int
	keys    []folderKey
	rows    int64
	// byName lists the stored columns in the order of their names.
	byName []int32
	// members leaves out the parts that have no rows.
	members []*member
	shelf   shelf
}

// Join presents parts as one table, with their rows in the order given.
//
// Columns are matched by name, and come in the order of the first part. A part's column of
// nothing but nulls fits any kind, and a part with no rows fits any table. Folders that are
// named key=value, as Hive does, give the last columns.
//
// Join holds no more than memory besides the one part that it is reading, whose own bound is
// set by its Open. Other parts stay open while they fit, if they are Sizers. The rest are
// opened again for each column.
func Join(ctx context.Context, parts []Part, memory int64) (table Table, release func(), err error) {
	if len(parts) == 0 {
		return nil, nil, errors.New("it has no parts, expected at least one file")
	}
	j := &joined{shelf: shelf{memory: memory, kept: map[*member]int64{}}}
	if err := j.addParts(ctx, parts); err != nil {
		j.shelf.close()
		return nil, nil, err
	}
	return j, j.shelf.close, nil
}

func (j *joined) Columns() []Column { return j.columns }

func (j *joined) Rows() int64 { return j.rows }

func (j *joined) Numbers(ctx context.Context, column int, visit func(values []float64) error) error {
	want := j.columns[column]
	if want.Kind != Numbers && want.Kind != Lists {
		return fmt.Errorf("column %q has type %s, expected numbers or lists of numbers", want.Name, want.Type)
	}
	var visitErr error
	watched := func(values []float64) error {
		visitErr = visit(values)
		return visitErr
	}
	for i, m := range j.members {
		var err error
		if column >= j.stored {
			err = visitSame(ctx, j.keys[column-j.stored].number(i), m.rows, 1, watched)
		} else {
			err = j.numbersOf(ctx, m, column, watched)
		}
		if err != nil {
			return m.blame(err, visitErr)
		}
	}
	return nil
}

func (j *joined) numbersOf(ctx context.Context, m *member, column int, visit func([]float64) error) error {
	table, own, err := j.open(ctx, m, column)
	if err != nil {
		return err
	}
	want := j.columns[column]
	if !sameShape(table.Columns()[own], want) {
		return visitSame(ctx, math.NaN(), m.rows, want.Width, visit)
	}
	return table.Numbers(ctx, own, visit)
}

func (j *joined) Texts(ctx context.Context, column int, visit func(text []byte, present bool) error) error {
	want := j.columns[column]
	if want.Kind != Texts && want.Kind != Numbers {
		return fmt.Errorf("column %q has type %s, expected texts or numbers", want.Name, want.Type)
	}
	var visitErr error
	watched := func(text []byte, present bool) error {
		visitErr = visit(text, present)
		return visitErr
	}
	for i, m := range j.members {
		var err error
		if column >= j.stored {
			value := j.keys[column-j.stored].values[i]
			err = visitSameText(ctx, value.text, value.present, m.rows, watched)
		} else {
			err = j.textsOf(ctx, m, column, watched)
		}
		if err != nil {
			return m.blame(err, visitErr)
		}
	}
	return nil
}

func (j *joined) textsOf(ctx context.Context, m *member, column int, visit func([]byte, bool) error) error {
	table, own, err := j.open(ctx, m, column)
	if err != nil {
		return err
	}
	found, want := table.Columns()[own], j.columns[column]
	switch {
	case !sameShape(found, want):
		return visitSameText(ctx, "", false, m.rows, visit)
	case found.Boolean && !want.Boolean:
		// Other parts have numbers, and one value must not have two spellings.
		var digit [1]byte
		return table.Texts(ctx, own, func(text []byte, present bool) error {
			if !present {
				return visit(nil, false)
			}
			digit[0] = '0'
			if string(text) == "true" {
				digit[0] = '1'
			}
			return visit(digit[:], true)
		})
	}
	return table.Texts(ctx, own, visit)
}

// sameBatch values are made up at a time, which is enough to hide the cost of a call.
const sameBatch = 1024

// visitSame visits whole rows that have one value throughout.
func visitSame(ctx context.Context, value float64, rows int64, width int, visit func([]float64) error) error {
	if width == 0 {
		return nil
	}
	perBatch := min(rows, int64(max(1, sameBatch/width)))
	buffer := make([]float64, int(perBatch)*width)
	for ; rows > 0; rows -= perBatch {
		if err := ctx.Err(); err != nil {
			return err
		}
		// The visitor may have changed the last batch.
		values := buffer[:int(min(rows, perBatch))*width]
		for i := range values {
			values[i] = value
		}
		if err := visit(values); err != nil {
			return err
		}
	}
	return nil
}

func visitSameText(ctx context.Context, text string, present bool, rows int64, visit func([]byte, bool) error) error {
	buffer := make([]byte, len(text))
	for row := range rows {
		if row%sameBatch == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		copy(buffer, text)
		if err := visit(buffer, present); err != nil {
			return err
		}
	}
	return nil
}
