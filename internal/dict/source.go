package dict

import (
	"context"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A Source is a dictionary with its values. It is safe for concurrent use, and goes on
// giving the same values or fails.
//
// Its Info says what it costs in memory. The Source itself holds Resident bytes, each Reader
// at most [ReaderBytes], and clones of all its chunks about Decoded.
type Source interface {
	Catalog
	// Norms calls visit with consecutive features' Euclidean norms. The scales multiply the
	// sums of a row index, and may be nil without one. The slices are reused.
	Norms(visit func(first int, norms, scales []float64) error) error
	// ChunkOf returns the number of the chunk that holds a feature.
	ChunkOf(feature int) int
	NewReader() Reader

	// ReadCost returns rough nanoseconds to read so many scattered features from the page
	// cache. For [All] it is what a sweep spends on reading.
	ReadCost(features int) float64
	// ColumnBytes returns the Bytes of every gathered column, or 0 if they differ. Then no
	// chunk may be larger than Info.LargestChunk, since all that is wanted of it is gathered.
	ColumnBytes() int64
}

// InPlaceShare bounds how much of a job's live memory a Source that is InPlace adds to its
// Resident bytes: one part in so many. That holds whole columns of an array in C order, and more
// would save passes only where Chunk.Each is used, which is once for a target.
const InPlaceShare = 12

// All stands for a whole sweep in [Source.ReadCost].
const All = 1<<31 - 1

// ReaderBytes bounds the memory of a Reader while it is at work, with the buffers of its
// kernel.Sweep: a few forms of a chunk, and of the longest feature.
func ReaderBytes(info colstore.Info) int64 {
	const readAhead = 384 << 10 // and other buffers of fixed size
	return readAhead + 4*int64(info.LargestChunk) + 16*int64(info.Longest)
}

// WidestChunk bounds the features of a chunk. Info.LargestChunk must be large enough for that.
func WidestChunk(info colstore.Info) int {
	const leastFeatureBytes = 20 // what a feature of zeros takes in a store's chunk
	return info.LargestChunk / leastFeatureBytes
}

// A Reader is the buffers with which one goroutine reads a Source.
type Reader interface {
	// Chunk returns the i-th of Info.Chunks, which is valid until the next call. The caller
	// will go on to those before end, so they may be read ahead.
	Chunk(i, end int) (Chunk, error)
	// BytesRead returns how much the Reader and its chunks have read so far.
	BytesRead() int64
}

// A Chunk is a run of consecutive features. It need not be in memory: each method reads
// what it needs, and all but Each do so in at most one pass.
type Chunk interface {
	Span() Span
	// Multiply sets the sweep's Out to the features' products with its vectors.
	Multiply(ctx context.Context, sweep *kernel.Sweep) error
	// Gather sets columns to these features, exactly. They are numbered as in the Source, and
	// ascend if it has ColumnBytes. The columns stay valid, and must not be changed.
	Gather(ctx context.Context, features []int, columns []kernel.Column) error
	// Each visits every feature in order, exactly. A column is valid only during its visit.
	Each(ctx context.Context, visit func(feature int, c kernel.Column)) error

	// Clone returns the chunk in memory, where any number of goroutines may use it. The
	// storage is aligned to 8 bytes, and has at least Bytes, a multiple of 8.
	Clone(ctx context.Context, storage []byte) (Chunk, error)
	Bytes() int
}

// A Span is Count consecutive features.
type Span struct{ First, Count int }

// An Indexed Source has a store's row index, and so can multiply by a sparse vector from that
// vector's rows alone. It is asked to only if Info.IndexBytes is positive. Its Readers are
// IndexReaders.
type Indexed interface {
	// RowIndex returns segments that cover the features in order, in Info.IndexResident bytes.
	RowIndex() ([]colstore.Segment, error)
}

// SegmentFeatures bounds the features of a segment.
const SegmentFeatures = 1 << 19

// An IndexReader reads those segments. Each method is as that of a [colstore.Reader].
type IndexReader interface {
	AddRows(g *colstore.Segment, rows []int, factors, sums []float32) error
	Hold(g *colstore.Segment) error
}
