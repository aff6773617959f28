package parquet

import (
	"context"
	"fmt"
	"hash/crc32"
	"math/bits"

	"github.com/dass-lasso/dass/internal/budget"
)

const errLevels = damage("its record of nulls and rows is cut short or malformed")

// A pageReader goes through the pages of a chunk.
type pageReader struct {
	leaf
	work *workspace
	// memory is a copy of the table's, to which a read may add.
	memory allowance

	stream stream
	codec  codec
	// start is where the chunk starts, and pageAt where the present page does.
	start, pageAt int64
	dictionary    dictionary
	// dictionaryHeld is how much of the workspace the dictionary takes.
	dictionaryHeld int64

	// These decode the present page.
	repetitions, definitions hybrid
	values                   valueReader
}

// startChunk takes a chunk that must end by dataEnd.
func (p *pageReader) startChunk(c chunk, dataEnd int64) error {
	p.start, p.pageAt, p.codec = c.start, c.start, c.codec
	p.dictionary, p.dictionaryHeld = dictionary{}, 0
	if c.start < int64(len(magic)) || c.length < 0 || c.length > dataEnd-c.start {
		return damagef("the footer gives its chunk %d bytes, in a file whose data ends at byte %d", c.length, dataEnd)
	}
	p.stream.reset(c.start, c.start+c.length)
	return c.codec.check()
}

// nextPage starts on the next page, and returns how many entries it has. Only data pages have any.
func (p *pageReader) nextPage(ctx context.Context) (int, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	// The decoders must not keep a buffer alive that the workspace drops.
	p.repetitions, p.definitions, p.values = hybrid{}, hybrid{}, valueReader{}
	p.pageAt = p.stream.offset
	h, err := readPageHeader(&p.stream)
	if err != nil {
		return 0, err
	}
	h.isUncompressed = h.isUncompressed || p.codec == uncompressed
	switch h.kind {
	case dictionaryPage:
		return 0, p.readDictionary(h)
	case dataPage, dataPageV2:
		return h.entries, p.readData(h)
	}
	p.stream.discard(uint64(h.stored))
	return 0, p.stream.err
}

// reserve makes room for the dictionary, and for these bytes of a page.
func (p *pageReader) reserve(bytes int64, h pageHeader) error {
	if p.work.resize(p.dictionaryHeld, bytes, p.memory.free()) {
		return nil
	}
	what := "a page of " + budget.Format(int64(h.size))
	switch {
	case h.kind == dictionaryPage:
		what = "a dictionary of " + budget.Format(p.dictionaryHeld)
	case p.dictionaryHeld > 0:
		what += " and a dictionary of " + budget.Format(p.dictionaryHeld)
	}
	return p.memory.exceeded(p.dictionaryHeld+bytes, what, "with smaller pages or row groups")
}

// stagingBytes is the room in which a page waits to be decompressed.
func (h *pageHeader) stagingBytes() int64 {
	if h.isUncompressed {
		return 0
	}
	return int64(h.stored)
}

// load fills page from the file, by way of staging if it is compressed.
func (p *pageReader) load(page, staging []byte, h pageHeader) error {
	stored := page
	if !h.isUncompressed {
		stored = staging[:h.stored]
	} else if h.stored != h.size {
		return errPageSize
	}
	p.stream.read(stored)
	if p.stream.err != nil {
		return p.stream.err
	}
	if h.hasChecksum {
		checksum := crc32.ChecksumIEEE(stored)
		if checksum != h.checksum {
			return damagef("its checksum is %08x, expected %08x", checksum, h.checksum)
		}
	}
	if h.isUncompressed {
		return nil
	}
	levels := copy(page, stored[:h.levelBytes()])
	return p.work.decompress(p.codec, page[levels:], stored[levels:])
}

func (p *pageReader) readDictionary(h pageHeader) (err error) {
	if p.pageAt != p.start {
		return damage("it is a dictionary, and is not the first page of its chunk")
	}
	// Older files give a plain dictionary the encoding of the pages that refer to it.
	if h.encoding != plain && h.encoding != rleDictionary {
		return fmt.Errorf("its dictionary has encoding number %d, which is not read; %s", h.encoding, rewrite)
	}
	p.dictionaryHeld, err = p.dictionaryBytes(h)
	if err != nil {
		return err
	}
	if err := p.reserve(h.stagingBytes(), h); err != nil {
		return err
	}
	if err := p.load(p.work.dictionary[:h.size], p.work.page, h); err != nil {
		return err
	}
	p.dictionary, err = newDictionary(p.work.dictionary, h)
	return err
}

func (p *pageReader) readData(h pageHeader) error {
	stagingBytes := h.stagingBytes()
	if h.encoding == deltaPrefixes {
		// Once the page is loaded, its values are put together there.
		stagingBytes = max(stagingBytes, int64(h.size))
	}
	if err := p.reserve(int64(h.size)+stagingBytes, h); err != nil {
		return err
	}
	page, staging := p.work.page[:h.size], p.work.page[h.size:]
	if err := p.load(page, staging, h); err != nil {
		return err
	}
	data, err := p.startLevels(page, h)
	if err != nil {
		return err
	}
	p.values = valueReader{format: p.format, encoding: h.encoding, work: p.work, dictionary: &p.dictionary, previous: staging[:0]}
	return p.values.start(data)
}

// startLevels returns the bytes that follow the levels.
func (p *pageReader) startLevels(page []byte, h pageHeader) (rest []byte, err error) {
	p.repetitions.width = 1
	p.definitions.width = bits.Len8(p.valueLevel)
	if h.kind == dataPageV2 {
		p.repetitions.data = page[:h.repetitionBytes]
		p.definitions.data = page[h.repetitionBytes:h.levelBytes()]
		return page[h.levelBytes():], nil
	}
	// Version 1 leaves out levels that can only be 0.
	if p.elementLevel > 0 {
		p.repetitions.data, page, err = cutLevels(page, h.repetitionEncoding)
	}
	if p.valueLevel > 0 && err == nil {
		p.definitions.data, page, err = cutLevels(page, h.definitionEncoding)
	}
	return page, err
}

func cutLevels(page []byte, e encoding) (levels, rest []byte, err error) {
	if e != rle {
		return nil, nil, fmt.Errorf("its levels have encoding number %d, expected RLE; %s", e, rewrite)
	}
	levels, rest, sound := cutPrefixed(page)
	if !sound {
		return nil, nil, errLevels
	}
	return levels, rest, nil
}
