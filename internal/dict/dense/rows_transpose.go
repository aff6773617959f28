package dense

import (
	"context"

	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
)

// transpose reads ascending features of one chunk into columns, and checks them. It reads
// nothing twice.
func (a *byRows[T]) transpose(ctx context.Context, r *reader, features []int, column func(k int) []T) error {
	if len(features) > 0 && a.scratch.has(features[0]/a.width()) {
		for k, j := range features {
			if err := readColumn(a.scratch, r, j, column(k)); err != nil {
				return err
			}
		}
		return nil
	}
	for from, to := 0, 1; from < len(features); from, to = to, to+1 {
		for to < len(features) && a.readsThrough(features[to]-features[to-1]-1) {
			to++
		}
		near := features[from:to]
		if err := a.transposeStretch(ctx, r, near, func(k int) []T { return column(from + k) }); err != nil {
			return err
		}
	}
	return nil
}

// transposeStretch is transpose for features that are read from each row at once.
func (a *byRows[T]) transposeStretch(ctx context.Context, r *reader, features []int, column func(k int) []T) error {
	first := features[0]
	t := a.tiling(dict.Span{First: first, Count: features[len(features)-1] + 1 - first})
	hashes := make([]uint64, len(features))
	err := a.eachTile(ctx, r, t, 0, t.count, func(part tile[T]) error {
		for k, j := range features {
			hashes[k] = copyColumn(column(k)[part.top:][:part.rows], part.values[j-first:], t.stride, hashes[k])
		}
		return nil
	})
	for k, j := range features {
		if err == nil && hashes[k] != a.hashes[j] {
			return a.changed
		}
	}
	return err
}

// copyColumn fills dst with values that are stride apart, and returns the hash with them added.
func copyColumn[T value](dst, values []T, stride int, hash uint64) uint64 {
	for i := range dst {
		dst[i] = values[i*stride]
		hash = mix(hash, float64(dst[i]))
	}
	return hash
}

// expectGathers copies a chunk to the scratch file, if so many gathers of so many features
// make that due.
func (a *byRows[T]) expectGathers(ctx context.Context, r *reader, span dict.Span, gathers, features int) error {
	chunk := span.First / a.width()
	if a.scratch.spent == nil || a.scratch.has(chunk) {
		return nil
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	chunks := float64(len(a.scratch.spent))
	if !a.scratch.due(chunk, float64(gathers)*min(1, chunks*a.gatherCost(features)/a.passCost())) {
		return nil
	}
	if err := a.copyChunk(ctx, r, span); err != nil {
		return err
	}
	if a.scratch.failed {
		a.scratch.abandon()
		return nil
	}
	a.scratch.copied[chunk].Store(true)
	return nil
}

// copyChunk takes one pass. It transposes as many tiles as fit, and writes each column's part.
func (a *byRows[T]) copyChunk(ctx context.Context, r *reader, span dict.Span) error {
	a.transposed = kernel.Resize(a.transposed, a.transposedValues())
	t := a.tiling(span)
	tiles := len(a.transposed) / (t.rows * span.Count)
	for from := 0; from < t.count && !a.scratch.failed; from += tiles {
		top := from * t.rows
		band := newBlock(span, min(tiles*t.rows, a.rows-top), a.transposed)
		err := a.eachChecked(ctx, r, t, from, min(from+tiles, t.count), func(part tile[T]) {
			for k := range span.Count {
				copyColumn(band.column(k)[part.top-top:][:part.rows], part.values[k:], t.stride, 0)
			}
		})
		if err != nil {
			return err
		}
		for k := 0; k < span.Count && !a.scratch.failed; k++ {
			at := int64(span.First+k)*int64(a.rows) + int64(top)
			a.scratch.write(ctx, kernel.Bytes(band.column(k)), at*int64(sizeOf[T]()))
		}
	}
	return nil
}
