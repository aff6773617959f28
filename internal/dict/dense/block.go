package dense

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A block is a dict.Chunk in memory: whole columns, one after another.
type block[T value] struct {
	span   dict.Span
	rows   int
	values []T
}

func newBlock[T value](span dict.Span, rows int, storage []T) block[T] {
	return block[T]{span, rows, storage[:span.Count*rows]}
}

// column returns the values of the block's k-th feature.
func (b block[T]) column(k int) []T { return b.values[k*b.rows : (k+1)*b.rows : (k+1)*b.rows] }

func (b block[T]) Span() dict.Span { return b.span }
func (b block[T]) Bytes() int      { return cloneBytes[T](b.span, b.rows) }

func (b block[T]) Multiply(ctx context.Context, sweep *kernel.Sweep) error {
	parts := partsFor(sweep.Workers, b.span.Count, int64(b.Bytes()))
	return inParts(parts, b.span.Count, func(part, from, to int) error {
		own := sweep
		if part > 0 {
			own = &kernel.Sweep{Vectors: sweep.Vectors, Out: sweep.Out}
		}
		for k := from; k < to; k++ {
			kernel.SweepDense(own, k, 1, b.column(k))
		}
		return ctx.Err()
	})
}

func (b block[T]) Gather(_ context.Context, features []int, columns []kernel.Column) error {
	for k, j := range features {
		columns[k] = columnOf(b.column(j - b.span.First))
	}
	return nil
}

func (b block[T]) Each(_ context.Context, visit func(int, kernel.Column)) error {
	for k := range b.span.Count {
		visit(b.span.First+k, columnOf(b.column(k)))
	}
	return nil
}

func (b block[T]) Clone(_ context.Context, storage []byte) (dict.Chunk, error) {
	clone := newBlock(b.span, b.rows, kernel.View[T](storage))
	copy(clone.values, b.values)
	return clone, nil
}

// partBytes are enough work to repay starting a goroutine.
const partBytes = 512 << 10

// partsFor returns how many workers should share so many items, of these bytes in all.
func partsFor(workers, items int, bytes int64) int {
	return max(1, int(min(int64(workers), int64(items), bytes/partBytes)))
}

// inParts cuts items into equal ranges, and works on those side by side. A fixed cut keeps
// the rounding repeatable.
func inParts(parts, items int, work func(part, from, to int) error) error {
	if parts == 1 {
		return work(0, 0, items)
	}
	var group errgroup.Group
	for part := range parts {
		group.Go(func() error { return work(part, part*items/parts, (part+1)*items/parts) })
	}
	return group.Wait()
}
