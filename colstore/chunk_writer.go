package colstore

import (
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

const (
	// Chunks are small, because reading one feature means reading its chunk.
	defaultChunk = 12 << 10
	compactChunk = 128 << 10
	// The directory of chunks is held in memory, so their size doubles after
	// every so many.
	chunksPerDoubling = 1 << 17
	// chunkFrame bounds what a chunk's message adds to its buffers.
	chunkFrame = 1024
)

// A buffer is stored compressed if that leaves at most this share of it.
const (
	// Decompressing costs more than dense products do, so it has to save a lot.
	denseWorthwhile  = 0.25
	sparseWorthwhile = 0.8
	// A compact store takes any saving that is more than slight.
	compactWorthwhile = 0.95
)

// A chunkWriter collects features and writes them out a chunk at a time.
type chunkWriter struct {
	*draft
	compact    bool
	target     int // decoded bytes
	written    int
	files      []*batchFile // beside part.ChunkFiles
	compressor compressor
	batch      batchEncoder

	features []uint32
	pending  pendingChunk
}

func (c *chunkWriter) flush() error {
	n := len(c.features)
	if n == 0 {
		return nil
	}
	c.batch.array(n)
	c.buffer(kernel.Bytes(c.features), 0)
	format := c.pending.encode(c)
	number, err := c.file(format)
	if err != nil {
		return err
	}
	s, err := c.batch.writeTo(c.files[number], c.compressor.codec())
	if err != nil {
		return err
	}
	c.part.Decoded += int64(c.pending.bytes())
	c.part.LargestChunk = max(c.part.LargestChunk, c.pending.bytes()+chunkFrame)
	c.written++
	if c.written%chunksPerDoubling == 0 {
		c.target = min(2*c.target, maxChunk)
	}
	c.features = c.features[:0]
	c.pending.reset()
	return addNumbers(c.draft, "chunks", int64(n), int64(number), s.Offset, s.Size, int64(s.CRC))
}

// buffer adds raw to the batch, compressed if that leaves at most the
// worthwhile share of it.
func (c *chunkWriter) buffer(raw []byte, worthwhile float64) {
	if c.compact {
		worthwhile = compactWorthwhile
	}
	if worthwhile > 0 && len(raw) > 0 {
		if packed := c.compressor.compress(raw); float64(len(packed)) <= worthwhile*float64(len(raw)) {
			c.batch.buffer(raw, packed)
			return
		}
	}
	c.batch.buffer(raw, nil)
}

// file returns the number of the file for chunks of these kinds. An Arrow file
// has one schema, so each pair of kinds has a file of its own.
func (c *chunkWriter) file(format chunkFile) (int, error) {
	p := &c.part
	number := slices.IndexFunc(p.ChunkFiles, func(f chunkFile) bool { return f.Gaps == format.Gaps && f.Values == format.Values })
	if number >= 0 {
		return number, nil
	}
	f, err := c.createArrow(format.encoding().name(format), format.encoding().schema(format, c.layout.Rows))
	if err != nil {
		return 0, err
	}
	format.File = f.Name
	c.files, p.ChunkFiles = append(c.files, f), append(p.ChunkFiles, format)
	return len(c.files) - 1, nil
}

func (c *chunkWriter) close() error {
	for _, f := range c.files {
		if err := f.close(); err != nil {
			return err
		}
	}
	return nil
}
