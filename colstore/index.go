package colstore

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"sync/atomic"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A Segment is the row index of Count consecutive features.
//
// Deprecated: It serves only dass's own packages. Use Client.Products of package
// stream, which goes through the row index when that pays.
type Segment struct {
	First, Count int

	file      *file
	start     int64
	directory []uint32
	held      *atomic.Pointer[[]byte] // the records, once they are in memory
}

// RowIndex loads the directories of the row index, which take
// Info.IndexResident bytes. It returns nil if the store has no index.
//
// Deprecated: It serves only dass's own packages. Use Client.Products of package
// stream, which goes through the row index when that pays.
func (s *Store) RowIndex() ([]Segment, error) {
	if !s.m.indexed() {
		return nil, nil
	}
	var segments []Segment
	first := 0
	for _, p := range s.m.Parts {
		f := s.files[p.Index.File]
		for _, info := range p.Index.Segments {
			directory := make([]uint32, p.Index.Rows+1)
			if err := f.readSpan(kernel.Bytes(directory), info.Directory); err != nil {
				return nil, err
			}
			if !ascending(directory) || info.Start+int64(directory[p.Index.Rows]) != info.Directory.Offset {
				return nil, f.malformed(info.Directory.Offset)
			}
			segments = append(segments, Segment{first, info.Features, f, info.Start, directory, new(atomic.Pointer[[]byte])})
			first += info.Features
		}
	}
	return segments, nil
}

// RowBytes returns how much must be read for a row; 0 if the row is empty.
func (g *Segment) RowBytes(row int) int {
	if row < 0 || row >= len(g.directory)-1 { // the row may have come with a later part
		return 0
	}
	return int(g.directory[row+1] - g.directory[row])
}

var errNoSegment = errors.New("the segment is not one that RowIndex returned")

// Hold reads the segment into memory, where calls of AddRow find it until Release.
//
// Deprecated: It serves only dass's own packages. Use Client.Products of package
// stream, which goes through the row index when that pays.
func (r *Reader) Hold(g *Segment) error {
	if g == nil || g.file == nil {
		return errNoSegment
	}
	g.Release()
	size := int(g.directory[len(g.directory)-1])
	records := make([]byte, size, size+kernel.PackedSlack)
	kernel.Huge(records, true)
	r.BytesRead += int64(size)
	if err := g.file.read(records, g.start); err != nil {
		kernel.Huge(records, false)
		return err
	}
	g.held.Store(&records)
	return nil
}

// Release gives up the memory that Hold took, if any.
func (g *Segment) Release() {
	if g.held == nil {
		return
	}
	if records := g.held.Swap(nil); records != nil {
		kernel.Huge(*records, false)
	}
}

// AddRow adds a times a row's weighted values to sums, which has an element for
// each of the segment's features. Their scales and the RowScale are left out.
//
// Deprecated: It serves only dass's own packages. Use Client.Products of package
// stream, which goes through the row index when that pays.
func (r *Reader) AddRow(g *Segment, row int, a float32, sums []float32) error {
	switch {
	case g == nil || g.file == nil:
		return errNoSegment
	case row < 0 || row >= r.store.info.Rows:
		return outOfRange("row", row, r.store.info.Rows)
	case g.Count < 0 || len(sums) < g.Count:
		return fmt.Errorf("got %d sums for a segment of %d features", len(sums), g.Count)
	}
	size := g.RowBytes(row)
	if size == 0 {
		return nil
	}
	offset := g.start + int64(g.directory[row])
	if size < checksumBytes || size > maxEntryBytes*g.Count+maxRecordFrame {
		return g.file.malformed(offset)
	}
	var record []byte
	if held := g.held.Load(); held != nil {
		record = (*held)[g.directory[row]:g.directory[row+1]]
	} else {
		r.record = aligned(r.record, size+kernel.PackedSlack)
		r.BytesRead, record = r.BytesRead+int64(size), r.record[:size]
		if err := g.file.read(record, offset); err != nil {
			return err
		}
	}
	if crc32.Update(uint32(row), castagnoli, record[checksumBytes:]) != le.Uint32(record) {
		return damaged(g.file.path, "the checksum of row %d, at byte %d, does not match", row+1, offset)
	}
	for record = record[checksumBytes:]; len(record) > 0; {
		var ok bool
		record, ok = addList(record, r.store.info.Weighting, a, sums[:g.Count])
		if !ok {
			return g.file.malformed(offset)
		}
	}
	return nil
}

// addList adds the list at the front of b, and returns what follows it.
func addList(b []byte, weighting Weighting, a float32, sums []float32) (rest []byte, ok bool) {
	header, n := binary.Uvarint(b)
	if n <= 0 || header/listKinds > uint64(len(sums)) {
		return nil, false
	}
	b = b[n:]
	kind, feature := int(header%listKinds), 0
	if kind < counts {
		a *= float32(weighting.Apply(float64(kind + 1)))
	}
	for left := int(header / listKinds); left > 0; left -= blockEntries {
		block, head := kernel.Packed{Count: min(left, blockEntries)}, 1+kind/counts
		if len(b) < head {
			return nil, false
		}
		block.GapBits = uint(b[0])
		if kind >= counts {
			block.ValueBits = uint(b[1])
		}
		size := head + (block.Count*int(block.GapBits+block.ValueBits)+7)/8
		if block.GapBits > maxGapBits || block.ValueBits > maxValueBits || size > len(b) {
			return nil, false
		}
		block.Data, b = b[head:size], b[size:]
		switch {
		case kind < counts:
			feature = block.AddConstant(sums, feature, a)
		case kind == counts && weighting != Log:
			feature = block.AddCounts(sums, feature, a)
		default:
			feature = addReals(&block, sums, feature, a, kind, weighting)
		}
		if feature >= len(sums) {
			return nil, false
		}
	}
	return b, true
}

func addReals(block *kernel.Packed, sums []float32, feature int, a float32, kind int, weighting Weighting) int {
	for k := range block.Count {
		gap, bits := block.Entry(k)
		feature += gap
		if feature >= len(sums) {
			break
		}
		v := math.Float32frombits(bits)
		if kind == counts {
			v = float32(bits)
		}
		if weighting == Log {
			if kind == counts && int(bits) < len(smallLogs) {
				v = float32(smallLogs[bits])
			} else {
				v = float32(math.Log1p(float64(v)))
			}
		}
		sums[feature] += a * v
	}
	return feature
}
