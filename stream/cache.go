package stream

import (
	"context"
	"sync/atomic"

	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A cache keeps the first chunks that sweeps read, for as long as it has room. The zero
// cache keeps none.
type cache struct {
	slots   []slot
	storage []byte
	used    atomic.Int64 // goes on counting beyond the storage
}

// A slot is claimed by the one sweep that is to fill it, and is filled once chunk is set.
type slot struct {
	chunk           dict.Chunk
	claimed, filled atomic.Bool
}

func (c *cache) allocate(bytes int64, chunks int) {
	if bytes > 0 {
		c.slots = make([]slot, chunks)
		c.storage = kernel.Bytes(make([]uint64, bytes/8))
		kernel.Huge(c.storage, true)
	}
}

func (c *cache) release() { kernel.Huge(c.storage, false) }

// get returns the i-th chunk if it is kept, and otherwise from the Reader.
func (c *cache) get(r dict.Reader, i, end int) (dict.Chunk, error) {
	if c.slots != nil && c.slots[i].filled.Load() {
		return c.slots[i].chunk, nil
	}
	return r.Chunk(i, end)
}

// fill is get for a sweep, which also keeps the chunk if it can.
func (c *cache) fill(ctx context.Context, r dict.Reader, i, end int) (dict.Chunk, error) {
	chunk, err := c.get(r, i, end)
	if err != nil || c.slots == nil || c.slots[i].claimed.Load() || c.slots[i].claimed.Swap(true) {
		return chunk, err
	}
	bytes := int64(chunk.Bytes())
	used := c.used.Add(bytes)
	if used > int64(len(c.storage)) {
		return chunk, nil
	}
	if chunk, err = chunk.Clone(ctx, c.storage[used-bytes:]); err != nil {
		return nil, err
	}
	c.slots[i].chunk = chunk
	c.slots[i].filled.Store(true)
	return chunk, nil
}
