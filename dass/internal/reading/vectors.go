package reading

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/bits"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/extsort"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/names"
)

// Vectors is a matrix file, sorted into vectors along its rows or its columns.
type Vectors struct {
	Path   string
	Info   matrix.Info
	ByRows bool
	// Entries counts repeats too.
	Entries int64
	// Digest is a hash of the entries that does not depend on their order.
	Digest uint64
	// Wanted, if not nil, says which vectors matter.
	Wanted func(int) bool
	// Gap, if not nil, is told of each element that is missing.
	Gap func(element int)
	// Remap, if not nil, gives the place of each of a vector's elements, or names.Nowhere.
	Remap []uint32
	// MaxLen, if positive, caps the entries of a vector.
	MaxLen int

	least  float64 // the smallest value
	sorter *extsort.Sorter
	sorted *extsort.Vectors
	next   int
	// A dry run counts the entries, and does not sort them.
	inRow, inColumn Repeats
}

// PerSorted is an entry that the sorter holds in memory: an index and a value.
const PerSorted = 12

// Read sorts the file's entries. The sink takes the rest, and its Start must settle ByRows.
// Its Entries is called only in a dry run.
func (v *Vectors) Read(ctx context.Context, a Allowance, opt input.Options, sortMemory int64, sink matrix.Sink) (err error) {
	if a.Dry() {
		return v.count(ctx, opt, sink)
	}
	v.sorter = extsort.New(ctx, opt.TempDir, sortMemory)
	sink.Entries = v.add
	v.Info, err = matrix.Read(ctx, v.Path, opt, sink)
	return err
}

func (v *Vectors) add(entries []matrix.Entry) error {
	for _, e := range entries {
		if e.Value < v.least {
			v.least = e.Value
		}
		key, index := e.Row, e.Col
		if !v.ByRows {
			key, index = index, key
		}
		if v.Gap != nil && math.IsNaN(e.Value) {
			v.Gap(int(index))
		}
		// First elements stay, since the file may turn out to be one vector.
		if v.Wanted == nil || index == 0 || v.Wanted(int(key)) {
			v.put(key, index, e.Value)
		}
	}
	v.Entries += int64(len(entries))
	return v.sorter.Err()
}

func (v *Vectors) put(key, index uint32, value float64) {
	v.Digest += Mix(Mix(uint64(key)<<32|uint64(index)) ^ math.Float64bits(value))
	v.sorter.Add(key, index, value)
}

// Fill is Read for entries that are not a matrix file's.
func (v *Vectors) Fill(ctx context.Context, dir string, sortMemory int64, fill func(add func(vector, element int, value float64)) error) error {
	v.sorter = extsort.New(ctx, dir, sortMemory)
	err := fill(func(vector, element int, value float64) {
		v.Entries++
		v.put(uint32(vector), uint32(element), value)
	})
	return cmp.Or(err, v.sorter.Err())
}

// errShapeKnown ends the counting of a dense array, whose header says it all.
var errShapeKnown = errors.New("the shape is known")

func (v *Vectors) count(ctx context.Context, opt input.Options, sink matrix.Sink) error {
	v.Entries, v.inRow, v.inColumn = 0, NewRepeats(), NewRepeats()
	counting := sink
	counting.Start = func(info matrix.Info) error {
		v.Info = info
		if err := sink.Start(info); err != nil || info.Format != input.NPY || sink.Entries != nil {
			return err
		}
		v.Entries, v.inRow[0], v.inColumn[0] = int64(info.Rows)*int64(info.Cols), uint32(info.Cols), uint32(info.Rows)
		return errShapeKnown
	}
	counting.Entries = func(entries []matrix.Entry) error {
		v.Entries += int64(len(entries))
		for _, e := range entries {
			v.inRow.Add(e.Row)
			v.inColumn.Add(e.Col)
		}
		if sink.Entries == nil {
			return nil
		}
		return sink.Entries(entries)
	}
	info, err := matrix.Read(ctx, v.Path, opt, counting)
	if errors.Is(err, errShapeKnown) {
		return nil
	}
	v.Info = info
	return err
}

// Longest bounds the entries of one row or of one column, after a dry run.
func (v *Vectors) Longest(ofRows bool) int {
	if ofRows {
		return min(v.inRow.Most(), v.Info.Cols)
	}
	return min(v.inColumn.Most(), v.Info.Rows)
}

// Mix scrambles the bits of x, with the constants of wyhash.
func Mix(x uint64) uint64 {
	hi, lo := bits.Mul64(x^0xA0761D6478BD642F, 0xE7037ED1A0B428DB)
	return hi ^ lo
}

// Shape returns the number of vectors, and their length.
func (v *Vectors) Shape() (count, length int) {
	if v.ByRows {
		return v.Info.Rows, v.Info.Cols
	}
	return v.Info.Cols, v.Info.Rows
}

// Elements names what a vector's elements are in the file.
func (v *Vectors) Elements() string {
	if v.ByRows {
		return "columns"
	}
	return "rows"
}

// rewind goes back to the first vector.
func (v *Vectors) rewind() (err error) {
	if v.sorted, err = v.sorter.Sort(); err != nil {
		return err
	}
	v.sorted.MaxLen, v.next = v.MaxLen, 0
	if !v.ByRows && v.Info.Shift > 0 {
		_, _, err = v.sorted.Next()
	}
	return err
}

// Vector returns the i-th vector, in slices that are reused.
func (v *Vectors) Vector(i int) (index []uint32, values []float64, err error) {
	if v.sorted == nil || i < v.next {
		err = v.rewind()
	}
	for ; v.next <= i && err == nil; v.next++ {
		index, values, err = v.sorted.Next()
	}
	for k := 0; v.ByRows && v.Info.Shift > 0 && k < len(index); k++ {
		index[k]--
	}
	if v.Remap == nil || err != nil {
		return index, values, err
	}
	for k, at := range index {
		index[k] = v.Remap[at]
		if index[k] == names.Nowhere {
			values[k] = 0
		}
	}
	index, values = extsort.Tidy(index, values)
	return index, values, nil
}

// CheckCounts refuses values that a weighting is not defined for.
func (v *Vectors) CheckCounts(w colstore.Weighting) error {
	if v.least < 0 && w != colstore.Unweighted {
		return input.Errorf(v.Path, "%s holds the value %v, and IngestOptions.Weighting=%s needs counts, which are never negative", input.Name(v.Path), v.least, w)
	}
	return nil
}

// Close releases the scratch file.
func (v *Vectors) Close() error {
	if v.sorter == nil {
		return nil
	}
	return v.sorter.Close()
}
