// Package feather reads Arrow's IPC formats: the file format, which is also Feather version 2,
// and the stream format.
//
// Both are a series of messages. A schema comes first, and then batches of rows and of
// dictionary entries. A batch has metadata, which lists a node for each field and where the
// field's buffers are, and a body that holds those buffers. A file ends in a footer that
// repeats the schema and lists the batches. This package reads each buffer in pieces, so a
// batch may be of any size, and it trusts no length.
package feather

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/dass-lasso/dass/internal/columnar"
)

var le = binary.LittleEndian

const (
	magic = "ARROW1"
	// The starts include their padding, since a text file could begin with the letters alone.
	fileStart     = magic + "\x00\x00"
	version1Start = "FEA1\x00\x00\x00\x00"
	// headBytes tell the formats apart: a message's marker and length, and its first offset.
	headBytes = 12
)

// Recognises reports whether a file that starts with head is an Arrow file, an Arrow stream,
// or a file of Feather version 1, which Open refuses.
func Recognises(head []byte) bool {
	return bytes.HasPrefix(head, []byte(fileStart)) || bytes.HasPrefix(head, []byte(version1Start)) || startsStream(head)
}

func startsStream(head []byte) bool {
	if len(head) < headBytes || le.Uint32(head) != continuation {
		return false
	}
	length, root := int32(le.Uint32(head[4:])), int32(le.Uint32(head[8:]))
	return length%8 == 0 && root%4 == 0 && 0 < root && root < length
}

// A table is an open file or stream.
type table struct {
	*schema
	batches *catalogue
	// memory is what is left for reading a column.
	memory budget
	// idle has the buffers and decoders of the last column, for the next.
	idle *reader
}

// Open reads a table's schema and counts its rows. The table holds no more than memory bytes,
// which should be 4 MiB or more.
func Open(ctx context.Context, file columnar.File, memory int64) (columnar.Table, error) {
	t := &table{memory: budget{left: memory}}
	if err := t.memory.take(pageCount*pageBytes+readerBytes, "the reader itself"); err != nil {
		return nil, err
	}
	t.batches = &catalogue{pages: newPageCache(file)}
	root, err := t.batches.findSchema()
	if err != nil {
		return nil, err
	}
	t.schema, err = readSchema(root, &t.memory)
	if err != nil {
		return nil, err
	}
	if err := t.batches.scan(ctx, t.schema, &t.memory); err != nil {
		return nil, err
	}
	if err := t.findWidths(ctx); err != nil {
		return nil, err
	}
	return columnar.WithRange(t, t.unstored), nil
}

func (t *table) Columns() []columnar.Column { return t.columns }

func (t *table) Rows() int64 { return t.batches.rows }

func (t *table) Numbers(ctx context.Context, column int, visit func([]float64) error) error {
	c, f := t.columns[column], t.fields[column]
	if c.Kind != columnar.Numbers && c.Kind != columnar.Lists {
		return fmt.Errorf("column %q holds %s, expected numbers", c.Name, c.Type)
	}
	return t.read(ctx, column, func(r *reader, b *batch) error {
		switch {
		case b.isDictionary:
			return r.loadNumbers(b, f.dictionary.values)
		case c.Kind == columnar.Lists:
			return r.lists(b, f, int64(c.Width), visit)
		case f.dictionary != nil:
			return r.codedNumbers(b, f, visit)
		}
		return r.numbers(b, f, visit)
	})
}

func (t *table) Texts(ctx context.Context, column int, visit func([]byte, bool) error) error {
	c, f := t.columns[column], t.fields[column]
	if c.Kind != columnar.Numbers && c.Kind != columnar.Texts {
		return fmt.Errorf("column %q holds %s, expected a text or a number in each row", c.Name, c.Type)
	}
	return t.read(ctx, column, func(r *reader, b *batch) error {
		switch {
		case b.isDictionary:
			return r.loadTexts(b, f.dictionary.values)
		case f.dictionary != nil:
			return r.codedTexts(b, f, visit)
		}
		return r.texts(b, f, visit)
	})
}

// idleShare divides the memory, to give the most that is kept from one column for the next.
// Small columns then allocate nothing, and a large one leaves room for the others.
const idleShare = 4

// read visits the batches of rows, and those of the column's dictionary, in order.
func (t *table) read(ctx context.Context, column int, visit func(*reader, *batch) error) error {
	r := t.idle
	t.idle = nil
	if r == nil {
		r = &reader{pages: t.batches.pages, memory: t.memory}
	}
	r.ctx = ctx
	r.dictionary.clear()
	coding := t.fields[column].dictionary
	err := t.batches.walk(ctx, func(b *batch) error {
		if b.isDictionary && (coding == nil || coding.id != b.id) {
			return nil
		}
		if b.isDictionary && !b.isDelta {
			r.dictionary.clear()
		}
		if b.rows == 0 { // its buffers may be left out
			return nil
		}
		r.used = 0
		if err := visit(r, b); err != nil {
			return err
		}
		return r.finish()
	})
	if t.memory.left-r.memory.left <= t.memory.left/idleShare {
		t.idle = r
	}
	return err
}

// These end the errors that they are in, with what to do.
var (
	errDamaged = errors.New("the file is damaged or cut short, so copy or download it again")
	errVersion = errors.New("if the file is sound, write it again with a recent pyarrow")
)

// damagedf describes what no sound file has.
func damagedf(format string, args ...any) error {
	return fmt.Errorf("%w; %w", fmt.Errorf(format, args...), errDamaged)
}
