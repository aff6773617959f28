package stream

import (
	"context"
	"sync"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
)

// A mapper is one call of Map.
type mapper struct {
	newFunc func() func(int, colstore.Column, []float32)
	funcs   sync.Map // for each worker
}

// apply maps a chunk's features.
func (m *mapper) apply(ctx context.Context, w *worker, c dict.Chunk, out []*Array) error {
	own, ok := m.funcs.Load(w)
	if !ok {
		own = m.newFunc()
		m.funcs.Store(w, own)
	}
	compute := own.(func(int, colstore.Column, []float32))
	features, results := c.Span(), make([]float32, len(out))
	w.open(features, out)
	err := c.Each(ctx, func(j int, column colstore.Column) {
		compute(j, column, results)
		for v, result := range results {
			w.sweep.Out[v][j-features.First] = result
		}
	})
	if err != nil {
		return err
	}
	return w.commit(features, out)
}
