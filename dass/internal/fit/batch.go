package fit

import (
	"context"
	"errors"
	"fmt"

	"github.com/dass-lasso/dass/dass/internal/batch"
	"github.com/dass-lasso/dass/dass/internal/response"
)

// A Position is how far one target has got.
type Position struct {
	// Solved counts its finished solutions, and Last is its latest of any kind, or nil.
	Solved int
	Last   *Solution
}

// A Batch fits many targets, and emits their items in order.
type Batch[T any] struct {
	Model *response.Model
	Count int
	// Target returns the i-th. It is asked in order, but may be asked again.
	Target func(i int) (response.Target, Position, error)
	// Weights are those of the first target's rows.
	Weights []float64
	// Alone makes a target's Fault an error. Otherwise Failed makes its item.
	Alone  bool
	Failed func(*response.Response, error) T
	// Work takes a fit that has been started to where it is wanted, and yields its items.
	Work func(ctx context.Context, f *Fit, from Position, yield func(T) error) error
	// Size is the memory of an item that waits its turn for Emit.
	Size func(T) int64
	Emit func(T) error
	// Resume, if not nil, returns a copy of the solution that an item stands for.
	Resume func(T) *Solution

	// The output has got to this target, and to this position within it since it was begun.
	target int
	at     Position
}

// Run goes on from where the last call stopped.
func (b *Batch[T]) Run(ctx context.Context, j *Job) error {
	measurer := NewRunner(j)
	err := measurer.Measure(ctx, b.Weights)
	measurer.Close()
	if err != nil {
		return err
	}
	first, done := b.target, b.at
	next := func(i int) (batch.Task[*Runner, T], error) {
		t, from, err := b.Target(first + i)
		if i == 0 && done.Last != nil {
			from = Position{from.Solved + done.Solved, done.Last}
		}
		if b.Count > 1 {
			j.Progress("solving targets", int64(first+max(0, i-j.plan.Runs)), int64(b.Count))
		}
		return func(ctx context.Context, r *Runner, yield func(T) error) error { return b.fit(ctx, r, t, from, yield) }, err
	}
	emit := func(i int, item T) error {
		b.moveTo(first + i)
		if b.Resume != nil && j.MayRestart() {
			b.at.Last = b.Resume(item)
			if b.at.Last.Status != Unfinished {
				b.at.Solved++
			}
		}
		return b.Emit(item)
	}
	finished, err := RunTasks(ctx, j, measurer.TakeReading(), batch.Batch[*Runner, T]{Count: b.Count - first, Next: next, Emit: emit, Size: b.Size})
	b.moveTo(first + finished)
	return err
}

func (b *Batch[T]) moveTo(target int) {
	if b.target != target {
		b.target, b.at = target, Position{}
	}
}

// fit does one target. A bad one gets an item that says so, unless it is alone.
func (b *Batch[T]) fit(ctx context.Context, r *Runner, t response.Target, from Position, yield func(T) error) error {
	target, err := response.New(t, b.Model)
	if err == nil {
		err = b.startAndWork(ctx, r, target, from, yield)
	}
	if !errors.As(err, new(response.Fault)) {
		return err
	}
	if b.Alone {
		return fmt.Errorf("target %d: %w", t.Number+1, err)
	}
	return yield(b.Failed(target, err))
}

func (b *Batch[T]) startAndWork(ctx context.Context, r *Runner, target *response.Response, from Position, yield func(T) error) error {
	if planned := r.Demand.Outputs; target.Core.Outputs > planned {
		return response.Faultf("it has %d classes, more than the %d of the first target, for which memory was planned; solve it alone", target.Core.Outputs, planned)
	}
	f, err := Start(ctx, r, target, from.Last)
	if err != nil {
		return err
	}
	return b.Work(ctx, f, from, yield)
}
