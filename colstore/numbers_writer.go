package colstore

import "github.com/dass-lasso/dass/internal/kernel"

const (
	// featureBytes is what a feature adds to a chunk besides its gaps and values:
	// its number, its scale and two offsets.
	featureBytes = 4 + 8 + 2*4
	// A chunk is ended early, for a change of width, only if it holds more than one
	// part in leastChunkShare of its target.
	leastChunkShare = 8
	// maxChunkValues keeps the values that wait as float64 within maxChunk bytes.
	maxChunkValues = maxChunk / 8
)

// pendingNumbers is the pendingChunk of the encoding numberLists.
type pendingNumbers struct {
	scales  []float64
	offsets []int32
	gaps    []uint32
	values  []float64
	gapBits uint32
	span    kernel.Range

	raw []byte
}

func (n *pendingNumbers) add(c *chunkWriter, feature int, scale float64, index []uint32, values []float64) error {
	// A feature of wider values starts a chunk, and the next narrow one another,
	// unless that would leave chunks too small to be worth their framing.
	var own kernel.Range
	own.Add(values)
	if width := codecs[valueKind(own)].size; width != codecs[valueKind(n.span)].size && n.bytes() > c.target/leastChunkShare {
		if err := c.flush(); err != nil {
			return err
		}
	}
	if len(n.offsets) == 0 {
		n.offsets = append(n.offsets, 0)
	}
	c.features, n.scales = append(c.features, uint32(feature)), append(n.scales, scale)
	at := len(n.values)
	if c.part.Dense {
		n.values = append(n.values, make([]float64, c.layout.Rows)...)
		for k, i := range index {
			n.values[at+int(i)] = values[k]
		}
	} else {
		n.values, n.gaps = append(n.values, values...), append(n.gaps, index...)
		last, bits, gaps := uint32(0), n.gapBits, n.gaps[at:]
		for k, i := range gaps {
			gaps[k], bits, last = i-last, bits|(i-last), i
		}
		n.gapBits = bits
	}
	n.span.Join(own)
	n.offsets = append(n.offsets, int32(len(n.values)))
	c.part.Longest = max(c.part.Longest, len(n.values)-at)
	if n.bytes() < c.target && len(n.values) < maxChunkValues {
		return nil
	}
	return c.flush()
}

func (n *pendingNumbers) bytes() int {
	return featureBytes*len(n.scales) + len(n.values)*codecs[valueKind(n.span)].size + len(n.gaps)*codecs[gapKind(n.gapBits)].size
}

func (n *pendingNumbers) reset() {
	*n = pendingNumbers{scales: n.scales[:0], offsets: n.offsets[:0], gaps: n.gaps[:0], values: n.values[:0], raw: n.raw}
}

// encode takes the narrowest kinds that hold the chunk.
func (n *pendingNumbers) encode(c *chunkWriter) chunkFile {
	format := chunkFile{Values: valueKind(n.span)}
	worthwhile := denseWorthwhile
	if !c.part.Dense {
		format.Gaps, worthwhile = gapKind(n.gapBits), sparseWorthwhile
	}
	c.batch.array(len(c.features))
	c.buffer(kernel.Bytes(n.scales), 0)
	n.raw = aligned(n.raw, len(n.values)*codecs[format.Values].size)
	codecs[format.Values].pack(n.raw, n.values)
	n.list(c, worthwhile)
	if format.Gaps != "" {
		n.raw = aligned(n.raw, len(n.gaps)*codecs[format.Gaps].size)
		switch format.Gaps {
		case u8:
			kernel.Cast(n.raw, n.gaps)
		case u16:
			kernel.Cast(kernel.View[uint16](n.raw), n.gaps)
		default:
			copy(n.raw, kernel.Bytes(n.gaps))
		}
		n.list(c, 0)
	}
	return format
}

// list adds n.raw to the batch as a list for each feature.
func (n *pendingNumbers) list(c *chunkWriter, worthwhile float64) {
	c.batch.array(len(c.features))
	c.buffer(kernel.Bytes(n.offsets), 0)
	c.batch.array(len(n.values))
	c.buffer(n.raw, worthwhile)
}
