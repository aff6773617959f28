package feather

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/dass-lasso/dass/internal/columnar"
)

// errFound ends the search for a width.
var errFound = errors.New("the width is found")

// findWidths sets the width of each column of lists. One that has no elements in any row has
// the width that its type declares, or 0.
func (t *table) findWidths(ctx context.Context) error {
	for j, f := range t.fields {
		c := &t.columns[j]
		if c.Kind != columnar.Lists {
			continue
		}
		c.Width = 0
		if f.form == fixedListForm {
			c.Width = int(f.size)
		}
		err := t.read(ctx, j, func(r *reader, b *batch) error {
			return r.eachList(b, f, func(_, length int64) error {
				if length == 0 {
					return nil
				}
				c.Width = int(min(length, math.MaxInt))
				return errFound
			})
		})
		if err != nil && !errors.Is(err, errFound) {
			return err
		}
	}
	return nil
}

// eachList visits where each row's elements start, and their count, which is 0 for a null.
func (r *reader) eachList(b *batch, f *field, visit func(start, length int64) error) error {
	elements, _, err := b.node(f.element.node)
	if err != nil {
		return err
	}
	checked := func(start, length int64, valid bool) error {
		if length > elements-start {
			return b.damagedf("has %d elements of lists, too few for %d from number %d", elements, length, start)
		}
		if !valid {
			length = 0
		}
		return visit(start, length)
	}
	if f.form == listForm {
		return r.eachSpan(b, f, checked)
	}
	start := -f.size
	return r.eachRow(b, f, func(valid bool) error {
		start += f.size
		return checked(start, f.size, valid)
	})
}

// lists visits a field of lists, some whole rows at a time.
func (r *reader) lists(b *batch, f *field, width int64, visit func([]float64) error) error {
	count, _, err := b.node(f.element.node)
	if err != nil {
		return err
	}
	numbers, err := r.openNumbers(b, f.element, count)
	if err != nil {
		return err
	}
	if err := resize(&r.memory, &r.rows, max(width, step), "a list"); err != nil {
		return err
	}
	elements := elementSource{numbers: numbers}
	row, filled := b.before, int64(0)
	err = r.eachList(b, f, func(start, length int64) error {
		row++
		if length != 0 && length != width {
			return fmt.Errorf("row %d has a list of %d numbers, expected %d as in the first that has any; pad or cut the lists to one length", row, length, width)
		}
		if filled+width > int64(len(r.rows)) {
			if err := visit(r.rows[:filled]); err != nil {
				return err
			}
			filled = 0
		}
		values := r.rows[filled:][:width]
		filled += width
		if length == 0 {
			setNaN(values)
			return r.ctx.Err()
		}
		return elements.read(values, start)
	})
	if err != nil || filled == 0 {
		return err
	}
	return visit(r.rows[:filled])
}

// An elementSource cuts the steps of a numberSource into rows.
type elementSource struct {
	numbers numberSource
	// values are the elements from number first.
	values []float64
	first  int64
}

// read fills dst with the elements from number start, which exist and have not been read.
func (e *elementSource) read(dst []float64, start int64) (err error) {
	for len(dst) > 0 {
		if offset := start - e.first; offset < int64(len(e.values)) {
			n := copy(dst, e.values[offset:])
			dst, start = dst[n:], start+int64(n)
			continue
		}
		e.first += int64(len(e.values))
		e.values, err = e.numbers.next()
		if err != nil {
			return err
		}
	}
	return nil
}
