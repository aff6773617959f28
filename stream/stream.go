package stream

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A Streamer serves sweeps over one store.
type Streamer struct {
	// Norms holds an upper bound on each feature's norm, divided by Unit.
	// Products are in the same unit, which keeps them within float32's range.
	Norms *Array
	Unit  float64

	source  dict.Source
	info    colstore.Info
	opt     Options
	workers pool
	cache   cache
	index   *rowIndex // nil unless there is one to use

	queue     queue
	lastBatch atomic.Int64 // the requests in the last sweep of the columns
	vectors   kernel.Vectors
}

// New returns a Streamer, which must be closed.
func New(ctx context.Context, store *colstore.Store, opt Options) (*Streamer, error) {
	if store == nil {
		return nil, errors.New("got no store to stream")
	}
	return FromSource(ctx, dict.FromStore(store), opt)
}

// FromSource is New for any dictionary.
//
// Deprecated: It serves only dass's own packages. Use [New].
func FromSource(ctx context.Context, source dict.Source, opt Options) (*Streamer, error) {
	if source == nil {
		return nil, errors.New("got no source to stream")
	}
	opt.Workers = max(opt.Workers, 1)
	s := &Streamer{Unit: 1, source: source, info: source.Info(), opt: opt, workers: newPool(source, opt.Workers)}
	s.cache.allocate(opt.Cache, s.info.Chunks)
	if indexed, ok := source.(dict.Indexed); ok && opt.RowIndex && s.info.IndexBytes > 0 {
		s.index = &rowIndex{source: indexed, rows: s.info.Rows}
	}
	if err := s.loadNorms(ctx); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// NewArray returns an Array of zeros, which must be closed.
func (s *Streamer) NewArray(ctx context.Context) (*Array, error) {
	if s.opt.Spill {
		return newScratchArray(ctx, s.opt.TempDir, s.info.Features)
	}
	return &Array{data: make([]float32, s.info.Features), size: s.info.Features}, nil
}

// While the largest norm is within a factor of maxPlainNorm of 1, products are far
// from the limits of float32, and Unit stays 1.
const maxPlainNorm = 1e8

func (s *Streamer) loadNorms(ctx context.Context) (err error) {
	if s.Norms, err = s.NewArray(ctx); err != nil {
		return err
	}
	if s.index != nil {
		if s.index.scales, err = s.NewArray(ctx); err != nil {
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
		if err := s.Norms.write(first, span); err != nil || s.index == nil {
			return err
		}
		span = s.index.scales.span(first, len(scales), &buf)
		for k, scale := range scales {
			span[k] = float32(scale * factor)
		}
		return cmp.Or(s.index.scales.write(first, span), ctx.Err())
	}
	if err := s.source.Norms(load); err != nil || largest == 0 || largest > 1/maxPlainNorm && largest < maxPlainNorm {
		return err
	}
	s.Unit = largest
	return s.source.Norms(load)
}

// Close releases the Streamer's scratch files, and the index if it is in memory.
func (s *Streamer) Close() {
	s.cache.release()
	s.index.release()
	s.Norms.Close()
}

// share returns how many workers are a Client's due.
func (s *Streamer) share() int {
	return max(1, s.opt.Workers/max(1, s.queue.busyClients()))
}

// workersFor returns how many of those are worth starting for work of this cost.
func (s *Streamer) workersFor(cost float64) int {
	return max(1, min(s.share(), int(cost/worthAWorker)))
}
