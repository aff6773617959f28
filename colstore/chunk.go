package colstore

import (
	"bytes"
	"math"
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
	offset       int64 // in the file
	scale        []float64
	means        []float64 // for genotypes, which have neither scales nor offsets
	offsets      []int32
	values, gaps []byte
	lasting      bool // whether they outlive the Reader's next use
}

// A Reader reads a store, reusing its buffers. It serves one goroutine.
type Reader struct {
	// BytesRead counts what the Reader has read from files.
	BytesRead int64

	store    *Store
	record   []byte // of the row index
	window   []byte // the messages of chunks from ≤ i < to
	from, to int
	z        inflater
	chunk    Chunk
	lists    []list // of the rows that are being added
}

// NewReader returns a Reader.
func (s *Store) NewReader() *Reader {
	return &Reader{store: s, z: inflater{limit: s.info.LargestChunk}}
}

// Chunk reads the i-th chunk, which is valid until the Reader's next use.
func (r *Reader) Chunk(i int) (*Chunk, error) { return r.ChunkAhead(i, i+1) }

// ChunkAhead is Chunk for a caller that will go on to those before end.
//
// Deprecated: It serves only dass's own packages. Use [Reader.Chunk].
func (r *Reader) ChunkAhead(i, end int) (*Chunk, error) {
	if i < 0 || i >= r.store.info.Chunks {
		return nil, outOfRange("chunk", i, r.store.info.Chunks)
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
	c := &r.chunk
	b, err := parseBatch(message)
	if err != nil || b.rows != c.Count {
		return false
	}
	r.z.arena = r.z.arena[:0]
	buffer := func(i, size int) (data []byte) {
		if err == nil {
			data, err = b.buffer(i, size, &r.z)
		}
		return data
	}
	if c.format.values == calls {
		return c.decodeVariants(buffer) && err == nil
	}
	c.scale = kernel.View[float64](buffer(scaleBuffer, 8*c.Count))
	c.offsets = kernel.View[int32](buffer(offsetBuffer, 4*(c.Count+1)))
	if err != nil || c.offsets[0] != 0 {
		return false
	}
	for k := range c.Count {
		n := int(c.offsets[k+1]) - int(c.offsets[k])
		if n < 0 || n > r.store.info.Longest || c.Dense() && n != r.store.info.Rows {
			return false
		}
	}
	total := int(c.offsets[c.Count])
	c.values = buffer(valueBuffer, total*c.format.codec.size)
	if !c.Dense() {
		c.gaps = buffer(gapBuffer, total*codecs[c.format.gaps].size)
	}
	return err == nil
}

func (c *Chunk) malformed() error { return c.format.file.malformed(c.offset) }

// Dense reports whether the chunk's features have a value for every row.
func (c *Chunk) Dense() bool { return c.format.gaps == "" }

func (c *Chunk) buffers() [5][]byte {
	return [5][]byte{kernel.Bytes(c.scale), kernel.Bytes(c.offsets), c.values, c.gaps, kernel.Bytes(c.means)}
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
	d.scale, d.offsets, d.values, d.gaps = kernel.View[float64](own[0]), kernel.View[int32](own[1]), own[2], own[3]
	d.means = kernel.View[float64](own[4])
	return &d
}

// Rows returns the rows of the k-th feature's values, reusing buf, or nothing
// if the chunk is dense.
//
// Deprecated: It serves only dass's own packages. Use [Chunk.Column].
func (c *Chunk) Rows(k int, buf []uint32) ([]uint32, error) {
	if k < 0 || k >= c.Count {
		return nil, outOfRange("feature", k, c.Count)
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

func (c *Chunk) raw(k int) (data []byte, n int) {
	from, to, size := int(c.offsets[k]), int(c.offsets[k+1]), c.format.codec.size
	return c.values[from*size : to*size], to - from
}

var smallLogs = func() (logs [256]float64) {
	for v := range logs {
		logs[v] = math.Log1p(float64(v))
	}
	return logs
}()

// Singles returns factor times the k-th feature's values, rounded to float32
// and without the store's RowScale, reusing buf.
//
// Deprecated: It serves only dass's own packages. Use [Chunk.Column].
func (c *Chunk) Singles(k int, factor float64, buf []float32) []float32 {
	if c.format.values == calls {
		variant := c.variant(k)
		buf = kernel.Resize(buf, variant.Rows)
		variant.View(func(plain Column) { kernel.Convert(buf, factor, plain.F64) })
		return buf
	}
	data, n := c.raw(k)
	buf = kernel.Resize(buf, n)
	factor *= c.scale[k]
	switch {
	case c.store.info.Weighting != Log:
		c.format.codec.singles(buf, factor, data)
	case c.format.values == u8:
		for i, v := range data {
			buf[i] = float32(factor * smallLogs[v])
		}
	default:
		kernel.Convert(buf, factor, c.doubles(k))
	}
	return buf
}

// Bytewise returns the k-th feature's values as scale × bytes, without the store's
// RowScale, if that is how they are held.
//
// Deprecated: It serves only dass's own packages. Use [Chunk.Column].
func (c *Chunk) Bytewise(k int) (bytes []uint8, scale float64, ok bool) {
	if c.format.values == calls {
		return nil, 1, false
	}
	bytes, _ = c.raw(k)
	return bytes, c.scale[k], c.format.values == u8 && c.store.info.Weighting != Log
}

// Multiply sets the sweep's Out to the products of the chunk's features.
//
// Deprecated: It serves only dass's own packages. Use Client.Products of package stream.
func (c *Chunk) Multiply(s *kernel.Sweep) (err error) {
	if c.format.values == calls {
		s.Calls(c.variant)
		return nil
	}
	dense, factor := c.Dense(), 1/s.Unit
	bytewise := dense && c.format.values == u8 && c.store.info.Weighting != Log
	for k := range c.Count {
		if bytewise {
			data, _ := c.raw(k)
			s.DenseBytes(k, c.scale[k], data)
			continue
		}
		s.Values = c.Singles(k, factor, s.Values)
		if dense {
			s.Dense(k, s.Values)
			continue
		}
		if s.Rows, err = c.Rows(k, s.Rows); err != nil {
			return err
		}
		s.Sparse(k, s.Rows, s.Values)
	}
	return nil
}

// doubles returns the weighted values, without any scale.
func (c *Chunk) doubles(k int) []float64 {
	data, n := c.raw(k)
	values := make([]float64, n)
	c.format.codec.doubles(values, data)
	if c.store.info.Weighting == Log {
		for i, v := range values {
			values[i] = math.Log1p(v)
		}
	}
	return values
}

// Column returns the k-th feature, exactly. It stays valid, and must not be changed.
func (c *Chunk) Column(k int) (Column, error) {
	index, err := c.Rows(k, nil)
	if err != nil {
		return Column{}, err
	}
	if c.format.values == calls {
		variant := c.variant(k)
		variant.Packed = keep(variant.Packed, c.lasting)
		return Column{Scale: 1, Coding: &variant}, nil
	}
	col := Column{Index: index, Scale: c.scale[k]}
	data, n := c.raw(k)
	switch kind := c.format.values; {
	case c.store.rowScale != nil:
		col.F64 = c.doubles(k)
		for i := range col.F64 {
			col.F64[i] *= c.store.rowScale[col.Row(i)]
		}
	case c.store.info.Weighting == Log || kind == i32 || kind == u32:
		col.F64 = c.doubles(k)
	case kind == f64:
		col.F64 = keep(kernel.View[float64](data), c.lasting)
	case kind == f32:
		col.F32 = keep(kernel.View[float32](data), c.lasting)
	case kind != u8:
		col.F32 = make([]float32, n)
		c.format.codec.singles(col.F32, 1, data)
	case c.Dense() || bytes.Count(data, []byte{1}) < len(data):
		col.U8 = keep(data, c.lasting)
	}
	return col, nil
}

func keep[T any](values []T, lasting bool) []T {
	if lasting {
		return values
	}
	return slices.Clone(values)
}
