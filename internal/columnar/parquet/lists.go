package parquet

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// rowEnd returns where the next row starts after an entry, or else the end of the batch.
func (b *batch) rowEnd(i int) int {
	later := slices.Index(b.repetitions[i+1:], 0)
	if later < 0 {
		return b.entries
	}
	return i + 1 + later
}

// firstLength returns the length of the first list that has any elements, or 0.
func (t *table) firstLength(ctx context.Context, column int) (int, error) {
	c := t.newCursor(column)
	defer c.close()
	length := 0
	for b := range c.batches(ctx) {
		for i, level := range b.repetitions {
			if level == 0 && length > 0 {
				return length, nil
			}
			if c.isElement(&b, i) {
				length++
			}
		}
	}
	return length, c.err
}

// A rowBuffer collects lists, which may span batches and pages, and passes on whole rows.
type rowBuffer struct {
	leaf  leaf
	name  string
	width int
	visit func([]float64) error
	// values has room for a whole number of rows, and filled of them are finished.
	values []float64
	filled int
	// row is the present row, counted from 1, and length its elements so far.
	row    int64
	length int
}

func (t *table) lists(ctx context.Context, column int, visit func([]float64) error) error {
	about := t.columns[column]
	count := about.Width * max(1, batchEntries/max(1, about.Width))
	bytes := 8 * int64(count)
	if bytes > t.memory.free() {
		err := t.memory.exceeded(bytes, fmt.Sprintf("a list of %d numbers", about.Width), "with shorter lists")
		return fmt.Errorf("column %q: %w", about.Name, err)
	}
	c := t.newCursor(column)
	defer c.close()
	c.memory.used += bytes
	// The workspace may have larger buffers from another column than there is now room for.
	c.work.trim(c.memory.free())
	rows := rowBuffer{leaf: c.leaf, name: about.Name, width: about.Width, visit: visit, values: make([]float64, count)}
	if err := c.eachNumbers(ctx, rows.addBatch); err != nil {
		return err
	}
	if err := rows.finishRow(); err != nil {
		return err
	}
	return rows.flush()
}

func (r *rowBuffer) addBatch(b batch, numbers []float64) error {
	for start := 0; start < b.entries; {
		if b.repetitions[start] == 0 {
			if err := r.finishRow(); err != nil {
				return err
			}
			r.row++
		}
		end := b.rowEnd(start)
		if r.leaf.isElement(&b, start) {
			r.add(numbers[start:end])
		}
		start = end
	}
	return nil
}

// add only counts the elements of a row that is too long.
func (r *rowBuffer) add(elements []float64) {
	if r.length+len(elements) <= r.width {
		copy(r.values[r.filled+r.length:], elements)
	}
	r.length += len(elements)
}

func (r *rowBuffer) finishRow() error {
	switch {
	case r.row == 0:
		return nil
	case r.length == 0:
		fill(r.values[r.filled:][:r.width], math.NaN())
	case r.length != r.width:
		return fmt.Errorf("row %d of column %q has a list of %d numbers, expected %d as in the first; pad or cut the lists to one length",
			r.row, r.name, r.length, r.width)
	}
	r.filled += r.width
	r.length = 0
	if r.filled < len(r.values) {
		return nil
	}
	return r.flush()
}

func (r *rowBuffer) flush() error {
	if r.filled == 0 {
		return nil
	}
	finished := r.values[:r.filled]
	r.filled = 0
	return r.visit(finished)
}
