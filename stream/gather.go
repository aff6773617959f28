package stream

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
)

// Gather reads the first of the features, exactly, and goes on until it has
// them all or has limit bytes. It is fastest when the features ascend.
func (cl *Client) Gather(ctx context.Context, features []int, limit int64) ([]colstore.Column, error) {
	if err := kernel.CheckFeatures(features, cl.s.info.Features); err != nil {
		return nil, err
	}
	each := cl.s.source.ColumnBytes()
	if each == 0 {
		return cl.gather(ctx, features, limit)
	}
	// It is known which features fit. Taken in ascending order, they have no chunk read twice.
	features = features[:min(int64(len(features)), max(1, limit/each))]
	sorted := slices.Compact(slices.Sorted(slices.Values(features)))
	gathered, err := cl.gather(ctx, sorted, math.MaxInt64)
	if err != nil {
		return nil, err
	}
	columns := make([]colstore.Column, len(features))
	for k, j := range features {
		at, _ := slices.BinarySearch(sorted, j)
		columns[k] = gathered[at]
	}
	return columns, nil
}

// gather reads the features in the order given, until they have taken limit bytes.
func (cl *Client) gather(ctx context.Context, features []int, limit int64) ([]colstore.Column, error) {
	s := cl.s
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
		from, chunk = next, s.source.ChunkOf(features[next])
		for next++; next < len(features) && s.source.ChunkOf(features[next]) == chunk; {
			next++
		}
		return from, next, chunk
	}
	err := s.workers.run(ctx, s.workersFor(s.GatherCost(len(features))), &cl.BytesRead, func(ctx context.Context, w *worker, _ int) error {
		for spent := int64(0); ctx.Err() == nil; {
			from, to, chunk := claim(spent)
			if from == to {
				return nil
			}
			c, err := s.cache.get(w.Reader, chunk, chunk)
			if err == nil {
				err = c.Gather(ctx, features[from:to], columns[from:to])
			}
			if err != nil {
				return err
			}
			spent = 0
			for k := from; k < to; k++ {
				spent += columns[k].Bytes()
			}
		}
		return ctx.Err()
	})
	return columns[:next], err
}
