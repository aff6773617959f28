package stream

import (
	"cmp"
	"context"
	"math"
	"sync"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
)

const (
	// rowsPerCheck is how many rows are added between looks at the context.
	rowsPerCheck = 256
	// holdAfter is how many times its size is read from the index before it moves
	// into memory. A job that has read so much will probably go on.
	holdAfter = 2
)

// sweepRows computes products from the rows at which the vector is not zero.
func (cl *Client) sweepRows(ctx context.Context, vector *colstore.Column, out *Array) (float64, error) {
	s := cl.s
	if s.indexErr != nil {
		return 0, s.indexErr
	}
	cl.values = vector.Values(cl.values)
	if rowScale := s.store.RowScale(); rowScale != nil {
		for k := range cl.values {
			cl.values[k] *= rowScale[vector.Row(k)]
		}
	}
	// A fixed split by cost, and not a queue, keeps the rounding repeatable.
	workers := max(1, min(s.share(), int(s.rowsCost(vector)/worthAWorker)))
	cuts, total, spent := []int{0}, s.rowsCost(vector), 0.0
	for k := range cl.values {
		spent += float64(s.rowCost[vector.Row(k)])
		if spent > total*float64(len(cuts))/float64(workers) && len(cuts) < workers {
			cuts = append(cuts, k)
		}
	}
	cuts = append(cuts, len(cl.values))
	var buf []float32
	for g := range s.segments {
		segment := &s.segments[g]
		var mu sync.Mutex
		sums := out.span(segment.First, segment.Count, &buf)
		clear(sums)
		bytes, err := s.parallel(ctx, len(cuts)-1, func(ctx context.Context, w *worker, i int) error {
			own := sums
			if len(cuts) > 2 {
				w.sums = kernel.Zeroed(w.sums, len(sums))
				own = w.sums
			}
			if err := w.addRows(ctx, segment, vector, cl.values, cuts[i], cuts[i+1], own); err != nil {
				return err
			}
			if len(cuts) > 2 {
				mu.Lock()
				defer mu.Unlock()
				kernel.Axpy32(1, own, sums)
			}
			return nil
		})
		cl.BytesRead += bytes
		if err == nil {
			err = cl.holdIndex(ctx, bytes)
		}
		if err == nil {
			err = s.applyScales(segment.First, sums)
		}
		if err == nil {
			err = out.write(segment.First, sums)
		}
		if err != nil {
			return 0, err
		}
	}
	return roundoff(min(len(cl.values), s.info.Longest) + workers), nil
}

// addRows adds the rows of a range of the vector's entries, times their values, to sums.
func (w *worker) addRows(ctx context.Context, segment *colstore.Segment, vector *colstore.Column, values []float64, from, to int, sums []float32) error {
	var rows [rowsPerCheck]int
	var factors [rowsPerCheck]float32
	for ; from < to && ctx.Err() == nil; from += rowsPerCheck {
		count := min(rowsPerCheck, to-from)
		for k := range count {
			rows[k], factors[k] = vector.Row(from+k), float32(values[from+k])
		}
		if err := w.AddRows(segment, rows[:count], factors[:count], sums); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// holdIndex moves the index into memory when the bytes just read make that due.
func (cl *Client) holdIndex(ctx context.Context, bytes int64) error {
	s, due := cl.s, holdAfter*cl.s.info.IndexBytes
	if total := s.indexRead.Add(bytes); !s.opt.HoldIndex || total < due || total-bytes >= due {
		return nil
	}
	bytes, err := s.parallel(ctx, 1, func(ctx context.Context, w *worker, _ int) (err error) {
		for g := 0; g < len(s.segments) && err == nil; g++ {
			err = cmp.Or(w.Hold(&s.segments[g]), ctx.Err())
		}
		return err
	})
	cl.BytesRead += bytes
	return err
}

func (s *Streamer) applyScales(first int, sums []float32) error {
	const step = 16 << 10 // scales; bounds the buffer when they are in a scratch file
	var buf []float32
	for at := 0; at < len(sums); at += step {
		part := sums[at:min(at+step, len(sums))]
		scales, err := s.scales.Read(first+at, len(part), &buf)
		if err != nil {
			return err
		}
		for k, scale := range scales[:len(part)] {
			part[k] *= scale
		}
	}
	return nil
}

// index reports whether the row index can be used, loading it if need be. A
// damaged one is "usable" so that the sweep reports the damage.
func (s *Streamer) index() bool {
	if s.opt.RowIndex {
		s.loadIndex.Do(func() {
			s.segments, s.indexErr = s.store.RowIndex()
			s.rowCost = make([]float32, s.info.Rows)
			for g := range s.segments {
				for i := range s.rowCost {
					if bytes := s.segments[g].RowBytes(i); bytes > 0 {
						s.rowCost[i] += perRead + perIndexByte*float32(bytes)
					}
				}
			}
		})
	}
	return s.opt.RowIndex
}

// Thin zeroes the entries of v that save the most reading from the row index
// for what they add to the norm of the part left out, which stays within slack.
// It leaves v alone if the columns would still be the cheaper way to sweep it.
// It returns the cost of the sweep.
//
// Deprecated: It serves only dass's own packages. Give [Client.Products] a sparse
// vector.
func (s *Streamer) Thin(v []float64, slack float64) (cost float64) {
	byColumns := s.SweepCost(1)
	if len(v) > s.info.Rows || !s.index() {
		return byColumns
	}
	// Entries are ranked by v²/cost, to within a quarter of an octave: by the
	// eight bits of a float32's exponent, and the first two of its fraction.
	const shift, ranks = 21, 1 << 10
	rank := func(i int) uint32 { return math.Float32bits(float32(v[i]*v[i])/s.rowCost[i]) >> shift % ranks }
	var squares, costs [ranks]float64
	for i, x := range v {
		if x != 0 && s.rowCost[i] > 0 {
			k := rank(i)
			squares[k], costs[k] = squares[k]+x*x, costs[k]+float64(s.rowCost[i])
		}
	}
	least := uint32(0)
	for room := slack * slack; least < ranks && squares[least] <= room; least++ {
		room -= squares[least]
	}
	cost = kernel.Sum(costs[least:]) + perFeature*float64(s.info.Features)
	if cost >= byColumns {
		return byColumns
	}
	for i, x := range v {
		if x != 0 && s.rowCost[i] > 0 && rank(i) < least {
			v[i] = 0
		}
	}
	return cost
}
