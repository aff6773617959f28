package stream

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/dass-lasso/dass/colstore"
)

// gatherSorted is gather where the size of a column is known. It takes the features that
// fit in ascending order, and so reads no chunk twice.
func (s *Streamer) gatherSorted(ctx context.Context, features []int, limit int64) ([]colstore.Column, int64, error) {
	fit := max(1, limit/s.source.ColumnBytes())
	features = features[:min(int64(len(features)), fit)]
	sorted := slices.Compact(slices.Sorted(slices.Values(features)))
	gathered, bytes, err := s.gather(ctx, sorted, math.MaxInt64)
	if err != nil {
		return nil, bytes, err
	}
	columns := make([]colstore.Column, len(features))
	for k, j := range features {
		at, _ := slices.BinarySearch(sorted, j)
		columns[k] = gathered[at]
	}
	return columns, bytes, nil
}

// gather is Client.Gather. It also returns the bytes that it read.
func (s *Streamer) gather(ctx context.Context, features []int, limit int64) ([]colstore.Column, int64, error) {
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
	workers := max(1, min(s.share(), int(s.GatherCost(len(features))/worthAWorker)))
	bytes, err := s.workers.run(ctx, workers, func(ctx context.Context, w *worker, _ int) error {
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
	return columns[:next], bytes, err
}
