package colstore

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

const (
	// tileFeatures have sums that stay in the first-level cache while the entries of many
	// rows are added to them.
	tileFeatures = 8 << 10
	// groupBytes of records, and one more, are added together. That is a few entries for
	// each cache line of the longest segment's sums.
	groupBytes = 128 << 10
	// groupLists bounds the cursors of a group, in all but its last row.
	groupLists = 512
)

// AddRow adds a times a row's weighted values to sums, which has an element for
// each of the segment's features. Their scales and the RowScale are left out.
//
// Deprecated: It serves only dass's own packages. Use Client.Products of package
// stream, which goes through the row index when that pays.
func (r *Reader) AddRow(g *Segment, row int, a float32, sums []float32) error {
	return r.AddRows(g, []int{row}, []float32{a}, sums)
}

// AddRows is AddRow for several rows, each with its own factor.
//
// Deprecated: It serves only dass's own packages, as AddRow does.
func (r *Reader) AddRows(g *Segment, rows []int, factors, sums []float32) error {
	switch {
	case g == nil || g.file == nil:
		return errNoSegment
	case len(factors) != len(rows):
		return fmt.Errorf("got %d factors for %d rows", len(factors), len(rows))
	case g.Count < 0 || len(sums) < g.Count:
		return fmt.Errorf("got %d sums for a segment of %d features", len(sums), g.Count)
	}
	for len(rows) > 0 {
		count, bytes := 0, 0
		for ; count < len(rows) && bytes < groupBytes && count < groupLists/listKinds; count++ {
			bytes += g.RowBytes(rows[count])
		}
		if err := r.addGroup(g, rows[:count], factors, bytes, sums[:g.Count]); err != nil {
			return err
		}
		rows, factors = rows[count:], factors[count:]
	}
	return nil
}

// addGroup adds rows whose records have so many bytes, one tile of the sums at a time.
func (r *Reader) addGroup(g *Segment, rows []int, factors []float32, bytes int, sums []float32) error {
	if bytes > groupBytes+maxEntryBytes*g.Count+maxRecordFrame {
		return g.file.malformed(g.start)
	}
	held := g.held.Load()
	if held == nil {
		r.records = aligned(r.records, bytes+kernel.PackedSlack)[:0]
	}
	r.lists = r.lists[:0]
	defer func() { clear(r.lists) }() // they may point into the held records
	for k, row := range rows {
		record, err := r.readRecord(g, row, held)
		if err != nil {
			return err
		}
		for len(record) > 0 {
			next := list{a: factors[k], row: row}
			var ok bool
			record, ok = next.open(record, r.store.info.Weighting, len(sums))
			if !ok {
				return g.file.malformed(g.start + int64(g.directory[row]))
			}
			r.lists = append(r.lists, next)
		}
	}
	for tile := 0; tile < len(sums); tile += tileFeatures {
		for i := range r.lists {
			if l := &r.lists[i]; !l.addUpTo(tile+tileFeatures, r.store.info.Weighting, sums) {
				return g.file.malformed(g.start + int64(g.directory[l.row]))
			}
		}
	}
	return nil
}

// readRecord returns a row's lists. Unless the segment is held, it reads them to the end of
// r.records, which must have room.
func (r *Reader) readRecord(g *Segment, row int, held *[]byte) ([]byte, error) {
	if row < 0 || row >= r.store.info.Rows {
		return nil, kernel.OutOfRange("row", row, r.store.info.Rows)
	}
	size := g.RowBytes(row)
	switch {
	case size == 0:
		return nil, nil
	case held != nil: // Hold has checked it
		return (*held)[g.directory[row]+checksumBytes : g.directory[row+1]], nil
	}
	used := len(r.records)
	r.records = r.records[:used+size]
	record := r.records[used:]
	r.BytesRead += int64(size)
	if err := g.file.read(record, g.start+int64(g.directory[row])); err != nil {
		return nil, err
	}
	if err := g.checkRecord(row, record); err != nil {
		return nil, err
	}
	return record[checksumBytes:], nil
}

// A list is the entries of one kind in a row's record, and how far they have been added.
type list struct {
	row, kind int
	a         float32
	kernel.Packed
}

// open takes the list at the front of b, and returns what follows it.
func (l *list) open(b []byte, weighting Weighting, features int) (rest []byte, ok bool) {
	header, n := binary.Uvarint(b)
	if n <= 0 || header/listKinds > uint64(features) {
		return nil, false
	}
	l.kind = int(header % listKinds)
	if l.kind < counts {
		l.a *= float32(weighting.Apply(float64(l.kind + 1)))
	}
	return l.Open(b[n:], int(header/listKinds), l.kind >= counts)
}

// addUpTo adds the blocks that begin before a feature. It reports whether they all lay
// within the sums.
func (l *list) addUpTo(end int, weighting Weighting, sums []float32) bool {
	switch {
	case l.kind < counts, l.kind == counts && weighting != Log:
		return l.Add(sums, end, l.a)
	case l.kind == counts:
		return l.AddEach(sums, end, l.a, logOfCount)
	case weighting == Log:
		return l.AddEach(sums, end, l.a, func(bits uint32) float32 { return float32(math.Log1p(float64(math.Float32frombits(bits)))) })
	}
	return l.AddEach(sums, end, l.a, math.Float32frombits)
}

func logOfCount(count uint32) float32 {
	if int(count) < len(smallLogs) {
		return float32(smallLogs[count])
	}
	return float32(math.Log1p(float64(count)))
}
