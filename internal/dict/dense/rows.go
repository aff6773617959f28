package dense

import (
	"context"
	"math"
	"math/bits"
	"sync"

	"github.com/dass-lasso/dass/internal/dict"
)

// byRows is the order of an array whose rows lie one after another.
type byRows[T value] struct {
	array[T]
	crcs   [][]uint32 // of each chunk's tiles
	hashes []uint64   // of each feature

	// together is how many whole columns fit in transposed, which all readers share.
	together   int
	mu         sync.Mutex
	transposed []T
	scratch    *scratch
}

const (
	// tileBytes are read at once, and stay in the second-level cache while they are used.
	tileBytes = 256 << 10
	// stretchBytes of each row belong to one chunk. That makes a system call a small part of
	// the cost, and leaves a tile enough rows to share each load and store of the sums.
	stretchBytes = 32 << 10
	// mostInChunk bounds the sums of a chunk of narrow values.
	mostInChunk = 8192
	// sumsBytes bounds the sums of a sweep. It holds those of 16 vectors or more, whose
	// products outweigh the reading of another pass.
	sumsBytes = 1 << 20
)

// newByRows returns an order that holds whole columns in about so many bytes, or holds one.
func newByRows[T value](a array[T], allowance int64, s *scratch) *byRows[T] {
	order := &byRows[T]{array: a, scratch: s}
	if a.rows >= tallRows && !a.inMemory {
		s.allow(divideUp(a.features, order.width()))
	}
	order.together = int(min(max(1, allowance/int64(a.rows*sizeOf[T]())), int64(order.width())))
	return order
}

// width makes the chunks about equal, so that no stretch is short.
func (a *byRows[T]) width() int {
	chunks := divideUp(a.features, min(stretchBytes/sizeOf[T](), mostInChunk))
	return divideUp(a.features, chunks)
}

// transposedValues has room for whole columns, and for a tile.
func (a *byRows[T]) transposedValues() int { return max(a.together*a.rows, tileBytes/sizeOf[T]()) }

func (a *byRows[T]) memory() (resident int64, largestChunk int) {
	const perChunk = 24 // a slice of CRCs
	tiles := a.tiling(dict.Span{Count: a.width()}).count
	resident = 8*int64(a.features) + int64(divideUp(a.features, a.width()))*int64(perChunk+4*tiles)
	resident += int64(a.transposedValues()) * int64(sizeOf[T]())
	// A reader may hold four times this: a tile, the sums, and what a gather lists.
	return resident, (tileBytes + sumsBytes) / 3
}

func (a *byRows[T]) readCost(features int) float64 {
	if a.scratch.has(0) { // the other chunks will have followed, or hardly matter
		return min(float64(features)*(a.perRead()+dict.PerByte*float64(a.rows*sizeOf[T]())), a.passCost())
	}
	return a.gatherCost(features)
}

func (a *byRows[T]) passCost() float64 {
	reads := float64(a.bytes()) / tileBytes
	if chunks := divideUp(a.features, a.width()); chunks > 1 {
		reads = float64(chunks) * float64(a.rows)
	}
	return a.perRead()*max(reads, 1) + dict.PerByte*float64(a.bytes())
}

// gatherCost is readCost from the array itself.
func (a *byRows[T]) gatherCost(features int) float64 {
	if a.readsThrough(a.features - 1) {
		return a.passCost()
	}
	return min(a.perRead()*float64(features)*float64(a.rows), a.passCost())
}

// A tiling cuts some consecutive features into count tiles of so many rows. In a tile, the
// rows are stride values apart.
type tiling struct {
	span                dict.Span
	count, rows, stride int
}

func (a *byRows[T]) tiling(span dict.Span) tiling {
	t := tiling{span: span, stride: span.Count}
	if a.readsThrough(a.features - span.Count) {
		t.stride = a.features
	}
	t.rows = min(max(1, tileBytes/(t.stride*sizeOf[T]())), a.rows)
	t.count = divideUp(a.rows, t.rows)
	return t
}

// A tile is some features' values in the rows from top on.
type tile[T value] struct {
	number, top, rows int
	values            []T
}

// eachTile reads the tiles from ≤ number < to into the reader's buffer.
func (a *byRows[T]) eachTile(ctx context.Context, r *reader, t tiling, from, to int, visit func(tile[T]) error) error {
	storage := buffer[T](r, t.rows*t.stride)
	for number := from; number < to && ctx.Err() == nil; number++ {
		top := number * t.rows
		rows := min(t.rows, a.rows-top)
		values := storage[:(rows-1)*t.stride+t.span.Count]
		length := t.span.Count
		if t.stride == a.features {
			length = len(values)
		}
		for i := 0; i*length < len(values); i++ {
			if err := a.read(values[i*length:][:length], int64(top+i)*int64(a.features)+int64(t.span.First)); err != nil {
				return err
			}
		}
		r.read.Add(int64(len(values) * a.size))
		if err := visit(tile[T]{number, top, rows, values}); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// eachChecked is eachTile for the tiling of a whole chunk, whose tiles it holds to their CRCs.
func (a *byRows[T]) eachChecked(ctx context.Context, r *reader, t tiling, from, to int, visit func(tile[T])) error {
	crcs := a.crcs[t.span.First/a.width()]
	return a.eachTile(ctx, r, t, from, to, func(part tile[T]) error {
		if checksum(part.values) != crcs[part.number] {
			return a.changed
		}
		visit(part)
		return nil
	})
}

// mix adds a value to a hash. It is one to one in each, so any single change shows.
func mix(hash uint64, v float64) uint64 {
	const odd, turn = 0x9E3779B97F4A7C15, 29 // the golden ratio's bits, and a turn that brings high bits low
	return bits.RotateLeft64((hash^math.Float64bits(v))*odd, turn)
}

func (a *byRows[T]) scan(ctx context.Context, found func(int, float64, int)) (uint32, error) {
	a.hashes = make([]uint64, a.features)
	var r reader
	for i := 0; i*a.width() < a.features; i++ {
		t := a.tiling(spanOf(i, a.width(), a.features))
		crcs, hashes := make([]uint32, t.count), a.hashes[t.span.First:][:t.span.Count]
		squares, nonzeros := make([]float64, len(hashes)), make([]int, len(hashes))
		err := a.eachTile(ctx, &r, t, 0, t.count, func(part tile[T]) error {
			crcs[part.number] = checksum(part.values)
			for row := range part.rows {
				scanRow(part.values[row*t.stride:][:len(hashes)], hashes, squares, nonzeros)
			}
			return nil
		})
		if err != nil {
			return 0, err
		}
		a.crcs = append(a.crcs, crcs)
		for k := range squares {
			found(t.span.First+k, squares[k], nonzeros[k])
		}
	}
	return checksum(a.hashes), nil
}

func scanRow[T value](row []T, hashes []uint64, squares []float64, nonzeros []int) {
	hashes, squares, nonzeros = hashes[:len(row)], squares[:len(row)], nonzeros[:len(row)]
	for k := range row {
		v := float64(row[k])
		hashes[k] = mix(hashes[k], v)
		squares[k] += v * v
		nonzeros[k] += isNonzero(v)
	}
}
