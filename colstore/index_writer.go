package colstore

import (
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/bits"

	"github.com/dass-lasso/dass/internal/extsort"
	"github.com/dass-lasso/dass/internal/kernel"
)

// The row index holds the values again, row by row, for segments of features.
// A row's record is a checksum and up to four lists, which sort its entries by
// value so that the commonest counts take no bits. A list is bit-packed in blocks.
const (
	segmentNonzeros = 1 << 28 // keeps a segment's offsets within 32 bits
	blockEntries    = kernel.BlockEntries
	// leastSegment stops a small budget from making many segments, each of which
	// has a directory of all rows.
	leastSegment = 1 << 12
	// maxCount is the last of the whole numbers that float32 holds without a gap.
	maxCount = 1 << 24
	// Values between these sizes have products and sums well within float32's range.
	leastIndexed, mostIndexed = 1e-15, 1e15
)

// A reader refuses a record beyond these limits.
const (
	checksumBytes = 4
	// maxEntryBytes covers an entry and its share of a block's header, and
	// maxRecordFrame the checksum and the headers of the lists.
	maxEntryBytes, maxRecordFrame = 8, 64
)

// The kinds of list.
const (
	ones = iota
	twos
	counts // other whole numbers, up to maxCount
	reals  // rounded to float32
	listKinds
)

// newIndexWriter splits memory between the directory, the longest possible row
// of a segment, and the sorter.
func newIndexWriter(d *draft, memory int64) *indexWriter {
	const perEntry = 32 // bytes for an entry of a row: as sorted, in a list, and packed
	memory -= 4 * int64(d.layout.Rows)
	segment := min(max(memory/2/perEntry, leastSegment), segmentFeatures)
	return &indexWriter{draft: d, segment: int(segment), memory: memory - perEntry*segment}
}

type indexWriter struct {
	*draft
	segment int // features
	memory  int64
	info    indexInfo
	out     *output
	// outOfRange is set by a value whose products might leave float32's range.
	outOfRange bool

	sorter   *extsort.Sorter // the segment so far
	features int
	nonzeros int
	list     []uint64 // value<<32 | feature
}

func (x *indexWriter) add(index []uint32, values []float64) error {
	if x.outOfRange {
		return nil
	}
	if x.sorter == nil {
		x.sorter = extsort.New(x.ctx, x.dest.scratchDir(), x.memory)
	}
	for k, v := range values {
		if size := math.Abs(v); size < leastIndexed || size > mostIndexed {
			x.outOfRange = true
		}
		x.sorter.Add(index[k], uint32(x.features), v)
	}
	x.features, x.nonzeros = x.features+1, x.nonzeros+len(values)
	if x.features == x.segment || x.nonzeros >= segmentNonzeros {
		return x.flush()
	}
	return x.sorter.Err()
}

// flush writes the segment's records, and then their directory.
func (x *indexWriter) flush() (err error) {
	if x.sorter == nil || x.outOfRange {
		return nil
	}
	if x.out == nil {
		if x.out, err = x.create(indexName); err != nil {
			return err
		}
		x.info.File, x.info.Rows = x.out.Name, x.layout.Rows
	}
	rows, err := x.sorter.Sort()
	if err != nil {
		return err
	}
	start, directory := x.out.Size, make([]uint32, x.info.Rows+1)
	var record []byte
	for row := range x.info.Rows {
		features, values, err := rows.Next()
		if err != nil {
			return err
		}
		if len(features) > 0 {
			record = x.appendLists(append(record[:0], 0, 0, 0, 0), features, values)
			le.PutUint32(record, crc32.Update(uint32(row), castagnoli, record[checksumBytes:]))
			if _, err := x.out.Write(record); err != nil {
				return err
			}
		}
		directory[row+1] = uint32(x.out.Size - start)
	}
	x.out.cut()
	_, err = x.out.Write(kernel.Bytes(directory))
	x.info.Segments = append(x.info.Segments, segmentInfo{x.features, start, x.out.cut()})
	err = cmp.Or(err, x.sorter.Close())
	x.sorter, x.features, x.nonzeros = nil, 0, 0
	return err
}

func (x *indexWriter) appendLists(record []byte, features []uint32, values []float64) []byte {
	// One list at a time, without a branch on the value for the first two.
	x.list = kernel.Resize(x.list, len(features))
	list := x.list
	for kind := range listKinds {
		n, left := 0, 0
		for k, v := range values {
			var bits uint32
			taken := 0
			switch kind {
			case ones, twos:
				if math.Float64bits(v) == math.Float64bits(float64(kind+1)) {
					taken = 1
				}
			case counts:
				bits = uint32(v)
				if v > 0 && v <= maxCount && float64(bits) == v {
					taken = 1
				}
			default:
				bits, taken = math.Float32bits(float32(v)), 1
			}
			list[n] = uint64(bits)<<32 | uint64(features[k])
			features[left], values[left] = features[k], v
			n, left = n+taken, left+1-taken
		}
		features, values = features[:left], values[:left]
		if n > 0 {
			record = appendList(record, kind, list[:n])
		}
	}
	return record
}

func appendList(b []byte, kind int, entries []uint64) []byte {
	b = binary.AppendUvarint(b, uint64(len(entries)*listKinds+kind))
	last := uint32(0)
	for ; len(entries) > 0; entries = entries[min(blockEntries, len(entries)):] {
		block, union := entries[:min(blockEntries, len(entries))], uint64(0)
		for k, e := range block {
			block[k], last = e-uint64(last), uint32(e)
			union |= block[k]
		}
		gapBits, valueBits := bits.Len32(uint32(union)), bits.Len64(union>>32)
		b = append(b, byte(gapBits))
		if kind >= counts {
			b = append(b, byte(valueBits))
		}
		var word uint64
		held := 0
		for _, e := range block {
			word |= (e>>32<<(gapBits&63) | e&math.MaxUint32) << (held & 63)
			held += gapBits + valueBits
			b = le.AppendUint64(b, word)[:len(b)+held>>3]
			word, held = word>>(held&56), held&7
		}
		if held > 0 {
			b = append(b, byte(word))
		}
	}
	return b
}

func (x *indexWriter) close() error {
	if err := x.flush(); err != nil || x.out == nil {
		return err
	}
	return x.out.close()
}
