package stream

import (
	"context"

	"github.com/dass-lasso/dass/colstore"
)

// A Rider is one job's seat on a Streamer. It serves one goroutine. Because
// sweeps of the columns wait for every Rider, one that is going to wait for
// something else must do so through Idle.
type Rider struct {
	// Sweeps counts the times that all features were visited. BytesRead counts
	// what was read from the store, with a shared sweep split evenly.
	Sweeps    int
	BytesRead int64

	s      *Streamer
	values []float64
}

// A ticket is a Rider's request for the next sweep of the columns.
type ticket struct {
	ctx     context.Context
	vectors []colstore.Column
	out     []*Array
	done    chan struct{}
	bytes   int64
	err     error
}

// Join returns a new Rider.
func (s *Streamer) Join() *Rider {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.riders++
	return &Rider{s: s}
}

// Leave ends the Rider.
func (r *Rider) Leave() {
	r.s.mu.Lock()
	defer r.s.mu.Unlock()
	r.s.riders--
	r.s.depart()
}

// Idle lets sweeps go ahead without the Rider while it runs wait.
func (r *Rider) Idle(wait func()) {
	r.Leave()
	defer r.s.Join()
	wait()
}

// share returns how many workers are a Rider's due.
func (s *Streamer) share() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return max(1, s.opt.Workers/max(1, s.riders-len(s.waiting)))
}

// Products sets out[i] to the inner product of each feature with vectors[i],
// divided by the Streamer's Unit. The vectors should have norms near 1. The
// error in a product is at most roundoff × the vector's norm × the feature's
// entry in Norms.
func (r *Rider) Products(ctx context.Context, vectors []colstore.Column, out []*Array) (roundoff float64, err error) {
	if err := r.s.checkProducts(vectors, out); err != nil {
		return 0, err
	}
	r.Sweeps++
	var byRows float64
	for i := range vectors {
		byRows += r.s.rowsCost(&vectors[i])
	}
	if byRows < r.s.SweepCost(len(vectors)) {
		for i := range vectors {
			e, err := r.sweepRows(ctx, &vectors[i], out[i])
			if err != nil {
				return 0, err
			}
			roundoff = max(roundoff, e)
		}
		return roundoff, nil
	}
	t := &ticket{ctx: ctx, vectors: vectors, out: out, done: make(chan struct{})}
	r.s.mu.Lock()
	r.s.waiting = append(r.s.waiting, t)
	r.s.depart()
	r.s.mu.Unlock()
	<-t.done
	r.BytesRead += t.bytes
	return columnRoundoff(), t.err
}

// depart runs a sweep if every Rider is waiting for one. It is called with the
// lock held, which keeps newcomers from starting another.
func (s *Streamer) depart() {
	tickets := s.waiting
	if len(tickets) == 0 || len(tickets) < s.riders {
		return
	}
	s.waiting = nil
	s.company.Store(int64(len(tickets)))
	var vectors []colstore.Column
	var out []*Array
	ctx := tickets[0].ctx
	for _, t := range tickets {
		vectors, out = append(vectors, t.vectors...), append(out, t.out...)
		if ctx.Err() != nil {
			ctx = t.ctx
		}
	}
	bytes, err := s.sweepColumns(ctx, vectors, out)
	for _, t := range tickets {
		t.bytes, t.err = bytes/int64(len(tickets)), err
		close(t.done)
	}
}
