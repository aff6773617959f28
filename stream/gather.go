package stream

import (
	"context"
	"sync"

	"github.com/dass-lasso/dass/colstore"
)

// Gather reads the first of the features, exactly, and goes on until it has
// them all or has limit bytes. It is fastest when the features ascend.
func (cl *Client) Gather(ctx context.Context, features []int, limit int64) ([]colstore.Column, error) {
	s := cl.s
	if err := s.checkFeatures(features); err != nil {
		return nil, err
	}
	columns := make([]colstore.Column, len(features))
	var mu sync.Mutex
	next := 0
	// claim hands out the next features that share a chunk.
	claim := func(spent int64) (from, to, chunk int) {
		mu.Lock()
		defer mu.Unlock()
		limit -= spent
		if next == len(features) || limit <= 0 && next > 0 {
			return 0, 0, 0
		}
		from, chunk = next, s.store.ChunkOf(features[next])
		for next++; next < len(features) && s.store.ChunkOf(features[next]) == chunk; {
			next++
		}
		return from, next, chunk
	}
	workers := max(1, min(s.share(), int(s.GatherCost(len(features))/worthAWorker)))
	bytes, err := s.parallel(ctx, workers, func(ctx context.Context, w *worker, _ int) error {
		for spent := int64(0); ctx.Err() == nil; {
			from, to, chunk := claim(spent)
			if from == to {
				return nil
			}
			c, err := s.chunk(w, chunk, chunk)
			spent = 0
			for k := from; k < to && err == nil; k++ {
				columns[k], err = c.Column(features[k] - c.First)
				spent += columns[k].Bytes()
			}
			if err != nil {
				return err
			}
		}
		return ctx.Err()
	})
	cl.BytesRead += bytes
	return columns[:next], err
}
