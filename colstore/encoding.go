package colstore

import (
	"github.com/apache/arrow/go/v15/arrow"

	"github.com/dass-lasso/dass/internal/kernel"
)

// An encoding is one way in which a chunk holds its features. The rest of the package
// frames, checks, compresses and caches chunks without knowing which they have.
type encoding interface {
	// version is the first format version that has the encoding.
	version() int
	// name returns what tells a file from a part's others.
	name(f chunkFile) string
	schema(f chunkFile, rows int) *arrow.Schema
	// decode fills in a chunk's buffers, and reports whether they are sound.
	decode(c *Chunk, b *batch) bool

	// These do the work of the Chunk's methods. The index is that of Chunk.Rows.
	column(c *Chunk, k int, index []uint32) Column
	singles(c *Chunk, k int, factor float64, buf []float32) []float32
	multiply(c *Chunk, s *kernel.Sweep) error
}

// ownEncodings has the kinds of values that are not plain numbers.
var ownEncodings = map[kind]encoding{calls: variants{}}

func (f chunkFile) encoding() encoding {
	if own := ownEncodings[f.Values]; own != nil {
		return own
	}
	return numberLists{}
}

// A pendingChunk collects the features of a chunk that is being written, in one encoding.
type pendingChunk interface {
	// bytes returns their decoded size.
	bytes() int
	// encode adds all but the features' numbers to the writer's batch.
	encode(c *chunkWriter) chunkFile
	reset()
}
