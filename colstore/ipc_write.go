package colstore

import (
	"bytes"
	"cmp"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	flatbuffers "github.com/google/flatbuffers/go"
)

// Arrow's writer sets up a compressor for every record batch, which costs more
// than a whole chunk does. So Arrow encodes the schema, and the batches around
// it are framed here, after Message.fbs and File.fbs of the Arrow format.

// A batchFile is an Arrow IPC file being written.
type batchFile struct {
	*output
	schemaFooter []byte     // the footer of an empty file with this schema
	blocks       [][3]int64 // offset, metadata length, body length
}

// A seekableBuffer satisfies Arrow's file writer, which seeks only to learn its place.
type seekableBuffer struct{ bytes.Buffer }

func (m *seekableBuffer) Seek(int64, int) (int64, error) { return int64(m.Len()), nil }

func newBatchFile(out *output, schema *arrow.Schema) (*batchFile, error) {
	var empty seekableBuffer
	w, err := ipc.NewFileWriter(&empty, ipc.WithSchema(schema))
	if err != nil {
		return nil, err
	}
	if err := w.Close(); err != nil {
		return nil, err
	}
	b := empty.Bytes()
	end := len(b) - len(arrowMagic) - 4
	_, err = out.Write(b[:16+le.Uint32(b[12:])]) // the magic and the schema message
	out.cut()
	return &batchFile{output: out, schemaFooter: b[end-int(le.Uint32(b[end:])) : end]}, err
}

// A batchEncoder builds record batches, one buffer at a time.
type batchEncoder struct {
	builder    flatbuffers.Builder
	nodes      []int
	pending    []pendingBuffer
	data       []byte // the pending buffers, one after another
	compressed bool   // whether any of them is
	body       []byte
	buffers    [][2]int // offset and length in the body
}

// A pendingBuffer waits for the rest of its batch, which decides how it is framed.
type pendingBuffer struct {
	size    int
	decoded uint64 // its length, or uncompressed
}

// array starts an array of n elements without nulls.
func (e *batchEncoder) array(n int) {
	e.nodes = append(e.nodes, n)
	e.buffer(nil, nil) // the validity bitmap
}

// buffer adds raw, or its compressed form packed if there is one.
func (e *batchEncoder) buffer(raw, packed []byte) {
	data, decoded := raw, uncompressed
	if packed != nil {
		data, decoded = packed, uint64(len(raw))
		e.compressed = true
	}
	e.data = append(e.data, data...)
	e.pending = append(e.pending, pendingBuffer{len(data), decoded})
}

// layOut makes the body. Only in a compressed batch does a buffer start with its
// decoded length.
func (e *batchEncoder) layOut() {
	e.body, e.buffers = e.body[:0], e.buffers[:0]
	data := e.data
	for _, p := range e.pending {
		start := len(e.body)
		if e.compressed && p.size > 0 {
			e.body = le.AppendUint64(e.body, p.decoded)
		}
		e.body = append(e.body, data[:p.size]...)
		data = data[p.size:]
		e.buffers = append(e.buffers, [2]int{start, len(e.body) - start})
		e.body = append(e.body, make([]byte, -len(e.body)&7)...)
	}
}

// writeTo writes the batch and readies the encoder for the next. It declares the
// codec only if a buffer needs it: a reader that lacks it refuses the batch.
func (e *batchEncoder) writeTo(f *batchFile, codec int8) (span, error) {
	e.layOut()
	b := &e.builder
	b.Reset()
	b.StartVector(nodeEntry, len(e.nodes), 8)
	for i := len(e.nodes) - 1; i >= 0; i-- {
		b.PrependInt64(0)
		b.PrependInt64(int64(e.nodes[i]))
	}
	nodes := b.EndVector(len(e.nodes))
	b.StartVector(bufferEntry, len(e.buffers), 8)
	for i := len(e.buffers) - 1; i >= 0; i-- {
		b.PrependInt64(int64(e.buffers[i][1]))
		b.PrependInt64(int64(e.buffers[i][0]))
	}
	buffers := b.EndVector(len(e.buffers))
	var compression flatbuffers.UOffsetT // 0 leaves the field out
	if e.compressed {
		b.StartObject(1)
		b.PrependInt8Slot(codecSlot, codec, 0)
		compression = b.EndObject()
	}
	b.StartObject(4)
	b.PrependInt64Slot(lengthSlot, int64(e.nodes[0]), 0)
	b.PrependUOffsetTSlot(1, nodes, 0)
	b.PrependUOffsetTSlot(buffersSlot, buffers, 0)
	b.PrependUOffsetTSlot(compressionSlot, compression, 0)
	batch := b.EndObject()
	b.StartObject(4)
	b.PrependInt64Slot(3, int64(len(e.body)), 0)
	b.PrependUOffsetTSlot(headerSlot, batch, 0)
	b.PrependInt16Slot(0, metadataV5, 0)
	b.PrependUint8Slot(1, recordBatchHeader, 0)
	b.Finish(b.EndObject()) // pads to the largest alignment, 8

	metadata := b.FinishedBytes()
	f.blocks = append(f.blocks, [3]int64{f.Size, int64(8 + len(metadata)), int64(len(e.body))})
	err := f.writeAll(le.AppendUint64(nil, uint64(len(metadata))<<32|continuation), metadata, e.body)
	e.nodes, e.pending, e.data = e.nodes[:0], e.pending[:0], e.data[:0]
	e.compressed = false
	return f.cut(), err
}

func (f *batchFile) writeAll(parts ...[]byte) error {
	for _, p := range parts {
		if _, err := f.Write(p); err != nil {
			return err
		}
	}
	return nil
}

// close writes the end-of-stream marker and the footer. That embeds the empty
// file's footer, and points to the schema in there: a
// flatbuffer's offsets are relative.
func (f *batchFile) close() error {
	b := flatbuffers.NewBuilder(len(f.schemaFooter) + blockEntry*len(f.blocks) + 128)
	b.Prep(8, len(f.schemaFooter))
	embedded := b.CreateByteVector(f.schemaFooter) - 4
	root := flatbuffers.Table{Bytes: f.schemaFooter, Pos: flatbuffers.GetUOffsetT(f.schemaFooter)}
	schema := root.Indirect(root.Pos + flatbuffers.UOffsetT(root.Offset(6)))
	b.StartVector(blockEntry, len(f.blocks), 8)
	for i := len(f.blocks) - 1; i >= 0; i-- {
		b.PrependInt64(f.blocks[i][2])
		b.PrependInt64(f.blocks[i][1])
		b.PrependInt64(f.blocks[i][0])
	}
	blocks := b.EndVector(len(f.blocks))
	b.StartObject(4)
	b.PrependUOffsetTSlot(1, embedded-schema, 0)
	b.PrependUOffsetTSlot(3, blocks, 0)
	b.PrependInt16Slot(0, metadataV5, 0)
	b.Finish(b.EndObject())
	footer := b.FinishedBytes()
	err := f.writeAll(le.AppendUint64(nil, continuation), footer, le.AppendUint32(nil, uint32(len(footer))), []byte(arrowMagic))
	return cmp.Or(err, f.output.close())
}
