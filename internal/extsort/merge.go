package extsort

import (
	"container/heap"
	"context"
	"errors"
	"slices"
	"sort"
)

// ErrTooLong reports a vector with more than Vectors.MaxLen entries.
var ErrTooLong = errors.New("vector too long")

// Vectors are the sorted output.
type Vectors struct {
	// MaxLen, if positive, caps the entries of one vector.
	MaxLen int

	ctx     context.Context
	readers readerHeap
	vector  vector
	next    int
}

func (s *Sorter) merge(runs []run) (*Vectors, error) {
	v := &Vectors{ctx: s.ctx}
	for i, run := range runs {
		r := &runReader{from: &s.runs, unread: run, buf: make([]byte, min(runBuffer, run.end-run.start)), order: i}
		if _, err := r.advance(); err != nil {
			return nil, err
		}
		v.readers = append(v.readers, r)
	}
	heap.Init(&v.readers)
	return v, nil
}

// Next returns the vector with the next key, counting from 0; one without
// entries is empty. Its indices ascend, repeats have been added up, and zeros
// dropped. The slices are the caller's until the next call.
func (v *Vectors) Next() (index []uint32, values []float64, err error) {
	if v.next%256 == 0 && v.ctx.Err() != nil {
		return nil, nil, v.ctx.Err()
	}
	v.next++
	v.vector.index, v.vector.values = v.vector.index[:0], v.vector.values[:0]
	tidied := 1 << 15
	for len(v.readers) > 0 && int(v.readers[0].key) < v.next {
		if err := v.take(); err != nil {
			return nil, nil, err
		}
		// Repeats must not pile up, however many there are.
		if n := v.vector.Len(); n > 2*tidied || v.MaxLen > 0 && n > v.MaxLen+v.MaxLen/4 {
			v.vector.tidy()
			if tidied = max(tidied, v.vector.Len()); v.MaxLen > 0 && v.vector.Len() > v.MaxLen {
				return nil, nil, ErrTooLong
			}
		}
	}
	v.vector.tidy()
	return v.vector.index, v.vector.values, nil
}

// take appends the least piece to the vector.
func (v *Vectors) take() error {
	r := v.readers[0]
	v.vector.index, v.vector.values = r.take(v.vector.index, v.vector.values)
	more, err := r.advance()
	if more {
		heap.Fix(&v.readers, 0)
	} else {
		heap.Pop(&v.readers)
	}
	return err
}

func (v *Vectors) copyTo(w *runWriter) error {
	for len(v.readers) > 0 {
		key := v.readers[0].key
		v.vector.index, v.vector.values = v.vector.index[:0], v.vector.values[:0]
		if err := errors.Join(v.take(), v.ctx.Err()); err != nil {
			return err
		}
		if err := w.writePiece(key, v.vector.index, v.vector.values); err != nil {
			return err
		}
	}
	return nil
}

// Tidy sorts a sparse vector by index, adds up repeats and drops zeros, in place.
func Tidy(index []uint32, values []float64) ([]uint32, []float64) {
	v := vector{index, values}
	v.tidy()
	return v.index, v.values
}

type vector struct {
	index  []uint32
	values []float64
}

func (v *vector) Len() int           { return len(v.index) }
func (v *vector) Less(i, j int) bool { return v.index[i] < v.index[j] }
func (v *vector) Swap(i, j int) {
	v.index[i], v.index[j] = v.index[j], v.index[i]
	v.values[i], v.values[j] = v.values[j], v.values[i]
}

func (v *vector) tidy() {
	clean := 0
	for last := int64(-1); clean < len(v.index) && int64(v.index[clean]) > last && v.values[clean] != 0; clean++ {
		last = int64(v.index[clean])
	}
	if clean == len(v.index) {
		return
	}
	if !slices.IsSorted(v.index) {
		sort.Sort(v)
	}
	n := 0
	for k := 0; k < len(v.index); {
		i, sum := v.index[k], 0.0
		for ; k < len(v.index) && v.index[k] == i; k++ {
			sum += v.values[k]
		}
		if sum != 0 {
			v.index[n], v.values[n] = i, sum
			n++
		}
	}
	v.index, v.values = v.index[:n], v.values[:n]
}

// A readerHeap orders runs by their next key, and then as they were written.
type readerHeap []*runReader

func (h readerHeap) Len() int      { return len(h) }
func (h readerHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h readerHeap) Less(i, j int) bool {
	return h[i].key < h[j].key || h[i].key == h[j].key && h[i].order < h[j].order
}
func (h *readerHeap) Push(x any) { *h = append(*h, x.(*runReader)) }
func (h *readerHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
