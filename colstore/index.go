package colstore

import (
	"errors"
	"hash/crc32"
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

// Hold reads and checks the segment, and keeps it in memory, where calls of AddRow find it until Release.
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
	err := g.file.read(records, g.start)
	for row := 0; err == nil && row+1 < len(g.directory); row++ {
		err = g.checkRecord(row, records[g.directory[row]:g.directory[row+1]])
	}
	if err != nil {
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

func (g *Segment) checkRecord(row int, record []byte) error {
	offset := g.start + int64(g.directory[row])
	switch {
	case len(record) == 0:
	case len(record) < checksumBytes:
		return g.file.malformed(offset)
	case crc32.Update(uint32(row), castagnoli, record[checksumBytes:]) != le.Uint32(record):
		return damaged(g.file.path, "the checksum of row %d, at byte %d, does not match", row+1, offset)
	}
	return nil
}
