package feather

import (
	"errors"
	"fmt"

	"github.com/dass-lasso/dass/internal/columnar"
)

const (
	// A view has a text's length, and then the text if that is no longer than inlineBytes.
	// Otherwise it has the first four bytes, the number of a buffer, and an offset in that.
	viewBytes, inlineBytes = 16, 12
	// heldEntryBytes bounds an entry of the map of held buffers.
	heldEntryBytes = 96
)

// A viewData reads the buffers that a field's views point into, in one batch. Views are
// usually in order, so a compressed buffer is streamed, and is held only if one goes back.
type viewData struct {
	reader *reader
	batch  *batch
	// The field has count of the batch's buffers, from number first.
	first, count int64
	// stream is open on buffer number streamed, and spare fills the held ones.
	stream, spare *source
	streamed      int64
	held          map[int64][]byte
	heldBytes     int64
	// plain is buffer number plainNumber, the last that was read which is not compressed.
	plain       extent
	plainNumber int64
}

// views visits the texts of a field of views.
func (r *reader) views(b *batch, f *field, visit textVisitor) error {
	views, err := r.open(b, f, 1)
	if err != nil {
		return err
	}
	first, err := b.firstBuffer(f.place)
	if err != nil {
		return err
	}
	count, err := b.viewCount(f.views)
	if err != nil {
		return err
	}
	d := viewData{reader: r, batch: b, first: first + int64(f.buffers), count: count, streamed: -1, held: map[int64][]byte{}}
	d.stream, d.spare = r.source(), r.source()
	defer func() { r.memory.give(d.heldBytes) }()
	return r.eachRow(b, f, func(valid bool) error {
		view, err := views.next(viewBytes)
		if err != nil {
			return err
		}
		if !valid {
			return visit(nil, false)
		}
		text, err := d.text(view)
		if err != nil {
			return err
		}
		return visit(text, true)
	})
}

// text returns what a view stands for.
func (d *viewData) text(view []byte) ([]byte, error) {
	length := int64(le.Uint32(view))
	if length <= inlineBytes {
		return view[4:][:length], nil
	}
	number, offset := int64(le.Uint32(view[8:])), int64(le.Uint32(view[12:]))
	if number >= d.count {
		return nil, d.batch.damagedf("has a text in buffer %d of a field that has %d", number+1, d.count)
	}
	text, err := d.read(d.first+number, offset, length)
	if err == nil && le.Uint32(text) != le.Uint32(view[4:]) {
		return nil, d.batch.damagedf("has a text that starts with %q, expected %q", text[:4], view[4:8])
	}
	return text, err
}

// read returns some bytes of one of the batch's buffers.
func (d *viewData) read(number, offset, length int64) ([]byte, error) {
	if number == d.streamed && offset >= d.stream.position() {
		return d.readStream(offset, length)
	}
	if number == d.plainNumber && offset+length <= d.plain.length() {
		return d.readFile(d.plain.start+offset, length)
	}
	if data, isHeld := d.held[number]; isHeld {
		if offset+length > int64(len(data)) {
			return nil, d.tooShort(int64(len(data)), offset+length)
		}
		return data[offset:][:length:length], nil
	}
	stored, codec, size, err := d.batch.unpack(number)
	switch {
	case err != nil:
		return nil, err
	case offset+length > size:
		return nil, d.tooShort(size, offset+length)
	case codec == noCodec:
		d.plain, d.plainNumber = stored, number
	case number > d.streamed:
		err = d.startStream(number)
	default:
		err = d.hold(number, size)
	}
	if err != nil {
		return nil, err
	}
	return d.read(number, offset, length)
}

func (d *viewData) tooShort(size, end int64) error {
	return d.batch.damagedf("has a text that ends at offset %d of a buffer of %d bytes", end, size)
}

// readFile borrows the storage of spare, which holds nothing between calls.
func (d *viewData) readFile(at, length int64) ([]byte, error) {
	if err := resize(&d.reader.memory, &d.spare.piece, length, "a value"); err != nil {
		return nil, err
	}
	return d.spare.piece, d.reader.pages.read(d.spare.piece, at)
}

func (d *viewData) startStream(number int64) error {
	if err := d.stream.finish(); err != nil {
		return err
	}
	d.streamed = number
	return d.stream.open(d.batch, number)
}

func (d *viewData) readStream(offset, length int64) ([]byte, error) {
	if err := d.stream.skipTo(offset); err != nil {
		return nil, err
	}
	return d.stream.next(length)
}

// hold decompresses a whole buffer, and keeps it for the rest of the batch.
func (d *viewData) hold(number, size int64) error {
	err := d.reader.memory.take(size+heldEntryBytes, "a compressed buffer of texts that are not in the order of their rows")
	if err == nil {
		d.heldBytes += size + heldEntryBytes
		err = d.spare.open(d.batch, number)
	}
	if errors.Is(err, columnar.ErrMemory) {
		return fmt.Errorf("%w; a copy of the file without compression needs none", err)
	}
	if err != nil {
		return err
	}
	data := make([]byte, 0, size)
	for left := size; left > 0; left -= pieceBytes {
		piece, err := d.spare.next(min(left, pieceBytes))
		if err != nil {
			return err
		}
		data = append(data, piece...)
	}
	d.held[number] = data
	return d.spare.finish()
}
