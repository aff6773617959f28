package plink

import (
	"encoding/binary"
	"strconv"

	"github.com/dass-lasso/dass/internal/kernel"
)

// The layouts of a .pgen, which its third byte names.
const (
	fixedCalls, fixedDosages, fixedPhasedDosages = 0x02, 0x03, 0x04
	// The records of these have any length. The second may have more after its header and
	// its last record, which is of no use here.
	variable, extended = 0x10, 0x11
)

const (
	// pgenHeader has the magic number, the layout, the counts of variants and of people, and
	// a byte of flags.
	pgenHeader = 12
	// The variants come in blocks, each of which has its offset and an index.
	blockVariants = 1 << 16
	// perBlockVariant bounds a variant's entry in an index: a type and a length.
	perBlockVariant = 1 + 4
)

// The parts of the byte of flags.
const (
	lengthBits = 0b11   // the bytes of a record's length, less 1
	wideTypes  = 0b100  // a record's type has eight bits, and not four
	oneSample  = 0b1000 // types and lengths are packed for a tiny file, which plink2 never writes
	// Above those are the bytes of a variant's count of alleles, and then how it is marked
	// as having a provisional REF allele: by a bit for each variant if that is markedEach.
	alleleShift, markShift, markedEach = 4, 6, 3
)

// The parts of a record's type. Phases are in another bit, and are of no use here.
const (
	formBits         = 0b111
	multiallelicBit  = 0b1000
	dosageBits       = 0b1100000
	narrowTypeLength = 4 // bits
)

// A fixed is a .pgen that holds each variant's calls plainly.
type fixed struct {
	file  *callFile
	start int64
}

func (d fixed) decode(variant int, packed []byte) error {
	data, err := d.file.read(d.start+int64(variant)*int64(len(packed)), len(packed))
	copy(packed, data)
	return err
}

// A pgen is one whose records are compressed.
type pgen struct {
	*Fileset
	flags byte
	// index is that of the present block, and indexAt where the next block's starts.
	index   []byte
	indexAt int64
	// next is the variant whose record starts at offset.
	next   int
	offset int64
	// base is the last record that does not refer to an earlier one. Once it has been
	// decoded, baseCalls has its calls.
	base      record
	decoded   bool
	baseCalls []byte
}

// A record is where one variant is.
type record struct {
	variant int
	kind    byte
	offset  int64
	length  int64
}

func (f *Fileset) newPgen(layout byte) (decoder, error) {
	switch layout {
	case fixedCalls, variable, extended:
	case fixedDosages, fixedPhasedDosages:
		return nil, f.dosages()
	default:
		return nil, f.file.errorf("its magic number ends in %02x, a layout that is not read; if the file is sound, convert it with: %s", layout, f.convert("--make-pgen"))
	}
	head, err := f.file.read(0, pgenHeader)
	if err != nil {
		return nil, err
	}
	variants, people, flags := int64(binary.LittleEndian.Uint32(head[3:])), int64(binary.LittleEndian.Uint32(head[7:])), head[11]
	if variants != int64(f.Variants) || people != int64(f.People) {
		return nil, f.file.errorf("it holds %d variants of %d people, and that size disagrees with the %d of %s and the %d of %s; one of the three is cut short, or belongs to another fileset",
			variants, people, f.Variants, f.variantPath, f.People, f.peoplePath)
	}
	if layout == fixedCalls {
		start := pgenHeader + markBytes(flags, f.Variants)
		return fixed{f.file, start}, f.checkSize(start)
	}
	if flags&oneSample != 0 {
		return nil, f.file.errorf("its header is of a kind that is not read; convert it with: %s", f.convert("--make-pgen"))
	}
	blocks := (variants + blockVariants - 1) / blockVariants
	start := pgen{Fileset: f, flags: flags, indexAt: pgenHeader + 8*blocks}
	trial := start
	return &start, trial.checkRecords()
}

func markBytes(flags byte, variants int) int64 {
	if flags>>markShift != markedEach {
		return 0
	}
	return int64(variants+7) / 8
}

func (f *Fileset) dosages() error {
	return f.file.errorf("it holds dosages, and only hard calls are read; keep those alone with: %s", f.convert("--make-pgen erase-dosage"))
}

// checkRecords goes through the index, so that a file is refused before any work is done.
func (p *pgen) checkRecords() error {
	for p.next < p.Variants {
		r, err := p.advance()
		switch {
		case err != nil:
			return err
		case r.kind&dosageBits != 0:
			return p.dosages()
		case r.kind&multiallelicBit != 0:
			return p.multiallelic(p.file.path, strconv.Itoa(r.variant+1))
		case r.offset+r.length > p.file.size:
			return p.file.truncated()
		}
	}
	return nil
}

// advance returns the next record.
func (p *pgen) advance() (record, error) {
	place := p.next % blockVariants
	count := min(blockVariants, p.Variants-(p.next-place))
	types, width := (count+1)/2, int(p.flags&lengthBits)+1
	if p.flags&wideTypes != 0 {
		types = count
	}
	if place == 0 {
		if err := p.startBlock(count, types+count*width); err != nil {
			return record{}, err
		}
	}
	r := record{variant: p.next, offset: p.offset, length: int64(littleEndian(p.index[types+place*width:][:width]))}
	if p.flags&wideTypes != 0 {
		r.kind = p.index[place]
	} else {
		r.kind = p.index[place/2] >> (place % 2 * narrowTypeLength) & (1<<narrowTypeLength - 1)
	}
	if !refersBack(r.kind) {
		p.base, p.decoded = r, false
	} else if place == 0 {
		return r, p.malformed(r)
	}
	p.next, p.offset = p.next+1, p.offset+r.length
	return r, nil
}

// startBlock reads the offset of the next block, and these bytes of its index.
func (p *pgen) startBlock(variants, indexBytes int) error {
	offset, err := p.file.read(pgenHeader+8*int64(p.next/blockVariants), 8)
	if err != nil {
		return err
	}
	start := binary.LittleEndian.Uint64(offset)
	if start > uint64(p.file.size) {
		return p.file.truncated()
	}
	index, err := p.file.read(p.indexAt, indexBytes)
	p.offset, p.index = int64(start), append(p.index[:0], index...)
	p.indexAt += int64(indexBytes) + int64(variants)*int64(p.flags>>alleleShift&3) + markBytes(p.flags, variants)
	return err
}

func littleEndian(data []byte) (value uint64) {
	for i, b := range data {
		value |= uint64(b) << (8 * i)
	}
	return value
}

func (p *pgen) decode(variant int, packed []byte) error {
	var r record
	for p.next <= variant {
		var err error
		if r, err = p.advance(); err != nil {
			return err
		}
	}
	if !p.decoded {
		p.baseCalls = kernel.Resize(p.baseCalls, len(packed))
		if err := p.apply(p.base, p.baseCalls); err != nil {
			return err
		}
		p.decoded = true
	}
	copy(packed, p.baseCalls)
	if !refersBack(r.kind) {
		return nil
	}
	return p.apply(r, packed)
}

// longestRecord bounds the hard calls of a record, as a multiple of their plain bytes:
// a writer compresses only to save room. Some bytes more allow for tiny files.
const longestRecord, recordSlack = 2, 64

// apply decodes a record. If it refers to an earlier one, packed must hold that.
func (p *pgen) apply(r record, packed []byte) error {
	data, err := p.file.read(r.offset, int(min(r.length, longestRecord*int64(len(packed))+recordSlack)))
	if err == nil && !decodeRecord(r.kind&formBits, data, packed, p.People) {
		return p.malformed(r)
	}
	return err
}

func (p *pgen) malformed(r record) error {
	return p.file.errorf("the calls of variant %d, at byte %d, are damaged; copy or download the file again", r.variant+1, r.offset)
}
