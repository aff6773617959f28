package extsort

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sort"
)

// ErrTooLong reports a vector with more than Vectors.MaxLen entries.
var ErrTooLong = errors.New("vector too long")

const (
	// vectorsPerCheck is how many vectors are returned between checks of the context.
	vectorsPerCheck = 256
	// A vector is tidied whenever it has doubled, but not before it has twice
	// leastTidied entries, so that most are tidied only once.
	leastTidied = 1 << 15
)

// Vectors are the sorted output.
type Vectors struct {
	// MaxLen, if positive, caps the entries of one vector.
	MaxLen int

	ctx     context.Context
	readers []*runReader // in the order of writing
	keys    []uint32     // of their next pieces
	least   uint32       // of the keys
	vector  vector
	next    int
}

func (s *Sorter) merge(runs []run) (*Vectors, error) {
	v := &Vectors{ctx: s.ctx, least: exhausted}
	for _, run := range runs {
		r := &runReader{from: &s.runs, unread: run, buf: make([]byte, min(runBuffer, run.end-run.start))}
		key, err := r.advance()
		if err != nil {
			return nil, err
		}
		v.readers, v.keys, v.least = append(v.readers, r), append(v.keys, key), min(v.least, key)
	}
	return v, nil
}

// Next returns the vector with the next key, counting from 0; one without
// entries is empty. Its indices ascend, repeats have been added up, and zeros
// dropped. The slices are the caller's until the next call.
func (v *Vectors) Next() (index []uint32, values []float64, err error) {
	if v.next%vectorsPerCheck == 0 && v.ctx.Err() != nil {
		return nil, nil, v.ctx.Err()
	}
	v.next++
	v.vector.index, v.vector.values = v.vector.index[:0], v.vector.values[:0]
	tidied := leastTidied
	if int64(v.least) >= int64(v.next) {
		return nil, nil, nil
	}
	err = v.takeLeast(func() error {
		// Repeats must not pile up, however many there are.
		if n := v.vector.Len(); n > 2*tidied || v.MaxLen > 0 && n > v.MaxLen+v.MaxLen/4 {
			v.vector.tidy()
			tidied = max(tidied, v.vector.Len())
			if v.MaxLen > 0 && v.vector.Len() > v.MaxLen {
				return ErrTooLong
			}
		}
		return nil
	})
	v.vector.tidy()
	return v.vector.index, v.vector.values, err
}

// takeLeast appends the pieces of the least key to the vector, and calls taken
// after each. Most keys are in most runs, so a scan beats a heap.
func (v *Vectors) takeLeast(taken func() error) (err error) {
	key, least := v.least, uint32(exhausted)
	for i := range v.keys {
		for v.keys[i] == key {
			v.vector.index, v.vector.values = v.readers[i].take(v.vector.index, v.vector.values)
			if v.keys[i], err = v.readers[i].advance(); err == nil {
				err = taken()
			}
			if err != nil {
				return err
			}
		}
		least = min(least, v.keys[i])
	}
	v.least = least
	return nil
}

func (v *Vectors) copyTo(w *runWriter) (err error) {
	for v.least != exhausted && err == nil {
		key := v.least
		err = v.takeLeast(func() error {
			index, values := v.vector.index, v.vector.values
			v.vector.index, v.vector.values = index[:0], values[:0]
			return cmp.Or(w.writePiece(key, index, values), v.ctx.Err())
		})
	}
	return err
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
