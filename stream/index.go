package stream

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
)

// A rowIndex is a Source's, which is loaded when it is first wanted.
type rowIndex struct {
	source dict.Indexed
	rows   int
	scales *Array // multiply its sums

	load     sync.Once
	segments []colstore.Segment
	rowCost  []float32
	err      error
	read     atomic.Int64 // bytes so far
}

// perIndexByte is about the nanoseconds to fetch a byte of a row, unpack it and add it.
const perIndexByte = 0.7

// usable reports whether there is an index, and loads it. A damaged one is usable, so that
// the sweep reports the damage.
func (x *rowIndex) usable() bool {
	if x == nil {
		return false
	}
	x.load.Do(func() {
		x.segments, x.err = x.source.RowIndex()
		x.rowCost = make([]float32, x.rows)
		for _, segment := range x.segments {
			for i := range x.rowCost {
				if bytes := segment.RowBytes(i); bytes > 0 {
					x.rowCost[i] += dict.PerRead + perIndexByte*float32(bytes)
				}
			}
		}
	})
	return true
}

// holdAfter is how many times its size is read from the index before it moves
// into memory. A job that has read so much will probably go on.
const holdAfter = 2

// dueAfter counts bytes that were read from an index of this size. It reports true once:
// when they make it time to hold the index.
func (x *rowIndex) dueAfter(bytes, size int64) bool {
	total := x.read.Add(bytes)
	return total >= holdAfter*size && total-bytes < holdAfter*size
}

// hold is the task that moves the index into memory.
func (x *rowIndex) hold(ctx context.Context, w *worker, _ int) error {
	for g := range x.segments {
		if err := cmp.Or(w.indexReader().Hold(&x.segments[g]), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

func (x *rowIndex) release() {
	if x == nil {
		return
	}
	for _, segment := range x.segments {
		segment.Release()
	}
	x.scales.Close()
}

func (x *rowIndex) applyScales(first int, sums []float32) error {
	const step = 16 << 10 // scales; bounds the buffer when they are in a scratch file
	var buf []float32
	for at := 0; at < len(sums); at += step {
		part := sums[at:min(at+step, len(sums))]
		scales, err := x.scales.Read(first+at, len(part), &buf)
		if err != nil {
			return err
		}
		for k, scale := range scales[:len(part)] {
			part[k] *= scale
		}
	}
	return nil
}
