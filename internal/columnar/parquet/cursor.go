package parquet

import (
	"context"
	"fmt"
	"iter"
)

// A batch is some consecutive entries of a column. An entry is a row, or in a column of
// lists an element, or a row that has none.
type batch struct {
	entries int
	// present counts the entries that have values.
	present int
	// definitions is nil if all do, and repetitions is nil unless the column is of lists.
	definitions, repetitions []uint32
}

// A cursor goes through a column once, and holds its pages to the footer's counts.
type cursor struct {
	pageReader
	table  *table
	column int
	// rowsLeft counts the rows of the chunk that have not started.
	rowsLeft int64
	// inList reports that the last entry was an element of a list, so that another may follow.
	inList bool
	// err is why the batches ended early.
	err error
}

// newCursor returns a cursor that must be closed.
func (t *table) newCursor(column int) *cursor {
	c := &cursor{table: t, column: column}
	c.leaf, c.work, c.memory = t.leaves[column], takeWorkspace(), t.memory
	c.stream = stream{file: t.file, window: c.work.window[:]}
	return c
}

func (c *cursor) close() { c.work.release() }

// locate names the column and the page in which an error arose.
func (c *cursor) locate(err error) error {
	return locate(err, fmt.Sprintf("the page of column %q at byte %d", c.table.columns[c.column].Name, c.pageAt))
}

// batches gives the levels of each batch, whose values the caller can then take from
// c.values. The caller checks c.err at the end.
func (c *cursor) batches(ctx context.Context) iter.Seq[batch] {
	return func(yield func(batch) bool) {
		for _, group := range c.table.groups {
			more, err := c.readChunk(ctx, group, yield)
			if err != nil {
				c.err = c.locate(err)
			}
			if !more {
				return
			}
		}
	}
}

func (c *cursor) readChunk(ctx context.Context, group rowGroup, yield func(batch) bool) (more bool, err error) {
	chunk := group.chunks[c.place]
	if err := c.startChunk(chunk, c.table.dataEnd); err != nil {
		return false, err
	}
	c.rowsLeft, c.inList = group.rows, false
	longest := min(batchEntries, scratchBytes/max(1, int(c.size)))
	for left := chunk.entries; left > 0; {
		entries, err := c.nextPage(ctx)
		if err != nil {
			return false, err
		}
		if int64(entries) > left {
			return false, damagef("it has %d values, and the footer leaves it %d", entries, left)
		}
		left -= int64(entries)
		for ; entries > 0; entries -= longest {
			b, err := c.readBatch(min(entries, longest))
			if err != nil || !yield(b) {
				return false, err
			}
		}
	}
	if c.rowsLeft > 0 {
		return false, damagef("its chunk ends after %d rows, expected %d", group.rows-c.rowsLeft, group.rows)
	}
	return true, nil
}

func (c *cursor) readBatch(entries int) (batch, error) {
	b := batch{entries: entries, present: entries}
	if !c.readDefinitions(&b) {
		return b, errLevels
	}
	if c.meaning == null && b.present > 0 {
		return b, damage("it has values, in a column whose type is null")
	}
	rows := entries
	if c.elementLevel > 0 {
		var sound bool
		rows, sound = c.readRepetitions(&b)
		if !sound {
			return b, errLevels
		}
	}
	c.rowsLeft -= int64(rows)
	if c.rowsLeft < 0 {
		return b, damage("its chunk has more rows than the footer declares")
	}
	return b, nil
}

func (c *cursor) readDefinitions(b *batch) bool {
	valueLevel := uint32(c.valueLevel)
	if valueLevel == 0 || c.definitions.skipRepeats(valueLevel, b.entries) {
		return true
	}
	levels := c.work.definitions[:b.entries]
	if !c.definitions.read(levels) {
		return false
	}
	present, highest := 0, uint32(0)
	for _, level := range levels {
		highest = max(highest, level)
		if level == valueLevel {
			present++
		}
	}
	if present < b.entries {
		b.present, b.definitions = present, levels
	}
	return highest <= valueLevel
}

// readRepetitions returns how many rows start in the batch. Only an element can go on with
// a row, and only after another.
func (c *cursor) readRepetitions(b *batch) (rows int, sound bool) {
	b.repetitions = c.work.repetitions[:b.entries]
	if !c.repetitions.read(b.repetitions) {
		return 0, false
	}
	inList := c.inList
	for i, level := range b.repetitions {
		isElement := c.isElement(b, i)
		if level == 0 {
			rows++
		} else if level > 1 || !inList || !isElement {
			return 0, false
		}
		inList = isElement
	}
	c.inList = inList
	return rows, true
}

// isElement reports whether an entry is an element, and not a list that is null or empty.
func (l *leaf) isElement(b *batch, i int) bool {
	return b.definitions == nil || b.definitions[i] >= uint32(l.elementLevel)
}

func (l *leaf) isPresent(b *batch, i int) bool {
	return b.definitions == nil || b.definitions[i] == uint32(l.valueLevel)
}
