package stream

import (
	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
)

// Options say what a Streamer may use.
type Options struct {
	Workers int
	// Cache is the memory for decoded chunks, which the first sweep fills.
	Cache int64
	// RowIndex lets sparse vectors be swept through the store's row index.
	// HoldIndex also lets the index move into memory, once that pays.
	RowIndex, HoldIndex bool
	// Spill keeps Arrays in scratch files, in TempDir or the system's.
	Spill   bool
	TempDir string
	// Separate gives each Client sweeps of its own, so that none waits for another.
	// That suits cached chunks, and no more Clients than Workers.
	Separate bool
	// Progress, if not nil, is told of the chunks done in a sweep of the
	// columns. Any worker may call it.
	Progress func(done, total int)
}

const (
	// rowGroupBytes is a Reader's group of index records, with their cursors.
	rowGroupBytes = 160 << 10
	// perCachedChunk is a chunk apart from its buffers, and its place in the cache.
	perCachedChunk = 200
)

// CacheBytes returns the Options.Cache that holds all chunks of a store.
func CacheBytes(info colstore.Info) int64 {
	const padding = 4 * 8 // of a chunk's buffers
	return info.Decoded + padding*int64(info.Chunks)
}

// Memory returns what a Streamer with these options holds, apart from the
// Arrays of its callers, when at most this many vectors are swept at once.
func (o Options) Memory(info colstore.Info, vectors int) int64 {
	worker := dict.ReaderBytes(info) + kernel.SweepBytes(vectors)
	shared := kernel.VectorsBytes(info.Rows, vectors, !info.Dense)
	if o.Cache > 0 {
		shared += o.Cache + perCachedChunk*int64(info.Chunks)
	}
	arrays := int64(1)
	if o.RowIndex && info.IndexBytes > 0 {
		segment := 4 * int64(min(info.Features, dict.SegmentFeatures))
		worker += segment + rowGroupBytes
		if o.Spill {
			shared += segment * int64(vectors)
		}
		shared += info.IndexResident + 4*int64(info.Rows)
		arrays++
		if o.HoldIndex {
			shared += info.IndexBytes
		}
	}
	if o.Spill {
		worker += 4 * int64(dict.WidestChunk(info)) * int64(vectors)
		arrays = 0
	}
	return int64(max(o.Workers, 1))*worker + shared + arrays*4*int64(info.Features)
}
