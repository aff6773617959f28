package stream

import (
	"context"
	"errors"
	"sync"

	"github.com/dass-lasso/dass/colstore"
)

// Map sweeps once, exactly, and stores the numbers that a function computes
// from each feature in out. Every worker gets its own function from newFunc.
// It shares the sweep with other Clients, as Products does.
func (cl *Client) Map(ctx context.Context, out []*Array, newFunc func() func(feature int, c colstore.Column, results []float32)) error {
	if newFunc == nil {
		return errors.New("got no function to map the features with")
	}
	if err := cl.s.checkArrays(out); err != nil {
		return err
	}
	cl.Sweeps++
	return cl.sweep(&request{ctx: ctx, mapper: &mapper{newFunc: newFunc}, out: out})
}

// A mapper is one call of Map.
type mapper struct {
	newFunc func() func(int, colstore.Column, []float32)
	funcs   sync.Map // for each worker
}

// apply maps a chunk's features.
func (m *mapper) apply(w *worker, c *colstore.Chunk, out []*Array) error {
	own, ok := m.funcs.Load(w)
	if !ok {
		own = m.newFunc()
		m.funcs.Store(w, own)
	}
	compute, results := own.(func(int, colstore.Column, []float32)), make([]float32, len(out))
	w.open(c, out)
	for k := range c.Count {
		column, err := c.Column(k)
		if err != nil {
			return err
		}
		compute(c.First+k, column, results)
		for v, result := range results {
			w.spans[v][k] = result
		}
	}
	return w.commit(c, out)
}
