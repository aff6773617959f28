package feather

// A flatBuffer is metadata that is read where it lies in the file, since that of a wide table
// takes megabytes and little of it is needed at a time. After the first error it reads as zeros.
type flatBuffer struct {
	extent
	err error
}

// An object is a table of a flatBuffer. One that is absent is at 0, and has only defaults.
type object struct {
	buffer *flatBuffer
	at     int64
}

// A vector is where some elements of one size are in the file.
type vector struct {
	at, count int64
}

// offsetBytes is the size of a reference to an object, a vector or a string.
const offsetBytes = 4

func rootOf(e extent) object {
	f := &flatBuffer{extent: e}
	return object{f, f.follow(e.start)}
}

func (f *flatBuffer) signed(at, size int64) (value int64) {
	if f.err == nil {
		value, f.err = f.integer(at, size)
	}
	return value
}

func (f *flatBuffer) unsigned(at, size int64) int64 {
	return f.signed(at, size) & (1<<(8*size) - 1)
}

// follow returns what the reference at an offset points to, or 0 if the offset is 0.
func (f *flatBuffer) follow(at int64) int64 {
	if at == 0 {
		return 0
	}
	return at + f.unsigned(at, offsetBytes)
}

// find returns where a field is, or 0 if it is absent. An object starts with the distance to
// its vtable, which has its own size, the object's size, and an offset for each slot.
func (o object) find(slot int64) int64 {
	if o.at == 0 {
		return 0
	}
	vtable := o.at - o.buffer.signed(o.at, 4)
	entry := 4 + 2*slot
	if entry >= o.buffer.unsigned(vtable, 2) {
		return 0
	}
	offset := o.buffer.unsigned(vtable+entry, 2)
	if offset == 0 {
		return 0
	}
	return o.at + offset
}

// integer returns a field of some bytes, or its default.
func (o object) integer(slot, size, absent int64) int64 {
	at := o.find(slot)
	if at == 0 {
		return absent
	}
	return o.buffer.signed(at, size)
}

func (o object) child(slot int64) object {
	return object{o.buffer, o.buffer.follow(o.find(slot))}
}

// vector returns a field whose elements have some size. All of them are inside the buffer.
func (o object) vector(slot, size int64) vector {
	f := o.buffer
	at := f.follow(o.find(slot))
	if at == 0 {
		return vector{}
	}
	v := vector{at + offsetBytes, f.unsigned(at, offsetBytes)}
	if end := v.at + v.count*size; f.err == nil && end > f.end {
		f.err = f.outside(end)
	}
	if f.err != nil {
		return vector{}
	}
	return v
}

// element returns one of a vector of objects.
func (f *flatBuffer) element(v vector, i int64) object {
	return object{f, f.follow(v.at + i*offsetBytes)}
}

// bytes returns a copy of a string, whose memory it takes from a budget.
func (o object) bytes(slot int64, memory *budget, what string) ([]byte, error) {
	v := o.vector(slot, 1)
	if o.buffer.err != nil {
		return nil, o.buffer.err
	}
	if err := memory.take(v.count, what); err != nil {
		return nil, err
	}
	text := make([]byte, v.count)
	return text, o.buffer.pages.read(text, v.at)
}
