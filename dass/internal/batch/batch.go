// Package batch runs numbered tasks side by side, such as targets or folds, and emits
// their items in order, within bounded memory.
package batch

import (
	"context"
	"sync"

	"golang.org/x/sync/errgroup"
)

// A Runner does one task after another, on one goroutine.
type Runner interface {
	// Idle calls wait, which may block until other Runners have got on.
	Idle(wait func())
	// Close is called when there are no more tasks.
	Close()
}

// A Task may yield any number of items.
type Task[R Runner, T any] func(ctx context.Context, r R, yield func(T) error) error

// A Batch is some tasks, and where their items go.
type Batch[R Runner, T any] struct {
	Count int
	// Next returns the i-th task. It is called in order, from one goroutine at a time.
	Next func(i int) (Task[R, T], error)
	// Emit takes an item of the i-th task. Items that are early wait in Queue bytes of
	// memory, in which each takes its Size.
	Emit  func(i int, item T) error
	Size  func(T) int64
	Queue int64
}

// Run has the runners do the tasks, and closes them. It returns how many tasks have had
// all their items emitted.
func (b Batch[R, T]) Run(ctx context.Context, runners []R) (finished int, err error) {
	g, ctx := errgroup.WithContext(ctx)
	order := newSequencer(ctx, b.Queue, b.Size, b.Emit)
	defer order.close()
	var mu sync.Mutex
	taken := 0
	take := func() (int, Task[R, T], error) {
		mu.Lock()
		defer mu.Unlock()
		if taken == b.Count {
			return taken, nil, nil
		}
		taken++
		task, err := b.Next(taken - 1)
		return taken - 1, task, err
	}
	for _, r := range runners {
		g.Go(func() error {
			defer r.Close()
			for ctx.Err() == nil {
				i, task, err := take()
				if task == nil || err != nil {
					return err
				}
				if err := task(ctx, r, func(item T) error { return order.put(i, item, r.Idle) }); err != nil {
					return err
				}
				if err := order.finish(i); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	err = g.Wait()
	return order.head, err
}
