package colstore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A Mode says what to do about a store that exists.
type Mode int

// The modes.
const (
	New     Mode = iota // refuse
	Replace             // replace it, if there is one
	Append              // add features to it
)

// WriterOptions tune a Writer. None of them changes a value.
type WriterOptions struct {
	Mode Mode
	// Compact makes the store smaller and slower: large chunks, all compressed.
	Compact bool
	// ChunkBytes is the decoded size of a chunk; 0 chooses it.
	ChunkBytes int
}

// A Shape says how to store the features that are about to be added.
type Shape struct {
	Layout
	Dense bool
	// Genotypes says that they will come by AddVariant, without weighting or normalising.
	Genotypes bool
	// RowScale, if not nil, multiplies the values of each row.
	RowScale []float64
	// IndexMemory, if positive, is the memory in which to build a row index.
	IndexMemory int64
}

// A Writer builds a store, or a part to append to one. Until Commit succeeds,
// readers see the folder as it was.
type Writer struct {
	draft
	base *Store

	rowScale []float64
	chunks   chunkWriter
	index    *indexWriter
	weighted []float64
	nonzeros nonzeros // of a feature that came with a value for every row

	stage     stage
	committed Info
	warnings  []string
}

// A stage is how far a Writer has got.
type stage int

const (
	created stage = iota
	started
	finished // by Commit, whether or not that succeeded
	closed
)

// expect refuses a call that comes before the stage first or after last.
func (w *Writer) expect(call string, first, last stage) error {
	switch {
	case w.stage < first:
		return fmt.Errorf("%s was called before Start", call)
	case w.stage <= last:
		return nil
	case w.stage == started:
		return fmt.Errorf("%s was called twice", call)
	}
	return fmt.Errorf("%s was called after Commit or Close", call)
}

// ErrNotSynced is wrapped by the one error of Commit after which the store has
// changed: it is published, but its folder could not be synced.
var ErrNotSynced = fsys.ErrNotSynced

// Create locks the folder and returns a Writer, which must be closed. Start
// comes before Add; names and responses may be added at any time.
func Create(ctx context.Context, path string, opt WriterOptions) (*Writer, error) {
	if opt.ChunkBytes < 0 || opt.ChunkBytes > maxChunk {
		return nil, fmt.Errorf("the chunk size must be at most %d bytes", maxChunk)
	}
	if opt.Mode < New || opt.Mode > Append {
		return nil, fmt.Errorf("the mode is %d, expected New, Replace or Append", opt.Mode)
	}
	w := newWriter(ctx, opt)
	var err error
	w.dest, err = claim(fsys.From(w.ctx), path, opt.Mode)
	if err != nil {
		return nil, err
	}
	if opt.Compact {
		err = w.chunks.compressor.useZstd(compactChunk)
	}
	if err == nil && opt.Mode == Append {
		w.base, err = Open(path)
	}
	if err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// newWriter returns a Writer that has yet to be given its destination.
func newWriter(ctx context.Context, opt WriterOptions) *Writer {
	w := &Writer{draft: draft{tables: map[string]*tableWriter{}}}
	w.ctx = fsys.WithWarnings(ctx, w.warn)
	usual := defaultChunk
	if opt.Compact {
		usual = compactChunk
	}
	w.chunks = chunkWriter{draft: &w.draft, compact: opt.Compact, target: cmp.Or(opt.ChunkBytes, usual)}
	return w
}

func (w *Writer) warn(message string) {
	if !slices.Contains(w.warnings, message) {
		w.warnings = append(w.warnings, message)
	}
}

// Warnings names the safeguards, such as locks, that the Writer has done without.
func (w *Writer) Warnings() []string { return slices.Clone(w.warnings) }

// Info describes the store that Commit has published, without opening it.
func (w *Writer) Info() Info { return w.committed }

// Base returns the store that is being appended to, or nil.
func (w *Writer) Base() *Store { return w.base }

// ScratchDir returns a folder on the store's disk that Close removes.
//
// Deprecated: It serves only dass's own packages. Use [os.MkdirTemp].
func (w *Writer) ScratchDir() string { return w.dest.scratchDir() }

func (w *Writer) addString(table, text string) error {
	if err := w.expect("AddName, AddRowName or AddResponse", created, started); err != nil {
		return err
	}
	t, err := w.table(table)
	if err != nil {
		return err
	}
	return t.addString(text)
}

// AddName names the next feature. Name all of the added features or none.
func (w *Writer) AddName(name string) error { return w.addString("names", name) }

// AddMean gives the value that the next feature's missing ones were given, on the same terms
// as AddName.
func (w *Writer) AddMean(mean float64) error {
	return w.addString("means", strconv.FormatFloat(mean, 'g', -1, 64))
}

// AddRowName names the next row. Name all rows or none; when appending, none
// keeps the store's.
func (w *Writer) AddRowName(name string) error { return w.addString("rownames", name) }

// AddResponse gives the next row's response, on the same terms as AddRowName.
func (w *Writer) AddResponse(value string) error { return w.addString("response", value) }

// Start fixes the shape. When appending, it must agree with the store's, except
// that a sparse store may gain rows.
func (w *Writer) Start(shape Shape) error {
	if err := w.expect("Start", created, created); err != nil {
		return err
	}
	shape.Weighting = cmp.Or(shape.Weighting, Unweighted)
	if !slices.Contains([]Weighting{Unweighted, Binary, Log, TFIDF}, shape.Weighting) {
		return fmt.Errorf("the weighting is %q, expected none, binary, log or tfidf", shape.Weighting)
	}
	if shape.Rows < 1 || shape.Rows > maxDimension || shape.RowScale != nil && len(shape.RowScale) != shape.Rows {
		return fmt.Errorf("features cannot have %d rows and %d row scales", shape.Rows, len(shape.RowScale))
	}
	if shape.Dense && shape.Rows > maxStored {
		shape.Dense = false
	}
	pending, err := chooseEncoding(&shape, w.base)
	if err != nil {
		return err
	}
	if b := w.base; b != nil {
		grows := shape.Rows > b.m.Rows && !slices.ContainsFunc(b.m.Parts, func(p part) bool { return p.Dense })
		if shape.Rows != b.m.Rows && !grows || shape.Normalized != b.m.Normalized || shape.Weighting != b.m.Weighting ||
			(shape.RowScale == nil) != (b.rowScale == nil) || b.rowScale != nil && !slices.Equal(shape.RowScale[:b.m.Rows], b.rowScale) {
			return fmt.Errorf("the new features differ from those of %s in length, weighting or normalisation", b.path)
		}
	}
	w.stage = started
	w.layout, w.rowScale, w.part.Dense = shape.Layout, shape.RowScale, shape.Dense
	w.part.Genotypes, w.chunks.pending = shape.Genotypes, pending
	if shape.IndexMemory > 0 && !shape.Dense {
		w.index = newIndexWriter(&w.draft, shape.IndexMemory)
	}
	for _, scale := range shape.RowScale {
		if err := addNumbers(&w.draft, "rowscale", scale); err != nil {
			return err
		}
	}
	return nil
}

// maxStored is the most values of one feature: a chunk's size is 32-bit.
const maxStored = 1 << 27

// Add adds the next feature, given by its values before weighting. The index
// lists their ascending rows, and then none of them may be zero. A nil index
// means a value for every row, zeros included, or with no values a feature of
// zeros. Either form suits dense and sparse stores alike.
//
// After weighting the values are multiplied by factor, unless the store is
// normalised. Add may overwrite values.
func (w *Writer) Add(index []uint32, values []float64, factor float64) error {
	if err := w.expect("Add", started, started); err != nil {
		return err
	}
	pending, ok := w.chunks.pending.(*pendingNumbers)
	if !ok {
		return errors.New("a store of genotypes takes its features by AddVariant")
	}
	feature := w.nextFeature()
	if err := checkRows(index, len(values), w.layout.Rows); err != nil {
		return fmt.Errorf("feature %d: %w", feature+1, err)
	}
	if index == nil {
		w.nonzeros.setDense(values)
		index, values = w.nonzeros.index, w.nonzeros.values
	}
	if len(index) > maxStored || feature >= maxDimension {
		return fmt.Errorf("feature %d: a store holds at most %d features of %d nonzeros", feature+1, maxDimension, maxStored)
	}
	norm := w.weigh(index, values)
	if w.layout.Normalized && norm > 0 {
		factor = 1 / norm
	}
	norm *= math.Abs(factor)
	if err := kernel.CheckNorm(feature, norm); err != nil {
		return err
	}
	if w.index != nil {
		if err := w.index.add(index, values); err != nil {
			return err
		}
	}
	w.part.Features, w.part.Nonzeros = w.part.Features+1, w.part.Nonzeros+int64(len(values))
	return cmp.Or(addNumbers(&w.draft, "norms", norm, factor), pending.add(&w.chunks, feature, factor, index, values))
}

// nextFeature returns the number in the store of the next feature to be added.
func (w *Writer) nextFeature() int {
	if w.base != nil {
		return w.base.info.Features + w.part.Features
	}
	return w.part.Features
}

// checkRows checks the index that Add got with count values.
func checkRows(index []uint32, count, rows int) error {
	switch {
	case index == nil && count != 0 && count != rows:
		return fmt.Errorf("got %d values and no index, expected a value for each of %d rows", count, rows)
	case index != nil && count != len(index):
		return fmt.Errorf("got %d values for an index of %d rows", count, len(index))
	}
	for k, i := range index {
		if int(i) >= rows || k > 0 && i <= index[k-1] {
			return fmt.Errorf("rows must ascend and stay below %d", rows)
		}
	}
	return nil
}

// weigh makes binary values ones, and returns the norm after all weighting.
func (w *Writer) weigh(index []uint32, values []float64) float64 {
	if w.layout.Weighting == Binary {
		for k := range values {
			values[k] = 1
		}
	}
	if w.layout.Weighting == Log || w.rowScale != nil {
		w.weighted = kernel.Resize(w.weighted, len(values))
		for k, v := range values {
			w.weighted[k] = w.layout.Weighting.Apply(v)
			if w.rowScale != nil {
				w.weighted[k] *= w.rowScale[index[k]]
			}
		}
		values = w.weighted
	}
	return kernel.RobustNorm(values)
}
