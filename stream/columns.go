package stream

import (
	"context"
	"sync/atomic"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
)

// sweepColumns serves a batch, under the first of its contexts that has not ended. It adds
// the bytes that it read to *read.
func (s *Streamer) sweepColumns(l *kernel.Vectors, workers int, batch []*request, read *int64) error {
	var vectors []colstore.Column
	var out []*Array
	var mapping []*request
	ctx := batch[0].ctx
	for _, r := range batch {
		if r.mapper != nil {
			mapping = append(mapping, r)
		} else {
			vectors, out = append(vectors, r.vectors...), append(out, r.out...)
		}
		if ctx.Err() != nil {
			ctx = r.ctx
		}
	}
	l.Unit = s.Unit
	l.Load(vectors, s.info.Rows, s.source.RowScale(), !s.info.Dense)
	return s.eachChunk(ctx, workers, read, func(ctx context.Context, w *worker, c dict.Chunk) error {
		for _, r := range mapping {
			if err := r.mapper.apply(ctx, w, c, r.out); err != nil {
				return err
			}
		}
		if len(vectors) == 0 {
			return nil
		}
		features := c.Span()
		w.open(features, out)
		w.sweep.Vectors = l
		if err := c.Multiply(ctx, &w.sweep); err != nil {
			return err
		}
		return w.commit(features, out)
	})
}

// A worker takes neighbouring chunks in one turn, so that it can read ahead. Turns
// are short enough that workers finish together, and see a cancellation soon.
const turnsPerWorker, turnBytes = 8, 1 << 20

// eachChunk has the workers visit the chunks, a few neighbours at a time.
func (s *Streamer) eachChunk(ctx context.Context, workers int, read *int64, visit func(context.Context, *worker, dict.Chunk) error) error {
	var next atomic.Int64
	chunks := s.info.Chunks
	step := min(max(chunks/(turnsPerWorker*s.opt.Workers), 1), max(turnBytes/s.info.LargestChunk, 1))
	return s.workers.run(ctx, min(workers, chunks), read, func(ctx context.Context, w *worker, _ int) error {
		w.sweep.Workers = max(1, workers/chunks)
		for ctx.Err() == nil {
			from := int(next.Add(int64(step))) - step
			if from >= chunks {
				return nil
			}
			to := min(from+step, chunks)
			for i := from; i < to; i++ {
				c, err := s.cache.fill(ctx, w.Reader, i, to)
				if err == nil {
					err = visit(ctx, w, c)
				}
				if err != nil {
					return err
				}
			}
			if s.opt.Progress != nil {
				s.opt.Progress(to, chunks)
			}
		}
		return ctx.Err()
	})
}

// serve sweeps, on the caller's goroutine, for as long as a batch is ready. It
// must follow each change to the queue that may complete one.
func (s *Streamer) serve() {
	for {
		batch := s.queue.takeBatch()
		if batch == nil {
			return
		}
		s.lastBatch.Store(int64(len(batch)))
		var bytes int64
		err := s.sweepColumns(&s.vectors, s.opt.Workers, batch, &bytes)
		s.queue.endBatch()
		for _, r := range batch {
			r.bytes = bytes / int64(len(batch))
			r.err = err
			close(r.done)
		}
	}
}
