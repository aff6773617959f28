package parquet

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/columnar"
)

func (t *table) Numbers(ctx context.Context, column int, visit func(values []float64) error) error {
	switch about := t.columns[column]; about.Kind {
	case columnar.Numbers:
	case columnar.Lists:
		return t.lists(ctx, column, visit)
	default:
		return fmt.Errorf("column %q has type %s, expected numbers or lists of numbers", about.Name, about.Type)
	}
	c := t.newCursor(column)
	defer c.close()
	return c.eachNumbers(ctx, func(_ batch, numbers []float64) error { return visit(numbers) })
}

// eachNumbers visits each batch with its numbers.
func (c *cursor) eachNumbers(ctx context.Context, visit func(b batch, numbers []float64) error) error {
	for b := range c.batches(ctx) {
		numbers, err := c.numbers(&b)
		if err != nil {
			return c.locate(err)
		}
		if err := visit(b, numbers); err != nil {
			return err
		}
	}
	return c.err
}

// numbers returns one for each entry of a batch, with NaN where there is no value.
func (c *cursor) numbers(b *batch) ([]float64, error) {
	numbers := c.work.numbers[:b.entries]
	if err := c.readNumbers(numbers[:b.present]); err != nil {
		return nil, err
	}
	// Going backwards moves each value to its entry before its place is needed.
	last := b.present - 1
	for i := b.entries - 1; i > last; i-- {
		if c.isPresent(b, i) {
			numbers[i] = numbers[last]
			last--
		} else {
			numbers[i] = math.NaN()
		}
	}
	return numbers, nil
}

func (c *cursor) readNumbers(dst []float64) error {
	if len(dst) == 0 {
		return nil
	}
	if c.physical != bytesType {
		raw, err := c.values.fixed(len(dst))
		if err == nil {
			c.widen(dst, raw)
		}
		return err
	}
	for i := range dst {
		raw, err := c.values.variable()
		if err != nil {
			return err
		}
		dst[i] = columnar.Decimal(raw, int(c.scale))
	}
	return nil
}

func (t *table) Texts(ctx context.Context, column int, visit func(text []byte, present bool) error) error {
	about := t.columns[column]
	if about.Kind != columnar.Texts && about.Kind != columnar.Numbers {
		return fmt.Errorf("column %q has type %s, expected texts or numbers", about.Name, about.Type)
	}
	c := t.newCursor(column)
	defer c.close()
	for b := range c.batches(ctx) {
		for i := range b.entries {
			text, present, err := c.text(&b, i)
			if err != nil {
				return c.locate(err)
			}
			if err := visit(text, present); err != nil {
				return err
			}
		}
	}
	return c.err
}

// text spells an entry. It must be called for each in turn.
func (c *cursor) text(b *batch, i int) (text []byte, present bool, err error) {
	if !c.isPresent(b, i) {
		return nil, false, nil
	}
	var raw []byte
	if c.physical == bytesType {
		raw, err = c.values.variable()
	} else {
		raw, err = c.values.fixed(1)
	}
	if err != nil {
		return nil, false, err
	}
	if c.isVerbatim() {
		// A caller that appends to the text must not write over the next one.
		return slices.Clip(raw), true, nil
	}
	text = c.appendText(c.work.spelling[:0], raw)
	return text, len(text) > 0, nil
}
