package colstore

import (
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A Column is one feature in memory. Dot, AddTo, Values and Row give its values.
type Column = kernel.Column

// A Chunk is a decoded run of consecutive features. Its methods number them from
// 0 to Count − 1; those without an error panic on any other number, as a slice does.
type Chunk struct {
	First, Count int

	store        *Store
	format       *chunkFormat
	offset       int64     // in the file
	numbers      []float64 // one for each feature, such as its scale
	offsets      []int32
	values, gaps []byte
	lasting      bool // whether they outlive the Reader's next use
}

// A Reader reads a store, reusing its buffers. It serves one goroutine.
type Reader struct {
	// BytesRead counts what the Reader has read from files.
	BytesRead int64

	store    *Store
	records  []byte // of the row index
	window   []byte // the messages of chunks from ≤ i < to
	from, to int
	batch    batch
	inflater inflater
	chunk    Chunk
	lists    []list // of the rows that are being added
}

// NewReader returns a Reader.
func (s *Store) NewReader() *Reader {
	return &Reader{store: s, inflater: inflater{limit: s.info.LargestChunk}}
}

// Chunk reads the i-th chunk, which is valid until the Reader's next use.
func (r *Reader) Chunk(i int) (*Chunk, error) { return r.ChunkAhead(i, i+1) }

// ChunkAhead is Chunk for a caller that will go on to those before end.
//
// Deprecated: It serves only dass's own packages. Use [Reader.Chunk].
func (r *Reader) ChunkAhead(i, end int) (*Chunk, error) {
	if i < 0 || i >= r.store.info.Chunks {
		return nil, kernel.OutOfRange("chunk", i, r.store.info.Chunks)
	}
	ref, c := r.store.chunks[i], &r.chunk
	*c = Chunk{
		First: int(ref.first), Count: int(r.store.chunks[i+1].first - ref.first),
		store: r.store, format: &r.store.formats[ref.format], offset: ref.offset,
	}
	message, err := r.fetch(i, max(i+1, min(end, len(r.store.chunks)-1)))
	if err == nil {
		err = c.format.file.check(message, span{ref.offset, int64(ref.size), ref.crc})
	}
	if err == nil && !r.decode(message) {
		err = c.malformed()
	}
	if err != nil {
		c.Count = 0 // it has no features to ask for
	}
	return c, err
}

// readAhead bounds one read of several chunks, which stays within the L2 cache.
const readAhead = 128 << 10

// fetch returns the i-th chunk's message. If it has to read, it also reads those
// up to end that lie right behind it.
func (r *Reader) fetch(i, end int) ([]byte, error) {
	chunks := r.store.chunks
	if i < r.from || i >= r.to {
		size, to := int64(chunks[i].size), i+1
		for ; to < end && chunks[to].format == chunks[i].format && chunks[to].offset == chunks[i].offset+size && size%8 == 0 &&
			size+int64(chunks[to].size) <= readAhead; to++ {
			size += int64(chunks[to].size)
		}
		r.window, r.to = aligned(r.window, int(size)), 0
		r.BytesRead += size
		if err := r.chunk.format.file.read(r.window, chunks[i].offset); err != nil {
			return nil, err
		}
		r.from, r.to = i, to
	}
	return r.window[chunks[i].offset-chunks[r.from].offset:][:chunks[i].size], nil
}

func (r *Reader) decode(message []byte) bool {
	r.inflater.arena = r.inflater.arena[:0]
	r.batch = parseBatch(message, r.chunk.Count, &r.inflater)
	return r.chunk.format.encoding.decode(&r.chunk, &r.batch) && !r.batch.bad
}

func (c *Chunk) malformed() error { return c.format.file.malformed(c.offset) }

// Dense reports whether the chunk's features have a value for every row.
func (c *Chunk) Dense() bool { return c.format.gaps == "" }

func (c *Chunk) buffers() [4][]byte {
	return [4][]byte{kernel.Bytes(c.numbers), kernel.Bytes(c.offsets), c.values, c.gaps}
}

// Bytes returns the storage that Clone needs, a multiple of 8.
//
// Deprecated: It serves only dass's own packages. [Info] has the sizes of a store.
func (c *Chunk) Bytes() (n int) {
	for _, b := range c.buffers() {
		n += (len(b) + 7) &^ 7
	}
	return n
}

// Clone returns a copy that outlives its Reader's next use, in storage, which
// must be aligned to 8 bytes.
//
// Deprecated: It serves only dass's own packages. To keep features, use Client.Gather
// of package stream.
func (c *Chunk) Clone(storage []byte) *Chunk {
	d, own := *c, c.buffers()
	d.lasting = true
	for i, b := range own {
		own[i], storage = storage[:copy(storage, b)], storage[(len(b)+7)&^7:]
	}
	d.numbers, d.offsets, d.values, d.gaps = kernel.View[float64](own[0]), kernel.View[int32](own[1]), own[2], own[3]
	return &d
}

// Rows returns the rows of the k-th feature's values, reusing buf, or nothing
// if the chunk is dense.
//
// Deprecated: It serves only dass's own packages. Use [Chunk.Column].
func (c *Chunk) Rows(k int, buf []uint32) ([]uint32, error) {
	if k < 0 || k >= c.Count {
		return nil, kernel.OutOfRange("feature", k, c.Count)
	}
	if c.Dense() {
		return buf[:0], nil
	}
	from, to := c.offsets[k], c.offsets[k+1]
	buf = kernel.Resize(buf, int(to-from))
	var last uint64
	switch c.format.gaps {
	case u8:
		last = accumulate(buf, c.gaps[from:to])
	case u16:
		last = accumulate(buf, kernel.View[uint16](c.gaps)[from:to])
	default:
		last = accumulate(buf, kernel.View[uint32](c.gaps)[from:to])
	}
	if last >= uint64(c.store.info.Rows) {
		return nil, c.malformed()
	}
	return buf, nil
}

func accumulate[T uint8 | uint16 | uint32](rows []uint32, gaps []T) (row uint64) {
	rows = rows[:len(gaps)]
	k := 0
	for ; k+4 <= len(gaps); k += 4 {
		g, r := gaps[k:k+4], rows[k:k+4]
		a := row + uint64(g[0])
		b := a + uint64(g[1])
		c := b + uint64(g[2])
		row = c + uint64(g[3])
		r[0], r[1], r[2], r[3] = uint32(a), uint32(b), uint32(c), uint32(row)
	}
	for ; k < len(gaps); k++ {
		row += uint64(gaps[k])
		rows[k] = uint32(row)
	}
	return row
}

// Singles returns factor times the k-th feature's values, rounded to float32
// and without the store's RowScale, reusing buf.
//
// Deprecated: It serves only dass's own packages. Use [Chunk.Column].
func (c *Chunk) Singles(k int, factor float64, buf []float32) []float32 {
	return c.format.encoding.singles(c, k, factor, buf)
}

func (c *Chunk) raw(k int) (data []byte, n int) {
	from, to, size := int(c.offsets[k]), int(c.offsets[k+1]), c.format.codec.size
	return c.values[from*size : to*size], to - from
}

// Bytewise returns the k-th feature's values as scale × bytes, without the store's
// RowScale, if that is how they are held.
//
// Deprecated: It serves only dass's own packages. Use [Chunk.Column].
func (c *Chunk) Bytewise(k int) (bytes []uint8, scale float64, ok bool) {
	if c.format.codec == nil {
		return nil, 1, false
	}
	bytes, _ = c.raw(k)
	return bytes, c.numbers[k], c.format.values == u8 && c.store.info.Weighting != Log
}

// Multiply sets the sweep's Out to the products of the chunk's features.
//
// Deprecated: It serves only dass's own packages. Use Client.Products of package stream.
func (c *Chunk) Multiply(s *kernel.Sweep) error { return c.format.encoding.multiply(c, s) }

// Column returns the k-th feature, exactly. It stays valid, and must not be changed.
func (c *Chunk) Column(k int) (Column, error) {
	index, err := c.Rows(k, nil)
	if err != nil {
		return Column{}, err
	}
	return c.format.encoding.column(c, k, index), nil
}

func keep[T any](values []T, lasting bool) []T {
	if lasting {
		return values
	}
	return slices.Clone(values)
}
