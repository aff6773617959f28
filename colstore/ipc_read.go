package colstore

// Arrow's reader allocates a decoder and buffers for every record batch, and
// trusts the lengths in it. This one reuses its buffers and trusts nothing.

// A batch is a parsed record batch, whose buffers are still encoded.
type batch struct {
	compressed bool
	codec      int
	inflater   *inflater // nil if no buffer may be compressed
	buffers    []byte    // offset and length of each
	body       []byte
	// bad is set once anything is found malformed. All buffers are nil from then on.
	bad bool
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

// parseBatch parses a message that must have so many rows.
func parseBatch(message []byte, rows int, z *inflater) batch {
	if len(message) < 8 || le.Uint32(message) != continuation {
		return batch{bad: true}
	}
	size := int(le.Uint32(message[4:]))
	if size%8 != 0 || size > len(message)-8 {
		return batch{bad: true}
	}
	t := flatTable{b: message[8 : 8+size]}
	header := t.follow(t.field(t.follow(0), headerSlot))
	vector := t.follow(t.field(header, buffersSlot))
	b := batch{inflater: z, compressed: t.field(header, compressionSlot) >= 0, body: message[8+size:]}
	if b.compressed {
		if at := t.field(t.follow(t.field(header, compressionSlot)), codecSlot); at >= 0 {
			b.codec = t.uint(at, 1)
		}
	}
	end := vector + 4 + bufferEntry*t.uint(vector, 4)
	if t.uint(t.field(header, lengthSlot), 4) != rows || t.bad || end > size {
		return batch{bad: true}
	}
	b.buffers = t.b[vector+4 : end]
	return b
}

// buffer returns the i-th buffer, aligned to 8 bytes. It must have exactly size
// bytes, apart from padding; a negative size takes an uncompressed buffer whole.
func (b *batch) buffer(i, size int) []byte {
	if b.bad || size == 0 {
		return nil
	}
	data, ok := b.find(i, size)
	b.bad = !ok
	return data
}

func (b *batch) find(i, size int) (data []byte, ok bool) {
	if bufferEntry*(i+1) > len(b.buffers) {
		return nil, false
	}
	offset, length := le.Uint64(b.buffers[bufferEntry*i:]), le.Uint64(b.buffers[bufferEntry*i+8:])
	if offset%8 != 0 || offset > uint64(len(b.body)) || length > uint64(len(b.body))-offset {
		return nil, false
	}
	data = b.body[offset : offset+length]
	if b.compressed {
		if len(data) < 8 || b.inflater == nil {
			return nil, false
		}
		if le.Uint64(data) != uncompressed {
			data, err := b.inflater.inflate(b.codec, data[8:], size)
			return data, err == nil
		}
		data = data[8:]
	}
	if size < 0 {
		return data, true
	}
	if len(data) < size {
		return nil, false
	}
	return data[:size], true
}
