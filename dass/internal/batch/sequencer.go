package batch

import (
	"context"
	"sync"
)

// A sequencer emits the items of numbered tasks in order. The first unfinished
// task's go straight out. Later ones queue, and wait once the queue is full, so
// that memory does not grow with the number of tasks.
type sequencer[T any] struct {
	ctx   context.Context
	size  func(T) int64
	emit  func(i int, item T) error
	close func() bool

	mu     sync.Mutex
	moved  *sync.Cond
	head   int
	queued map[int][]T
	done   map[int]bool
	room   int64
	err    error
}

func newSequencer[T any](ctx context.Context, room int64, size func(T) int64, emit func(int, T) error) *sequencer[T] {
	s := &sequencer[T]{ctx: ctx, size: size, emit: emit, room: room, queued: map[int][]T{}, done: map[int]bool{}}
	s.moved = sync.NewCond(&s.mu)
	s.close = context.AfterFunc(ctx, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.moved.Broadcast()
	})
	return s
}

// put hands over an item of task i. If it has to wait, it does so through idle.
func (s *sequencer[T]) put(i int, item T, idle func(wait func())) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if full := func() bool { return i != s.head && s.room < 0 && s.ctx.Err() == nil }; full() {
		s.mu.Unlock()
		idle(func() {
			s.mu.Lock()
			defer s.mu.Unlock()
			for full() {
				s.moved.Wait()
			}
		})
		s.mu.Lock()
	}
	if i != s.head {
		s.queued[i], s.room = append(s.queued[i], item), s.room-s.size(item)
		return nil
	}
	return s.send(item)
}

// send emits nothing after a failure, which would leave a hole in the order.
func (s *sequencer[T]) send(item T) error {
	if s.err == nil {
		s.err = s.emit(s.head, item)
	}
	return s.err
}

// finish ends task i.
func (s *sequencer[T]) finish(i int) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.moved.Broadcast()
	for s.done[i] = true; s.done[s.head]; {
		delete(s.done, s.head)
		s.head++
		for _, item := range s.queued[s.head] {
			s.room += s.size(item)
			if err := s.send(item); err != nil {
				return err
			}
		}
		delete(s.queued, s.head)
	}
	return nil
}
