package stream

import (
	"context"
	"errors"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A Client is one job's access to a Streamer. It serves one goroutine. Because
// sweeps of the columns wait for every Client, one that is going to wait for
// something else must do so through Idle.
type Client struct {
	// Sweeps counts the times that all features were visited. BytesRead counts
	// what was read from the store, with a shared sweep split evenly.
	Sweeps    int
	BytesRead int64

	s       *Streamer
	values  []float64      // of a vector that goes through the row index
	vectors kernel.Vectors // for separate sweeps
}

// Rider is the former name of Client.
//
// Deprecated: Use [Client].
type Rider = Client

// Join returns a new Client.
func (s *Streamer) Join() *Client {
	s.queue.addClients(1)
	return &Client{s: s}
}

// Leave ends the Client. If the others were waiting only for it, it runs their
// sweep first.
func (cl *Client) Leave() {
	cl.s.queue.addClients(-1)
	cl.s.serve()
}

// Idle lets sweeps go ahead without the Client while it runs wait.
func (cl *Client) Idle(wait func()) {
	cl.Leave()
	defer cl.s.Join()
	wait()
}

// CountSweep records other reading that was as good as a sweep.
//
// Deprecated: It serves only dass's own packages. Count other reading yourself.
func (cl *Client) CountSweep() { cl.Sweeps++ }

// Cached reports whether a gathered column's values lie in the cache, and so take no
// memory of their own.
func (cl *Client) Cached(c *colstore.Column) bool {
	return kernel.Within(kernel.Storage(c), cl.s.cache.storage)
}

// Products sets out[i] to the inner product of each feature with vectors[i],
// divided by the Streamer's Unit. The vectors should have norms near 1. The
// error in a product is at most roundoff × the vector's norm × the feature's
// entry in Norms.
func (cl *Client) Products(ctx context.Context, vectors []colstore.Column, out []*Array) (roundoff float64, err error) {
	if err := cl.s.checkProducts(vectors, out); err != nil {
		return 0, err
	}
	cl.Sweeps++
	var byRows float64
	for i := range vectors {
		byRows += cl.s.rowsCost(&vectors[i])
	}
	if byRows < cl.s.SweepCost(len(vectors)) {
		for i := range vectors {
			e, err := cl.sweepRows(ctx, &vectors[i], out[i])
			if err != nil {
				return 0, err
			}
			roundoff = max(roundoff, e)
		}
		return roundoff, nil
	}
	return sweepRoundoff, cl.sweep(&request{ctx: ctx, vectors: vectors, out: out})
}

// Map sweeps once, exactly, and stores the numbers that a function computes
// from each feature in out. Every worker gets its own function from newFunc.
// It shares the sweep with other Clients, as Products does.
func (cl *Client) Map(ctx context.Context, out []*Array, newFunc func() func(feature int, c colstore.Column, results []float32)) error {
	if newFunc == nil {
		return errors.New("got no function to map the features with")
	}
	if err := cl.s.checkArrays(out); err != nil {
		return err
	}
	cl.Sweeps++
	return cl.sweep(&request{ctx: ctx, mapper: &mapper{newFunc: newFunc}, out: out})
}

// sweep has a sweep of the columns serve the request.
func (cl *Client) sweep(r *request) error {
	if cl.s.opt.Separate {
		return cl.s.sweepColumns(&cl.vectors, cl.s.share(), []*request{r}, &cl.BytesRead)
	}
	r.done = make(chan struct{})
	cl.s.queue.add(r)
	cl.s.serve()
	<-r.done
	cl.BytesRead += r.bytes
	return r.err
}
