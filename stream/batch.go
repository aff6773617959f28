package stream

import (
	"context"
	"sync"

	"github.com/dass-lasso/dass/colstore"
)

// A request asks the next sweep of the columns for one Client's products with some
// vectors, or for the results of its mapper.
type request struct {
	ctx     context.Context
	vectors []colstore.Column
	mapper  *mapper
	out     []*Array

	done  chan struct{} // closed once the fields below are set
	bytes int64
	err   error
}

// A queue collects requests until every Client has made one. They then form a
// batch, which one sweep serves. The mutex guards only these fields, and is never
// held during a sweep.
type queue struct {
	mu       sync.Mutex
	clients  int
	waiting  []*request
	sweeping bool // from takeBatch to endBatch, since sweeps share the Streamer's vectors
}

func (q *queue) addClients(n int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.clients += n
}

// busyClients counts those that are not waiting for the next batch.
func (q *queue) busyClients() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.clients - len(q.waiting)
}

func (q *queue) add(r *request) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting = append(q.waiting, r)
}

// takeBatch returns the requests if their sweep can start, and otherwise nil.
func (q *queue) takeBatch() []*request {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.sweeping || len(q.waiting) == 0 || len(q.waiting) < q.clients {
		return nil
	}
	batch := q.waiting
	q.waiting = nil
	q.sweeping = true
	return batch
}

func (q *queue) endBatch() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.sweeping = false
}
