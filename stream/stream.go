// Package stream sweeps over a store with a pool of workers. It computes the
// inner products of every feature with a few vectors, quickly and with a
// proven error, and it gathers chosen features exactly.
//
// Each job joins as a Client. Sweeps over the columns wait until every Client
// wants one, and then serve the whole batch from the same decoded chunks.
package stream

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/dass-lasso/dass/colstore"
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

// segmentFeatures bounds the features of a segment of the row index.
const segmentFeatures = 1 << 19

// These are for Memory.
const (
	// workerBytes is a worker's buffers of fixed size, such as its read-ahead.
	workerBytes = 384 << 10
	// rowGroupBytes is a Reader's group of index records, with their cursors.
	rowGroupBytes = 160 << 10
	// perCachedChunk is a Chunk apart from its buffers.
	perCachedChunk = 192
	// leastFeatureBytes is what a feature of zeros takes in a chunk.
	leastFeatureBytes = 20
	// perVariant is a kernel.Calls, in a list that grows.
	perVariant = 80
)

// CacheBytes returns the Options.Cache that holds all chunks of a store.
func CacheBytes(info colstore.Info) int64 {
	const padding = 4 * 8 // of a chunk's buffers
	return info.Decoded + padding*int64(info.Chunks)
}

// Memory returns what a Streamer with these options holds, apart from the
// Arrays of its callers, when at most this many vectors are swept at once.
func (o Options) Memory(info colstore.Info, vectors int) int64 {
	n, chunk := int64(info.Rows), int64(info.LargestChunk)
	worker := workerBytes + 4*chunk + 16*int64(info.Longest)
	shared := 8*int64(info.Chunks) + 4*n*int64(vectors)
	if o.Cache > 0 {
		shared += o.Cache + perCachedChunk*int64(info.Chunks)
	}
	if !info.Dense && vectors >= interleaveFrom {
		shared += 4 * n * int64(vectors+kernel.Lanes-1)
	}
	if info.Genotypes {
		variants := chunk/int64(kernel.PackedBytes(info.Rows)) + 1
		worker += variants * (perVariant + 8*int64(vectors))
	}
	arrays := int64(1)
	if o.RowIndex && info.IndexBytes > 0 {
		segment := 4 * int64(min(info.Features, segmentFeatures))
		worker += segment + rowGroupBytes
		if o.Spill {
			shared += segment * int64(vectors)
		}
		shared += info.IndexResident + 4*n
		arrays++
		if o.HoldIndex {
			shared += info.IndexBytes
		}
	}
	if o.Spill {
		worker += chunk / (leastFeatureBytes / 4) * int64(vectors) // a float32 for each feature
		arrays = 0
	}
	return int64(max(o.Workers, 1))*worker + shared + arrays*4*int64(info.Features)
}

// A Streamer serves sweeps over one store.
type Streamer struct {
	// Norms holds an upper bound on each feature's norm, divided by Unit.
	// Products are in the same unit, which keeps them within float32's range.
	Norms *Array
	Unit  float64

	store   *colstore.Store
	info    colstore.Info
	opt     Options
	workers chan *worker
	scales  *Array // for the row index

	loadIndex sync.Once
	segments  []colstore.Segment
	rowCost   []float32
	indexErr  error
	indexRead atomic.Int64 // bytes so far

	cache    []atomic.Pointer[colstore.Chunk]
	slab     []byte        // the cached chunks' storage
	claimed  []atomic.Bool // by the sweep that is to cache each chunk
	slabUsed atomic.Int64

	queue     queue
	lastBatch atomic.Int64 // the requests in the last sweep of the columns
	lanes     lanes
}

// A worker is the buffers that one goroutine sweeps with.
type worker struct {
	*colstore.Reader
	rows    []uint32
	values  []float32
	sums    []float32
	spans   [][]float32
	buffers [][]float32
	// These serve chunks of genotypes.
	variants []kernel.Calls
	products []float64
}

// New returns a Streamer, which must be closed.
func New(ctx context.Context, store *colstore.Store, opt Options) (*Streamer, error) {
	if store == nil {
		return nil, errors.New("got no store to stream")
	}
	opt.Workers = max(opt.Workers, 1)
	s := &Streamer{Unit: 1, store: store, info: store.Info(), opt: opt, workers: make(chan *worker, opt.Workers)}
	s.opt.RowIndex = opt.RowIndex && s.info.IndexBytes > 0
	for range opt.Workers {
		s.workers <- &worker{Reader: store.NewReader()}
	}
	s.cache = make([]atomic.Pointer[colstore.Chunk], s.info.Chunks)
	if opt.Cache > 0 {
		s.slab, s.claimed = kernel.Bytes(make([]uint64, opt.Cache/8)), make([]atomic.Bool, s.info.Chunks)
		kernel.Huge(s.slab, true)
	}
	if err := s.loadNorms(ctx); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// While the largest norm is within a factor of maxPlainNorm of 1, products are far
// from the limits of float32, and Unit stays 1.
const maxPlainNorm = 1e8

func (s *Streamer) loadNorms(ctx context.Context) (err error) {
	if s.Norms, err = s.NewArray(ctx); err != nil {
		return err
	}
	if s.opt.RowIndex {
		if s.scales, err = s.NewArray(ctx); err != nil {
			return err
		}
	}
	var largest float64
	var buf []float32
	load := func(first int, norms, scales []float64) error {
		span, factor := s.Norms.span(first, len(norms), &buf), 1/s.Unit
		for k, norm := range norms {
			span[k] = Above(norm * factor)
			if norm > largest {
				largest = norm
			}
		}
		if err := s.Norms.write(first, span); err != nil || s.scales == nil {
			return err
		}
		span = s.scales.span(first, len(scales), &buf)
		for k, scale := range scales {
			span[k] = float32(scale * factor)
		}
		return cmp.Or(s.scales.write(first, span), ctx.Err())
	}
	if err := s.store.Norms(load); err != nil || largest == 0 || largest > 1/maxPlainNorm && largest < maxPlainNorm {
		return err
	}
	s.Unit = largest
	return s.store.Norms(load)
}

const (
	// unitRoundoff is the largest relative error in rounding to float32.
	unitRoundoff = 0x1p-24
	// leastBound is so far above float32's least normal number, about 1e-38, that
	// the rounding error allowed for it covers whatever underflows in a product.
	leastBound = 1e-25
)

// Above returns a float32 that is at least v ≥ 0. It is 0 only if v is, and is
// otherwise far enough from 0 to cover any underflow in a product.
//
// Deprecated: It serves only dass's own packages. Use [math.Nextafter32] to round up.
func Above(v float64) float32 {
	if v > 0 && v < leastBound {
		return leastBound
	}
	return float32(v * (1 + 2*unitRoundoff))
}

// Close releases the Streamer's scratch files, and the index if it is in memory.
func (s *Streamer) Close() {
	kernel.Huge(s.slab, false)
	for g := range s.segments {
		s.segments[g].Release()
	}
	s.Norms.Close()
	s.scales.Close()
}

// parallel runs task on n goroutines, each with a worker's buffers, and returns
// the bytes that they read.
func (s *Streamer) parallel(ctx context.Context, n int, task func(ctx context.Context, w *worker, i int) error) (int64, error) {
	var bytes atomic.Int64
	run := func(ctx context.Context, i int) error {
		w := <-s.workers
		defer func() { s.workers <- w }()
		w.BytesRead = 0
		defer func() { bytes.Add(w.BytesRead) }()
		return task(ctx, w, i)
	}
	if n == 1 {
		err := run(ctx, 0)
		return bytes.Load(), err
	}
	g, ctx := errgroup.WithContext(ctx)
	for i := range n {
		g.Go(func() error { return run(ctx, i) })
	}
	err := g.Wait()
	return bytes.Load(), err
}

// chunk returns a chunk from the cache, or reads it and perhaps those before end.
func (s *Streamer) chunk(w *worker, i, end int) (*colstore.Chunk, error) {
	if c := s.cache[i].Load(); c != nil {
		return c, nil
	}
	c, err := w.ChunkAhead(i, end)
	if err == nil && end > i && s.opt.Cache > 0 && s.claimed[i].CompareAndSwap(false, true) { // only sweeps fill the cache
		if used := s.slabUsed.Add(int64(c.Bytes())); used <= int64(len(s.slab)) {
			c = c.Clone(s.slab[used-int64(c.Bytes()):])
			s.cache[i].Store(c)
		}
	}
	return c, err
}

// A worker takes neighbouring chunks in one turn, so that it can read ahead. Turns
// are short enough that workers finish together, and see a cancellation soon.
const turnsPerWorker, turnBytes = 8, 1 << 20

// eachChunk has all workers visit the chunks, a few neighbours at a time.
func (s *Streamer) eachChunk(ctx context.Context, workers int, visit func(*worker, *colstore.Chunk) error) (int64, error) {
	var next atomic.Int64
	step := min(max(s.info.Chunks/(turnsPerWorker*s.opt.Workers), 1), max(turnBytes/s.info.LargestChunk, 1))
	return s.parallel(ctx, min(workers, s.info.Chunks), func(ctx context.Context, w *worker, _ int) error {
		for ctx.Err() == nil {
			from := int(next.Add(int64(step))) - step
			if from >= s.info.Chunks {
				return nil
			}
			for i := from; i < min(from+step, s.info.Chunks); i++ {
				c, err := s.chunk(w, i, from+step)
				if err == nil {
					err = visit(w, c)
				}
				if err != nil {
					return err
				}
			}
			if s.opt.Progress != nil {
				s.opt.Progress(min(from+step, s.info.Chunks), s.info.Chunks)
			}
		}
		return ctx.Err()
	})
}

// open points w.spans at the chunk's place in each Array, and commit stores them.
func (w *worker) open(c *colstore.Chunk, out []*Array) {
	w.spans = w.spans[:0]
	for v, a := range out {
		if v == len(w.buffers) {
			w.buffers = append(w.buffers, nil)
		}
		w.spans = append(w.spans, a.span(c.First, c.Count, &w.buffers[v]))
	}
}

func (w *worker) commit(c *colstore.Chunk, out []*Array) error {
	for v, a := range out {
		if err := a.write(c.First, w.spans[v]); err != nil {
			return err
		}
	}
	return nil
}

// roundoff bounds the error of a float32 inner product whose sums have at most
// this many terms, relative to the norms of both sides (Higham, Accuracy and
// Stability of Numerical Algorithms, §3.1).
func roundoff(terms int) float64 {
	const conversions = 16 // covers the roundings of values and scales to float32
	u := float64(terms+conversions) * unitRoundoff
	if u >= 0.5 { // the bound would be 1 or more, which says nothing
		return math.Inf(1)
	}
	return u / (1 - u)
}
