package dataset

import (
	"context"
	"math"
	"math/bits"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/extsort"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
)

// A vectorFile is a file, sorted into vectors along its rows or its columns.
type vectorFile struct {
	path   string
	info   matrix.Info
	byRows bool
	sorter *extsort.Sorter
	// entries counts repeats too, and least is the smallest value.
	entries int64
	least   float64
	// digest is a hash of the entries that does not depend on their order.
	digest uint64
	// wanted, if not nil, says which vectors matter.
	wanted func(int) bool
	// gap, if not nil, is told of each element that is missing.
	gap func(element int)
	// remap, if not nil, gives the place of each of a vector's elements, or nowhere.
	remap []uint32

	// maxLen, if positive, caps the entries of a vector.
	maxLen int

	vectors *extsort.Vectors
	next    int
}

// nowhere is the place of a name that an axis lacks.
const nowhere = ^uint32(0)

// read sorts the file's entries. The sink takes the rest, and its Start must
// settle s.byRows.
func (s *vectorFile) read(ctx context.Context, opt input.Options, sortMemory int64, sink matrix.Sink) (err error) {
	s.sorter = extsort.New(ctx, opt.TempDir, sortMemory)
	sink.Entries = func(entries []matrix.Entry) error {
		for _, e := range entries {
			if e.Value < s.least {
				s.least = e.Value
			}
			key, index := e.Row, e.Col
			if !s.byRows {
				key, index = index, key
			}
			if s.gap != nil && math.IsNaN(e.Value) {
				s.gap(int(index))
			}
			// First elements stay, since the file may turn out to be one vector.
			if s.wanted == nil || index == 0 || s.wanted(int(key)) {
				s.digest += mix(mix(uint64(key)<<32|uint64(index)) ^ math.Float64bits(e.Value))
				s.sorter.Add(key, index, e.Value)
			}
		}
		s.entries += int64(len(entries))
		return s.sorter.Err()
	}
	s.info, err = matrix.Read(ctx, s.path, opt, sink)
	return err
}

// mix scrambles the bits of x, with the constants of wyhash.
func mix(x uint64) uint64 {
	hi, lo := bits.Mul64(x^0xA0761D6478BD642F, 0xE7037ED1A0B428DB)
	return hi ^ lo
}

// shape returns the number of vectors, and their length.
func (s *vectorFile) shape() (count, length int) {
	if s.byRows {
		return s.info.Rows, s.info.Cols
	}
	return s.info.Cols, s.info.Rows
}

// elements names what a vector's elements are in the file.
func (s *vectorFile) elements() string {
	if s.byRows {
		return "columns"
	}
	return "rows"
}

// rewind goes back to the first vector.
func (s *vectorFile) rewind() (err error) {
	if s.vectors, err = s.sorter.Sort(); err != nil {
		return err
	}
	s.vectors.MaxLen, s.next = s.maxLen, 0
	if !s.byRows && s.info.Shift > 0 {
		_, _, err = s.vectors.Next()
	}
	return err
}

// vector returns the i-th vector, in slices that are reused.
func (s *vectorFile) vector(i int) (index []uint32, values []float64, err error) {
	if s.vectors == nil || i < s.next {
		err = s.rewind()
	}
	for ; s.next <= i && err == nil; s.next++ {
		index, values, err = s.vectors.Next()
	}
	for k := 0; s.byRows && s.info.Shift > 0 && k < len(index); k++ {
		index[k]--
	}
	if s.remap == nil || err != nil {
		return index, values, err
	}
	for k, at := range index {
		index[k] = s.remap[at]
		if index[k] == nowhere {
			values[k] = 0
		}
	}
	index, values = extsort.Tidy(index, values)
	return index, values, nil
}

// checkCounts refuses values that a weighting is not defined for.
func (s *vectorFile) checkCounts(w colstore.Weighting) error {
	if s.least < 0 && w != colstore.Unweighted {
		return fileErrorf(s.path, "%s holds the value %v, and IngestOptions.Weighting=%s needs counts, which are never negative", input.Name(s.path), s.least, w)
	}
	return nil
}

func (s *vectorFile) close() error {
	if s.sorter == nil {
		return nil
	}
	return s.sorter.Close()
}
