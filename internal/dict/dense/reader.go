package dense

import (
	"context"
	"sync/atomic"

	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
)

// An order reads an array whose rows, or whose columns, lie one after another.
type order interface {
	// width is the number of features in every chunk but the last.
	width() int
	// scan makes the first pass. It takes the checksums, and tells of each feature in turn.
	// It returns a digest of the features' checksums.
	scan(ctx context.Context, found func(j int, squares float64, nonzeros int)) (digest uint32, err error)
	// memory returns what the order holds, and what Info.LargestChunk must be.
	memory() (resident int64, largestChunk int)
	readCost(features int) float64
	chunk(span dict.Span, r *reader) dict.Chunk
}

// A reader is a dict.Reader. Its chunks read nothing until they are used.
type reader struct {
	order    order
	features int
	storage  []uint64
	sums     []float64
	read     atomic.Int64 // bytes, which a chunk's goroutines add to
}

func (r *reader) BytesRead() int64 { return r.read.Load() }

func (r *reader) Chunk(i, _ int) (dict.Chunk, error) {
	width := r.order.width()
	if chunks := divideUp(r.features, width); i < 0 || i >= chunks {
		return nil, kernel.OutOfRange("chunk", i, chunks)
	}
	return r.order.chunk(spanOf(i, width, r.features), r), nil
}

// buffer returns n values, which are valid until it is next called for the reader.
func buffer[T value](r *reader, n int) []T {
	r.storage = kernel.Resize(r.storage, divideUp(n*sizeOf[T](), 8))
	return kernel.View[T](kernel.Bytes(r.storage))[:n]
}

func spanOf(chunk, width, features int) dict.Span {
	return dict.Span{First: chunk * width, Count: min(width, features-chunk*width)}
}

func divideUp(a, b int) int { return (a + b - 1) / b }

// cloneBytes returns the storage of a block of these features.
func cloneBytes[T value](span dict.Span, rows int) int {
	return 8 * divideUp(span.Count*rows*sizeOf[T](), 8)
}

// perFeature is the least that a feature must add to Info.LargestChunk, for dict.WidestChunk.
const perFeature = 20
