package feather

import (
	"bytes"
	"context"
	"errors"
	"io"
)

// The slots of a Footer's fields, in Arrow's File.fbs.
const footerSchemaSlot, footerDictionariesSlot, footerRowsSlot = 1, 2, 3

const (
	// blockBytes is the size of a footer's entry for a batch, which starts with its offset.
	blockBytes = 24
	// tailBytes follow the footer: its length, and the magic number.
	tailBytes = 4 + int64(len(magic))
	// knownShare divides the memory, to give the most that remembered batches may take.
	knownShare = 8
)

// A catalogue finds the batches of a file or a stream. It remembers as many as it has room
// for, and parses the others each time.
type catalogue struct {
	pages *pageCache
	// messages is the part of the file that holds them.
	messages extent
	// footer is nil for a stream.
	footer *footer
	rows   int64
	known  []batch
	// rest is at the first batch that is not known.
	rest cursor
}

// A footer has the two lists of blocks.
type footer struct {
	dictionaries, rows vector
}

// A cursor is between two batches.
type cursor struct {
	// at is an offset in a stream, or a count of a footer's blocks.
	at   int64
	rows int64
}

// findSchema tells the formats apart, and sets where the batches are.
func (c *catalogue) findSchema() (object, error) {
	head := make([]byte, min(headBytes, c.pages.size))
	if err := c.pages.read(head, 0); err != nil {
		return object{}, err
	}
	c.messages = extent{c.pages, 0, c.pages.size}
	switch {
	case bytes.HasPrefix(head, []byte(fileStart)):
		return c.readFooter()
	case bytes.HasPrefix(head, []byte(version1Start)):
		return object{}, errors.New("it is in version 1 of Feather, expected version 2; write it again in Python with: from pyarrow import feather; feather.write_feather(feather.read_table(OLD), NEW)")
	case !startsStream(head):
		return object{}, damagedf("it starts with %q, expected an Arrow file or stream", head)
	}
	m, err := readMessage(c.messages)
	if err == nil && m.kind != schemaMessage {
		err = damagedf("its first message is of kind %d, expected a schema", m.kind)
	}
	c.rest.at = m.body.end
	return m.header, err
}

func (c *catalogue) readFooter() (object, error) {
	var tail [tailBytes]byte
	end := c.pages.size - tailBytes
	if err := c.pages.read(tail[:], max(end, 0)); err != nil {
		return object{}, err
	}
	if string(tail[4:]) != magic {
		return object{}, damagedf("it ends in %q, expected %q", tail[4:], magic)
	}
	start := end - int64(le.Uint32(tail[:]))
	if start < int64(len(fileStart)) {
		return object{}, damagedf("it has %d bytes, too few for a footer of %d", c.pages.size, end-start)
	}
	c.messages = extent{c.pages, int64(len(fileStart)), start}
	root := rootOf(extent{c.pages, start, end})
	c.footer = &footer{root.vector(footerDictionariesSlot, blockBytes), root.vector(footerRowsSlot, blockBytes)}
	schema := root.child(footerSchemaSlot)
	if root.buffer.err == nil && schema.at == 0 {
		return object{}, damagedf("its footer has no schema")
	}
	return schema, root.buffer.err
}

// scan checks every batch, and counts the rows.
func (c *catalogue) scan(ctx context.Context, s *schema, memory *budget) error {
	room := memory.left / knownShare / bytesOf[batch](1)
	started := map[int64]bool{} // the dictionaries that have had a batch
	rowsEnd := c.messages.start
	at := c.rest
	for {
		b, err := c.next(ctx, &at)
		if err == io.EOF {
			break
		}
		if err != nil {
			return err
		}
		if err := b.check(s); err != nil {
			return err
		}
		switch {
		case !b.isDictionary:
			rowsEnd = max(rowsEnd, b.body.end)
		case c.footer != nil && started[b.id] && !b.isDelta:
			return b.damagedf("replaces a dictionary, which only a stream may do")
		default:
			started[b.id] = true
		}
		if int64(len(c.known)) < room {
			c.known, c.rest = append(c.known, b), at
		}
	}
	c.rows = at.rows
	if c.footer != nil {
		if err := c.checkNoRowsFrom(ctx, rowsEnd); err != nil {
			return err
		}
	}
	return memory.take(bytesOf[batch](int64(cap(c.known))), "the list of batches")
}

// checkNoRowsFrom looks for a batch of rows after those that a footer lists, since nothing else
// shows that the list is too short. It passes over what is not a message, as Polars' schema is not.
func (c *catalogue) checkNoRowsFrom(ctx context.Context, at int64) error {
	const alignment = 8 // of a message
	for at < c.messages.end && ctx.Err() == nil {
		m, err := readMessage(extent{c.pages, at, c.messages.end})
		switch {
		case errors.Is(err, errDamaged), errors.Is(err, errVersion), err == nil && m.endsStream():
			at += alignment
		case err != nil:
			return err
		case m.kind == rowsMessage:
			return damagedf("it has rows at byte %d that its footer does not list", at)
		default:
			at = m.body.end
		}
	}
	return ctx.Err()
}

// walk visits every batch. A dictionary comes before the rows that use it.
func (c *catalogue) walk(ctx context.Context, visit func(*batch) error) error {
	for i := range c.known {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := visit(&c.known[i]); err != nil {
			return err
		}
	}
	var b batch
	var err error
	at := c.rest
	for {
		b, err = c.next(ctx, &at)
		switch {
		case at.rows > c.rows, err == io.EOF && at.rows < c.rows:
			return errors.New("the file has changed since it was opened; try again when it is complete")
		case err == io.EOF:
			return nil
		case err != nil:
			return err
		}
		if err := visit(&b); err != nil {
			return err
		}
	}
}

// next returns the batch at a cursor, which it moves, or io.EOF.
func (c *catalogue) next(ctx context.Context, at *cursor) (batch, error) {
	if err := ctx.Err(); err != nil {
		return batch{}, err
	}
	var m message
	var err error
	if c.footer == nil {
		m, err = c.nextInStream(at)
	} else {
		m, err = c.nextInFooter(at)
	}
	if err != nil {
		return batch{}, err
	}
	b, err := m.batch()
	if err != nil || b.isDictionary {
		return b, err
	}
	b.before = at.rows
	at.rows += b.rows
	if at.rows > mostRows {
		return b, b.damagedf("brings the rows to %d", at.rows)
	}
	return b, nil
}

func (c *catalogue) nextInStream(at *cursor) (message, error) {
	if at.at == c.messages.end { // the mark at the end is optional
		return message{}, io.EOF
	}
	m, err := readMessage(extent{c.pages, at.at, c.messages.end})
	switch {
	case err != nil:
		return m, err
	case !m.endsStream():
		at.at = m.body.end
		return m, nil
	case m.body.end < c.messages.end:
		return m, damagedf("its stream ends at byte %d, and %d more bytes follow", m.body.end, c.messages.end-m.body.end)
	}
	return m, io.EOF
}

func (c *catalogue) nextInFooter(at *cursor) (message, error) {
	blocks, i, kind := c.footer.dictionaries, at.at, int64(dictionaryMessage)
	if i >= blocks.count {
		blocks, i, kind = c.footer.rows, i-blocks.count, rowsMessage
	}
	if i == blocks.count {
		return message{}, io.EOF
	}
	at.at++
	offset, err := extent{c.pages, 0, c.pages.size}.integer(blocks.at+i*blockBytes, 8)
	if err != nil {
		return message{}, err
	}
	if offset < c.messages.start || offset >= c.messages.end {
		return message{}, c.messages.outside(offset)
	}
	m, err := readMessage(extent{c.pages, offset, c.messages.end})
	if err == nil && m.kind != kind {
		err = damagedf("the message at byte %d is of kind %d, and its footer says %d", offset, m.kind, kind)
	}
	return m, err
}
