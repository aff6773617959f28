package dass

import (
	"cmp"
	"context"
	"io"
	"math"
	"math/bits"
	"os"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/extsort"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/option"
)

// Input says how to read a file. Whatever is empty is detected, as
// docs/inputs.md describes.
type Input struct {
	Format    string // uci, ldac, text, libsvm, mtx, csv, npy or npz
	IndexBase string // "0" or "1"
	Encoding  string
	Delimiter string
	Decimal   string // "." or ","
	Header    string // "yes" or "no"
	RowLabels string // "yes" or "no"
	// Ignore lists a table's columns to skip, by name or by number from 1.
	Ignore []string
	// Wanted, if not nil, lets ReadTargets save the work for targets that it is
	// false for. Those must then not be used.
	Wanted func(target int) bool
	// Stdin is read for the path "-"; nil means os.Stdin.
	Stdin io.Reader
}

const (
	// leastReading is the live memory below which no file is read, of which the
	// reader gets leastReader.
	leastReading, leastReader = 6 << 20, 4 << 20
	// The reader of targets, or of rows to predict for, gets one part in readerShare.
	readerShare = 3
)

// options returns how to read with this much memory, if the budget allows reading.
func (in *Input) options(res *Resources, memory int64) (matrix.Options, error) {
	opt, err := in.translate(res, memory)
	return opt, cmp.Or(err, budget.Require(res.Memory, leastReading, "reading a file"))
}

func (in *Input) translate(res *Resources, memory int64) (matrix.Options, error) {
	format, err := matrix.ParseFormat(in.Format)
	opt := matrix.Options{
		Format: format, Ignore: in.Ignore, IndexBase: in.IndexBase, Memory: memory, Budget: res.Memory, Workers: res.Workers, TempDir: res.TempDir, Stdin: in.Stdin,
		Dialect:  matrix.Dialect{Encoding: in.Encoding, Delimiter: in.Delimiter, Decimal: in.Decimal, Header: in.Header, RowLabels: in.RowLabels},
		Progress: func(done, total int64) { res.Progress("reading", done, total) },
	}
	if opt.Stdin == nil {
		opt.Stdin = os.Stdin
	}
	if err = cmp.Or(err, opt.Check()); err != nil {
		return opt, err
	}
	if in.IndexBase != "" && in.IndexBase != "0" && in.IndexBase != "1" {
		return opt, refuse("Input.IndexBase", "Input.IndexBase must be 0 or 1")
	}
	return opt, nil
}

// follow makes a later file line up with the one that a store was made from.
func follow(opt *matrix.Options, source colstore.Source, sameColumns bool) {
	opt.Prefer = matrix.Format(source.Format)
	if opt.IndexBase == "" && opt.Prefer == matrix.LIBSVM {
		opt.IndexBase = strconv.Itoa(source.IndexBase)
	}
	if opt.Ignore != nil || opt.Response != "" {
		return
	}
	// A number meant a column of that file, and stays right only among the same columns.
	opt.ResponseOptional, opt.Ignore = true, slices.DeleteFunc(slices.Clone(source.Ignore), func(name string) bool {
		_, err := strconv.Atoi(name)
		return err == nil && !sameColumns
	})
	if source.Response != "" {
		opt.Ignore = append(opt.Ignore, source.Response)
	}
}

// A sheaf is a file, sorted into vectors along its rows or its columns.
type sheaf struct {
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
	// remap, if not nil, gives the place of each of a vector's elements, or nowhere.
	remap []uint32

	// maxLen, if positive, caps the entries of a vector.
	maxLen int

	vectors *extsort.Vectors
	next    int
}

const nowhere = ^uint32(0)

// read sorts the file's entries. The sink takes the rest, and its Start must
// settle s.byRows.
func (s *sheaf) read(ctx context.Context, opt matrix.Options, sortMemory int64, sink matrix.Sink) (err error) {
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

// mix scrambles the bits of x.
func mix(x uint64) uint64 {
	hi, lo := bits.Mul64(x^0xA0761D6478BD642F, 0xE7037ED1A0B428DB)
	return hi ^ lo
}

// shape returns the number of vectors, and their length.
func (s *sheaf) shape() (count, length int) {
	if s.byRows {
		return s.info.Rows, s.info.Cols
	}
	return s.info.Cols, s.info.Rows
}

// elements names what a vector's elements are in the file.
func (s *sheaf) elements() string {
	if s.byRows {
		return "columns"
	}
	return "rows"
}

// rewind goes back to the first vector.
func (s *sheaf) rewind() (err error) {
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
func (s *sheaf) vector(i int) (index []uint32, values []float64, err error) {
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
		if index[k] = s.remap[at]; index[k] == nowhere {
			values[k] = 0
		}
	}
	index, values = extsort.Tidy(index, values)
	return index, values, nil
}

// checkCounts refuses values that a weighting is not defined for.
func (s *sheaf) checkCounts(w colstore.Weighting) error {
	if s.least < 0 && w != colstore.Unweighted {
		return option.Errorf("%s holds the value %v, and IngestOptions.Weighting=%s needs counts, which are never negative", s.path, s.least, w)
	}
	return nil
}

func (s *sheaf) close() error {
	if s.sorter == nil {
		return nil
	}
	return s.sorter.Close()
}
