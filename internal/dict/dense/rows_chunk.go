package dense

import (
	"context"
	"slices"

	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
)

func (a *byRows[T]) chunk(span dict.Span, r *reader) dict.Chunk { return rowChunk[T]{a, span, r} }

// A rowChunk is features that are read a tile at a time, and may be far larger than memory.
type rowChunk[T value] struct {
	array  *byRows[T]
	span   dict.Span
	reader *reader
}

func (c rowChunk[T]) Span() dict.Span { return c.span }
func (c rowChunk[T]) Bytes() int      { return cloneBytes[T](c.span, c.array.rows) }

func (c rowChunk[T]) Multiply(ctx context.Context, sweep *kernel.Sweep) error {
	together := sumsBytes / (8 * c.span.Count)
	out := sweep.Out
	for vectors := range slices.Chunk(sweep.Each(), together) {
		sums, err := c.products(ctx, vectors, sweep.Workers)
		if err != nil {
			return err
		}
		for v := range vectors {
			kernel.Convert(out[v], 1/sweep.Unit, sums[v*c.span.Count:][:c.span.Count])
		}
		out = out[len(vectors):]
	}
	return nil
}

// products returns those with one vector after another. They are summed in float64, whose
// rounding is far within a sweep's bound.
func (c rowChunk[T]) products(ctx context.Context, vectors [][]float32, workers int) ([]float64, error) {
	a, count := c.array, c.span.Count
	t := a.tiling(c.span)
	sums := make([][]float64, partsFor(workers, t.count, int64(c.Bytes())))
	err := inParts(len(sums), t.count, func(part, from, to int) error {
		own := c.reader
		if part > 0 {
			own = new(reader)
			defer func() { c.reader.read.Add(own.BytesRead()) }()
		}
		own.sums = kernel.Zeroed(own.sums, len(vectors)*count)
		sums[part] = own.sums
		return a.eachChecked(ctx, own, t, from, to, func(block tile[T]) {
			for v, vector := range vectors {
				kernel.AddRows(own.sums[v*count:][:count], block.values, t.stride, vector[block.top:][:block.rows])
			}
		})
	})
	for _, part := range sums[1:] {
		kernel.Axpy(1, part, sums[0])
	}
	return sums[0], err
}

func (c rowChunk[T]) Gather(ctx context.Context, features []int, columns []kernel.Column) error {
	if err := c.array.expectGathers(ctx, c.reader, c.span, 1, len(features)); err != nil {
		return err
	}
	values := make([][]T, len(features))
	for k := range values {
		values[k] = make([]T, c.array.rows)
		columns[k] = columnOf(values[k])
	}
	return c.array.transpose(ctx, c.reader, features, func(k int) []T { return values[k] })
}

// load reads some of the chunk's features into storage.
func (c rowChunk[T]) load(ctx context.Context, span dict.Span, storage []T) (block[T], error) {
	b, features := newBlock(span, c.array.rows, storage), make([]int, span.Count)
	for k := range features {
		features[k] = span.First + k
	}
	return b, c.array.transpose(ctx, c.reader, features, b.column)
}

func (c rowChunk[T]) Clone(ctx context.Context, storage []byte) (dict.Chunk, error) {
	return c.load(ctx, c.span, kernel.View[T](storage))
}

func (c rowChunk[T]) Each(ctx context.Context, visit func(int, kernel.Column)) error {
	a := c.array
	if err := a.expectGathers(ctx, c.reader, c.span, divideUp(c.span.Count, a.together), a.together); err != nil {
		return err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.transposed = kernel.Resize(a.transposed, a.transposedValues())
	for first, end := c.span.First, c.span.First+c.span.Count; first < end; first += a.together {
		b, err := c.load(ctx, dict.Span{First: first, Count: min(a.together, end-first)}, a.transposed)
		if err == nil {
			err = b.Each(ctx, visit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
