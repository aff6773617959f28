package colstore

import (
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

const (
	// Chunks are small, because reading one feature means reading its chunk.
	defaultChunk = 12 << 10
	compactChunk = 128 << 10
	maxChunk     = 1 << 20
	// The directory of chunks is held in memory, so their size doubles after
	// every so many.
	chunksPerDoubling = 1 << 17
	// chunkFrame bounds what a chunk's message adds to its buffers.
	chunkFrame = 1024
	// featureBytes is what a feature adds to a chunk besides its gaps and values:
	// its number, its scale and two offsets.
	featureBytes = 4 + 8 + 2*4
	// A chunk is ended early, for a change of width, only if it holds more than one
	// part in leastChunkShare of its target.
	leastChunkShare = 8
	// maxChunkValues keeps the values that wait as float64 within maxChunk bytes.
	maxChunkValues = maxChunk / 8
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
	w          *Writer
	target     int // decoded bytes
	written    int
	files      []*batchFile // beside w.part.ChunkFiles
	compressor compressor
	batch      batchEncoder

	features []uint32
	scales   []float64
	offsets  []int32
	gaps     []uint32
	values   []float64
	gapBits  uint32
	span     kernel.Range
	// Genotypes have these in place of all but the features.
	means []float64
	calls []byte

	raw []byte
}

func (c *chunkWriter) add(feature int, scale float64, index []uint32, values []float64) error {
	// A feature of wider values starts a chunk, and the next narrow one another,
	// unless that would leave chunks too small to be worth their framing.
	var own kernel.Range
	own.Add(values)
	if width := codecs[valueKind(own)].size; width != codecs[valueKind(c.span)].size && c.bytes() > c.target/leastChunkShare {
		if err := c.flush(); err != nil {
			return err
		}
	}
	if len(c.offsets) == 0 {
		c.offsets = append(c.offsets, 0)
	}
	c.features, c.scales = append(c.features, uint32(feature)), append(c.scales, scale)
	at := len(c.values)
	if c.w.part.Dense {
		c.values = append(c.values, make([]float64, c.w.layout.Rows)...)
		for k, i := range index {
			c.values[at+int(i)] = values[k]
		}
	} else {
		c.values, c.gaps = append(c.values, values...), append(c.gaps, index...)
		last, bits, gaps := uint32(0), c.gapBits, c.gaps[at:]
		for k, i := range gaps {
			gaps[k], bits, last = i-last, bits|(i-last), i
		}
		c.gapBits = bits
	}
	c.span.Join(own)
	c.offsets = append(c.offsets, int32(len(c.values)))
	c.w.part.Longest = max(c.w.part.Longest, len(c.values)-at)
	if c.bytes() < c.target && len(c.values) < maxChunkValues {
		return nil
	}
	return c.flush()
}

func (c *chunkWriter) bytes() int {
	if c.w.part.Genotypes {
		return variantBytes*len(c.features) + len(c.calls)
	}
	return featureBytes*len(c.features) + len(c.values)*codecs[valueKind(c.span)].size + len(c.gaps)*codecs[gapKind(c.gapBits)].size
}

func (c *chunkWriter) flush() error {
	n := len(c.features)
	if n == 0 {
		return nil
	}
	c.batch.array(n)
	c.buffer(kernel.Bytes(c.features), 0)
	encode := c.encodeNumbers
	if c.w.part.Genotypes {
		encode = c.encodeVariants
	}
	format := encode()
	number, err := c.file(format)
	if err != nil {
		return err
	}
	s, err := c.batch.writeTo(c.files[number], c.compressor.codec())
	if err != nil {
		return err
	}
	c.w.part.Decoded += int64(c.bytes())
	c.w.part.LargestChunk = max(c.w.part.LargestChunk, c.bytes()+chunkFrame)
	c.written++
	if c.written%chunksPerDoubling == 0 {
		c.target = min(2*c.target, maxChunk)
	}
	c.features, c.scales, c.offsets, c.gaps, c.values = c.features[:0], c.scales[:0], c.offsets[:0], c.gaps[:0], c.values[:0]
	c.gapBits, c.span, c.means, c.calls = 0, kernel.Range{}, c.means[:0], c.calls[:0]
	chunks, err := c.w.table("chunks")
	if err != nil {
		return err
	}
	return chunks.addInts(int64(n), int64(number), s.Offset, s.Size, int64(s.CRC))
}

// encodeNumbers adds the rest of a chunk to the batch, in the narrowest kinds that hold it.
func (c *chunkWriter) encodeNumbers() chunkFile {
	format := chunkFile{Values: valueKind(c.span)}
	worthwhile := denseWorthwhile
	if !c.w.part.Dense {
		format.Gaps, worthwhile = gapKind(c.gapBits), sparseWorthwhile
	}
	c.batch.array(len(c.features))
	c.buffer(kernel.Bytes(c.scales), 0)
	c.raw = aligned(c.raw, len(c.values)*codecs[format.Values].size)
	codecs[format.Values].pack(c.raw, c.values)
	c.list(worthwhile)
	if format.Gaps != "" {
		c.raw = aligned(c.raw, len(c.gaps)*codecs[format.Gaps].size)
		switch format.Gaps {
		case u8:
			kernel.Cast(c.raw, c.gaps)
		case u16:
			kernel.Cast(kernel.View[uint16](c.raw), c.gaps)
		default:
			copy(c.raw, kernel.Bytes(c.gaps))
		}
		c.list(0)
	}
	return format
}

// list adds c.raw to the batch as a list for each feature.
func (c *chunkWriter) list(worthwhile float64) {
	c.batch.array(len(c.features))
	c.buffer(kernel.Bytes(c.offsets), 0)
	c.batch.array(len(c.values))
	c.buffer(c.raw, worthwhile)
}

// buffer adds raw to the batch, compressed if that leaves at most the
// worthwhile share of it.
func (c *chunkWriter) buffer(raw []byte, worthwhile float64) {
	if c.w.opt.Compact {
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
	p := &c.w.part
	number := slices.IndexFunc(p.ChunkFiles, func(f chunkFile) bool { return f.Gaps == format.Gaps && f.Values == format.Values })
	if number >= 0 {
		return number, nil
	}
	out, err := c.w.create(format.name() + ".arrow")
	if err != nil {
		return 0, err
	}
	f, err := newBatchFile(out, format.schema(c.w.layout.Rows))
	format.File = out.Name
	c.files, p.ChunkFiles = append(c.files, f), append(p.ChunkFiles, format)
	return len(c.files) - 1, err
}

func (c *chunkWriter) close() error {
	for _, f := range c.files {
		if err := f.close(); err != nil {
			return err
		}
	}
	return nil
}
