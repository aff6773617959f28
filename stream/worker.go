package stream

import (
	"context"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A worker is the buffers that one goroutine sweeps with.
type worker struct {
	dict.Reader
	sweep   kernel.Sweep
	sums    []float32   // of the row index
	buffers [][]float32 // for Arrays that are in files
}

func (w *worker) indexReader() dict.IndexReader { return w.Reader.(dict.IndexReader) }

// open points the sweep's Out at the features' place in each Array, and commit stores it.
func (w *worker) open(features dict.Span, out []*Array) {
	w.sweep.Out = w.sweep.Out[:0]
	for v, a := range out {
		if v == len(w.buffers) {
			w.buffers = append(w.buffers, nil)
		}
		w.sweep.Out = append(w.sweep.Out, a.span(features.First, features.Count, &w.buffers[v]))
	}
}

func (w *worker) commit(features dict.Span, out []*Array) error {
	for v, a := range out {
		if err := a.write(features.First, w.sweep.Out[v]); err != nil {
			return err
		}
	}
	return nil
}

// A pool holds the workers that are not in use.
type pool chan *worker

func newPool(source dict.Source, workers int) pool {
	p := make(pool, workers)
	for range workers {
		p <- &worker{Reader: source.NewReader()}
	}
	return p
}

// run runs task on n goroutines, each with a worker, and adds the bytes that they read to *read.
func (p pool) run(ctx context.Context, n int, read *int64, task func(ctx context.Context, w *worker, i int) error) error {
	var bytes atomic.Int64
	defer func() { *read += bytes.Load() }()
	run := func(ctx context.Context, i int) error {
		w := <-p
		defer func() { p <- w }()
		before := w.BytesRead()
		defer func() { bytes.Add(w.BytesRead() - before) }()
		return task(ctx, w, i)
	}
	if n == 1 {
		return run(ctx, 0)
	}
	g, ctx := errgroup.WithContext(ctx)
	for i := range n {
		g.Go(func() error { return run(ctx, i) })
	}
	return g.Wait()
}
