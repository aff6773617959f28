package stream

import (
	"context"
	"math"
	"sync"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
)

// rowsPerCheck is how many rows are added between checks of the context.
const rowsPerCheck = 256

// sweepRows computes products from the rows at which the vector is not zero, and returns
// their roundoff.
func (cl *Client) sweepRows(ctx context.Context, vector *colstore.Column, out *Array) (float64, error) {
	s := cl.s
	if s.index.err != nil {
		return 0, s.index.err
	}
	cl.values = vector.Values(cl.values)
	if rowScale := s.source.RowScale(); rowScale != nil {
		for k := range cl.values {
			cl.values[k] *= rowScale[vector.Row(k)]
		}
	}
	cost := s.rowsCost(vector)
	workers := s.workersFor(cost)
	sweep := rowSweep{vector: vector, values: cl.values}
	sweep.split(s.index.rowCost, cost, workers)
	var sumsBuf []float32
	for g := range s.index.segments {
		segment, before := &s.index.segments[g], cl.BytesRead
		sums := out.span(segment.First, segment.Count, &sumsBuf)
		err := sweep.sum(ctx, s.workers, &cl.BytesRead, segment, sums)
		if err == nil && s.opt.HoldIndex && s.index.dueAfter(cl.BytesRead-before, s.info.IndexBytes) {
			err = s.workers.run(ctx, 1, &cl.BytesRead, s.index.hold)
		}
		if err == nil {
			err = s.index.applyScales(segment.First, sums)
		}
		if err == nil {
			err = out.write(segment.First, sums)
		}
		if err != nil {
			return 0, err
		}
	}
	return roundoff(min(len(sweep.values), s.info.Longest) + workers), nil
}

// A rowSweep is a sparse vector on its way through the row index.
type rowSweep struct {
	vector *colstore.Column
	values []float64
	cuts   []int // of the values, between workers
}

// split shares the values out by cost. Unlike a queue, that keeps the rounding repeatable.
func (r *rowSweep) split(rowCost []float32, total float64, workers int) {
	r.cuts = []int{0}
	var spent float64
	for k := range r.values {
		spent += float64(rowCost[r.vector.Row(k)])
		if spent > total*float64(len(r.cuts))/float64(workers) && len(r.cuts) < workers {
			r.cuts = append(r.cuts, k)
		}
	}
	r.cuts = append(r.cuts, len(r.values))
}

// sum sets sums to a segment's products, without their scales.
func (r *rowSweep) sum(ctx context.Context, workers pool, read *int64, segment *colstore.Segment, sums []float32) error {
	var mu sync.Mutex
	parts := len(r.cuts) - 1
	clear(sums)
	return workers.run(ctx, parts, read, func(ctx context.Context, w *worker, part int) error {
		if parts == 1 {
			return r.add(ctx, w.indexReader(), segment, part, sums)
		}
		w.sums = kernel.Zeroed(w.sums, len(sums))
		if err := r.add(ctx, w.indexReader(), segment, part, w.sums); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		kernel.Axpy32(1, w.sums, sums)
		return nil
	})
}

// add adds the rows of one part of the vector, times their values, to sums.
func (r *rowSweep) add(ctx context.Context, reader dict.IndexReader, segment *colstore.Segment, part int, sums []float32) error {
	var rows [rowsPerCheck]int
	var factors [rowsPerCheck]float32
	for from, to := r.cuts[part], r.cuts[part+1]; from < to && ctx.Err() == nil; from += rowsPerCheck {
		count := min(rowsPerCheck, to-from)
		for k := range count {
			rows[k], factors[k] = r.vector.Row(from+k), float32(r.values[from+k])
		}
		if err := reader.AddRows(segment, rows[:count], factors[:count], sums); err != nil {
			return err
		}
	}
	return ctx.Err()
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
	if len(v) > s.info.Rows || !s.index.usable() {
		return byColumns
	}
	rowCost := s.index.rowCost
	// Entries are ranked by v²/cost, to within a quarter of an octave: by the
	// eight bits of a float32's exponent, and the first two of its fraction.
	const shift, ranks = 21, 1 << 10
	rank := func(i int) uint32 { return math.Float32bits(float32(v[i]*v[i])/rowCost[i]) >> shift % ranks }
	var squares, costs [ranks]float64
	for i, x := range v {
		if x != 0 && rowCost[i] > 0 {
			k := rank(i)
			squares[k], costs[k] = squares[k]+x*x, costs[k]+float64(rowCost[i])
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
		if x != 0 && rowCost[i] > 0 && rank(i) < least {
			v[i] = 0
		}
	}
	return cost
}
