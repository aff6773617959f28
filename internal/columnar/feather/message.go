package feather

import "fmt"

// continuation comes before a message's length, except from writers older than Arrow 0.15.
const continuation = 0xFFFFFFFF

// The slots of the fields that are read, in Arrow's Message.fbs.
const (
	versionSlot, kindSlot, headerSlot, bodyLengthSlot                 = 0, 1, 2, 3    // of a Message
	rowsSlot, nodesSlot, buffersSlot, compressionSlot, viewCountsSlot = 0, 1, 2, 3, 4 // of a RecordBatch
	idSlot, dataSlot, deltaSlot                                       = 0, 1, 2       // of a DictionaryBatch
	codecSlot, methodSlot                                             = 0, 1          // of a BodyCompression
)

// The values of enums in Message.fbs and Schema.fbs.
const (
	schemaMessage, dictionaryMessage, rowsMessage = 1, 2, 3
	version4, version5                            = 3, 4
	lz4Codec, zstdCodec                           = 0, 1
)

const (
	noCodec = -1
	// entryBytes is the size of a node, a length and a count of nulls, and that of a buffer's
	// offset and length.
	entryBytes = 16
	// mostRows is more than any file has, and small enough that a count of their bytes cannot overflow.
	mostRows = 1 << 48
)

// A message is the envelope of a schema or a batch. One without a header is the mark at the
// end of a stream.
type message struct {
	kind, version int64
	header        object
	body          extent
}

func (m message) endsStream() bool { return m.header.buffer == nil }

// readMessage reads the message at the start of an extent.
func readMessage(e extent) (message, error) {
	at := e.start
	cut := func() error {
		return damagedf("the message at byte %d does not end by byte %d", at, e.end)
	}
	length := int64(-1)
	for words := 0; words < 2 && uint32(length) == continuation; words++ {
		if e.length() < 4 {
			return message{}, cut()
		}
		var err error
		length, err = e.next(4)
		if err != nil {
			return message{}, err
		}
	}
	if length < 0 || length > e.length() {
		return message{}, cut()
	}
	m := message{body: extent{e.pages, e.start + length, e.start + length}}
	if length == 0 {
		return m, nil
	}
	root := rootOf(extent{e.pages, e.start, e.start + length})
	m.kind, m.version = root.integer(kindSlot, 1, 0), root.integer(versionSlot, 2, 0)
	m.header = root.child(headerSlot)
	bodyLength := root.integer(bodyLengthSlot, 8, 0)
	switch {
	case root.buffer.err != nil:
		return m, root.buffer.err
	case m.header.at == 0:
		return m, damagedf("the message at byte %d has no header", at)
	case bodyLength < 0 || bodyLength > e.end-m.body.start:
		return m, cut()
	case m.version != version4 && m.version != version5:
		return m, fmt.Errorf("the message at byte %d is of version %d, expected 4 or 5; %w", at, m.version+1, errVersion)
	}
	m.body.end += bodyLength
	return m, nil
}

// A batch says where the metadata and the body of some rows or dictionary entries are.
type batch struct {
	// rows counts its rows, and before those of the batches before it.
	rows, before int64
	body         extent
	// The three vectors are inside the file.
	nodes, buffers, viewCounts vector
	// viewBuffers is the sum of the first viewsSummed of viewCounts. Columns are read in
	// order, so each only has to add a little.
	viewsSummed, viewBuffers int64
	// id is that of its dictionary, which a delta adds to and any other replaces.
	id                    int64
	isDictionary, isDelta bool
	version, codec        int8
}

func (m message) batch() (batch, error) {
	b := batch{body: m.body, version: int8(m.version), codec: noCodec}
	o := m.header
	switch m.kind {
	case rowsMessage:
	case dictionaryMessage:
		b.isDictionary, b.id, b.isDelta = true, o.integer(idSlot, 8, 0), o.integer(deltaSlot, 1, 0) != 0
		o = o.child(dataSlot)
	default:
		return b, damagedf("the message at byte %d is of kind %d, expected rows or a dictionary", o.buffer.start, m.kind)
	}
	b.rows = o.integer(rowsSlot, 8, 0)
	b.nodes = o.vector(nodesSlot, entryBytes)
	b.buffers = o.vector(buffersSlot, entryBytes)
	b.viewCounts = o.vector(viewCountsSlot, 8)
	if compression := o.child(compressionSlot); compression.at != 0 {
		b.codec = int8(compression.integer(codecSlot, 1, lz4Codec))
		if (b.codec != lz4Codec && b.codec != zstdCodec) || compression.integer(methodSlot, 1, 0) != 0 {
			return b, fmt.Errorf("the batch at byte %d has an unknown compression, expected LZ4 or zstd; if the file is sound, write it again with one of those", b.body.start)
		}
	}
	if o.buffer.err != nil {
		return b, o.buffer.err
	}
	if b.rows < 0 || b.rows > mostRows {
		return b, b.damagedf("has %d rows", b.rows)
	}
	return b, nil
}

func (b *batch) damagedf(format string, args ...any) error {
	return damagedf("the batch at byte %d %s", b.body.start, fmt.Sprintf(format, args...))
}

// entry returns the two numbers of a node or a buffer.
func (b *batch) entry(v vector, i int64) (first, second int64, err error) {
	if i >= v.count {
		return 0, 0, b.damagedf("lists %d fields or buffers, expected at least %d", v.count, i+1)
	}
	var entry [entryBytes]byte
	err = b.body.pages.readSmall(entry[:], v.at+i*entryBytes)
	return int64(le.Uint64(entry[:])), int64(le.Uint64(entry[8:])), err
}

// node returns a field's length, and whether it has any nulls.
func (b *batch) node(i int64) (length int64, hasNulls bool, err error) {
	length, nulls, err := b.entry(b.nodes, i)
	if err == nil && (length < 0 || length > mostRows) {
		err = b.damagedf("has a field of %d values", length)
	}
	return length, nulls != 0, err
}

// buffer returns where a buffer is stored.
func (b *batch) buffer(i int64) (extent, error) {
	offset, length, err := b.entry(b.buffers, i)
	if err != nil {
		return extent{}, err
	}
	if offset < 0 || length < 0 || offset > b.body.length()-length {
		return extent{}, b.damagedf("has %d bytes, too few for a buffer of %d at offset %d", b.body.length(), length, offset)
	}
	return extent{b.body.pages, b.body.start + offset, b.body.start + offset + length}, nil
}

// viewCount returns how many buffers the i-th field of views points into.
func (b *batch) viewCount(i int64) (int64, error) {
	if i >= b.viewCounts.count {
		return 0, b.damagedf("has %d fields of views, expected at least %d", b.viewCounts.count, i+1)
	}
	var word [8]byte
	if err := b.body.pages.readSmall(word[:], b.viewCounts.at+8*i); err != nil {
		return 0, err
	}
	count := le.Uint64(word[:])
	if count > uint64(b.buffers.count) {
		return 0, b.damagedf("has %d buffers, too few for a field with %d", b.buffers.count, count)
	}
	return int64(count), nil
}

// firstBuffer returns the number of a field's first buffer.
func (b *batch) firstBuffer(p place) (int64, error) {
	for b.viewsSummed != p.views {
		i, direction := b.viewsSummed, int64(1)
		if b.viewsSummed > p.views {
			i, direction = i-1, -1
		}
		count, err := b.viewCount(i)
		if err != nil {
			return 0, err
		}
		b.viewsSummed += direction
		b.viewBuffers += direction * count
	}
	if b.version == version4 {
		return p.buffer + b.viewBuffers + p.unions, nil
	}
	return p.buffer + b.viewBuffers, nil
}

// check holds a batch against the schema, and its count of rows against its first field's.
func (b *batch) check(s *schema) error {
	if b.isDictionary && !s.dictionaries[b.id] {
		return b.damagedf("is of dictionary %d, which no column has", b.id)
	}
	if !b.isDictionary {
		buffers, err := b.firstBuffer(s.end)
		if err != nil {
			return err
		}
		if b.nodes.count != s.end.node || b.buffers.count != buffers {
			return b.damagedf("has %d fields and %d buffers, expected %d and %d", b.nodes.count, b.buffers.count, s.end.node, buffers)
		}
		if b.nodes.count == 0 {
			return nil
		}
	}
	length, _, err := b.node(0)
	if err == nil && length != b.rows {
		return b.damagedf("has %d rows, but %d in its first field", b.rows, length)
	}
	return err
}
