package colstore

import "errors"

// Arrow's reader allocates a decoder and buffers for every record batch, and
// trusts the lengths in it. This one reuses its buffers and trusts nothing.

var errMalformed = errors.New("not a well-formed record batch")

// bufferEntry is the size of a buffer's offset and length in a batch's metadata.
const bufferEntry = 16

// The slots of the fields that are read, in Arrow's Message.fbs.
const (
	headerSlot      = 2 // of a Message
	lengthSlot      = 0 // of a RecordBatch, as are the next two
	buffersSlot     = 2
	compressionSlot = 3
	codecSlot       = 0 // of a BodyCompression
)

// A batch is a parsed record batch, whose buffers are still encoded.
type batch struct {
	rows       int
	compressed bool
	codec      int
	buffers    []byte // offset and length of each
	body       []byte
}

// A flatTable reads a flatbuffer. Reading outside it gives 0 and sets bad.
type flatTable struct {
	b   []byte
	bad bool
}

func (t *flatTable) uint(at, size int) (v int) {
	if at < 0 || at+size > len(t.b) {
		t.bad = true
		return 0
	}
	for i := range size {
		v |= int(t.b[at+i]) << (8 * i)
	}
	return v
}

// field returns where a field of the table at pos is, or -1 if it is absent.
func (t *flatTable) field(pos, slot int) int {
	vtable := pos - int(int32(t.uint(pos, 4)))
	if 4+2*slot >= t.uint(vtable, 2) || t.uint(vtable+4+2*slot, 2) == 0 {
		return -1
	}
	return pos + t.uint(vtable+4+2*slot, 2)
}

func (t *flatTable) follow(at int) int { return at + t.uint(at, 4) }

func parseBatch(message []byte) (batch, error) {
	if len(message) < 8 || le.Uint32(message) != continuation {
		return batch{}, errMalformed
	}
	size := int(le.Uint32(message[4:]))
	if size%8 != 0 || size > len(message)-8 {
		return batch{}, errMalformed
	}
	t := flatTable{b: message[8 : 8+size]}
	header := t.follow(t.field(t.follow(0), headerSlot))
	vector := t.follow(t.field(header, buffersSlot))
	b := batch{rows: t.uint(t.field(header, lengthSlot), 4), compressed: t.field(header, compressionSlot) >= 0, body: message[8+size:]}
	if b.compressed {
		if at := t.field(t.follow(t.field(header, compressionSlot)), codecSlot); at >= 0 {
			b.codec = t.uint(at, 1)
		}
	}
	end := vector + 4 + bufferEntry*t.uint(vector, 4)
	if t.bad || end > size {
		return batch{}, errMalformed
	}
	b.buffers = t.b[vector+4 : end]
	return b, nil
}

// buffer returns the i-th buffer, aligned to 8 bytes. It must have exactly size
// bytes, apart from padding; a negative size takes an uncompressed buffer whole.
func (b *batch) buffer(i, size int, z *inflater) ([]byte, error) {
	if size == 0 {
		return nil, nil
	}
	if bufferEntry*(i+1) > len(b.buffers) {
		return nil, errMalformed
	}
	offset, length := le.Uint64(b.buffers[bufferEntry*i:]), le.Uint64(b.buffers[bufferEntry*i+8:])
	if offset%8 != 0 || offset > uint64(len(b.body)) || length > uint64(len(b.body))-offset {
		return nil, errMalformed
	}
	data := b.body[offset : offset+length]
	if b.compressed {
		if len(data) < 8 || z == nil {
			return nil, errMalformed
		}
		if le.Uint64(data) != uncompressed {
			return z.inflate(b.codec, data[8:], size)
		}
		data = data[8:]
	}
	if size < 0 {
		return data, nil
	}
	if len(data) < size {
		return nil, errMalformed
	}
	return data[:size], nil
}
