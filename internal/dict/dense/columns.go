package dense

import (
	"context"

	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
)

// byColumns is the order of an array whose columns lie one after another.
type byColumns[T value] struct {
	array[T]
	crcs []uint32 // of each feature
}

const (
	// blockBytes of columns are read at once, which stay in the second-level cache.
	blockBytes = 128 << 10
	// mostInBlock bounds the products of a block of very short columns.
	mostInBlock = 4096
)

func (a *byColumns[T]) width() int {
	return min(max(1, blockBytes/(a.rows*sizeOf[T]())), mostInBlock, a.features)
}

func (a *byColumns[T]) memory() (resident int64, largestChunk int) {
	return 4 * int64(a.features), a.width() * max(a.rows*sizeOf[T](), perFeature)
}

func (a *byColumns[T]) readCost(features int) float64 {
	reads := min(features, a.features)
	bytes := float64(reads) * float64(a.rows*a.size)
	sweep := a.perRead()*float64(divideUp(a.features, a.width())) + dict.PerByte*float64(a.bytes())
	return min(a.perRead()*float64(reads)+dict.PerByte*bytes, sweep)
}

func (a *byColumns[T]) scan(ctx context.Context, found func(int, float64, int)) (uint32, error) {
	a.crcs = make([]uint32, a.features)
	storage := make([]T, a.width()*a.rows)
	for i := 0; i*a.width() < a.features && ctx.Err() == nil; i++ {
		b := newBlock(spanOf(i, a.width(), a.features), a.rows, storage)
		if err := a.read(b.values, int64(b.span.First)*int64(a.rows)); err != nil {
			return 0, err
		}
		for k := range b.span.Count {
			var squares float64
			nonzeros := 0
			for _, v := range b.column(k) {
				squares += float64(v) * float64(v)
				nonzeros += isNonzero(float64(v))
			}
			a.crcs[b.span.First+k] = checksum(b.column(k))
			found(b.span.First+k, squares, nonzeros)
		}
	}
	return checksum(a.crcs), ctx.Err()
}

// load reads some columns into storage, and checks them.
func (a *byColumns[T]) load(r *reader, span dict.Span, storage []T) (block[T], error) {
	b := newBlock(span, a.rows, storage)
	r.read.Add(int64(len(b.values)) * int64(a.size))
	if err := a.read(b.values, int64(span.First)*int64(a.rows)); err != nil {
		return b, err
	}
	for k, crc := range a.crcs[span.First:][:span.Count] {
		if checksum(b.column(k)) != crc {
			return b, a.changed
		}
	}
	return b, nil
}

func (a *byColumns[T]) chunk(span dict.Span, r *reader) dict.Chunk { return columnChunk[T]{a, span, r} }

// A columnChunk is a block that has yet to be read.
type columnChunk[T value] struct {
	array  *byColumns[T]
	span   dict.Span
	reader *reader
}

func (c columnChunk[T]) Span() dict.Span { return c.span }
func (c columnChunk[T]) Bytes() int      { return cloneBytes[T](c.span, c.array.rows) }

func (c columnChunk[T]) load() (block[T], error) {
	return c.array.load(c.reader, c.span, buffer[T](c.reader, c.span.Count*c.array.rows))
}

func (c columnChunk[T]) Multiply(ctx context.Context, sweep *kernel.Sweep) error {
	b, err := c.load()
	if err != nil {
		return err
	}
	return b.Multiply(ctx, sweep)
}

func (c columnChunk[T]) Each(ctx context.Context, visit func(int, kernel.Column)) error {
	b, err := c.load()
	if err != nil {
		return err
	}
	return b.Each(ctx, visit)
}

func (c columnChunk[T]) Gather(_ context.Context, features []int, columns []kernel.Column) error {
	for k, j := range features {
		b, err := c.array.load(c.reader, dict.Span{First: j, Count: 1}, make([]T, c.array.rows))
		if err != nil {
			return err
		}
		columns[k] = columnOf(b.values)
	}
	return nil
}

func (c columnChunk[T]) Clone(_ context.Context, storage []byte) (dict.Chunk, error) {
	return c.array.load(c.reader, c.span, kernel.View[T](storage))
}
