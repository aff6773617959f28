package dass

import (
	"container/heap"
	"context"
	"slices"

	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// A dictionary answers the rules' questions during one step.
type dictionary struct {
	ctx  context.Context
	run  *run
	used []int
}

// Deepest implements rules.Dictionary.
func (d *dictionary) Deepest(ball rules.Ball) (rules.HalfSpace, error) {
	r, probe := d.run, d.run.newProbe(ball.Centre)
	var best *solve.Block
	depth, product := -ball.Radius, 0.0
	// A constraint that the centre violates beats any that it does not.
	for _, radius := range []float64{0, ball.Radius} {
		err := r.within(d.ctx, rules.Ball{Centre: ball.Centre, Radius: radius}, func(e *entry) bool {
			c := probe.of(&e.Features[0])
			if own := (r.problem.Size(c) - 1) / e.Norm; own > depth && r.problem.Size(c) > 0 && !slices.Contains(d.used, e.ID) {
				best, depth, product = e.Block, own, c[0]
			}
			return true
		})
		if err != nil {
			return rules.HalfSpace{}, err
		}
		if depth > 0 {
			break
		}
	}
	if best == nil {
		return rules.HalfSpace{}, nil
	}
	d.used = append(d.used, best.ID)
	return r.plane(best, [][]float64{{product}}), nil
}

// Ranked implements rules.Dictionary. It looks at the k best estimates, and then
// at whatever might beat the worst of them.
func (d *dictionary) Ranked(k int) (float64, error) {
	r, probe := d.run, d.run.newProbe(d.run.null)
	if k >= r.layout.blocks() {
		return 0, nil
	}
	if r.ranked > 0 { // y does not change from step to step
		return r.ranked, nil
	}
	var best entryHeap
	var sizes []float64
	clear(r.seen)
	look := func(e *entry) bool {
		r.seen.add(e.ID)
		sizes = probe.sizes(sizes, e.Block, &r.problem.Penalty)
		if heap.Push(&best, &entry{score: r.problem.DualNorm(sizes, e.Weight)}); len(best) > k {
			heap.Pop(&best)
		}
		return true
	}
	blocks, err := r.scanner.leading(r.basis.expand(r.null), k, r.seen.has)
	if err == nil {
		err = r.pool.visit(d.ctx, slices.Values(blocks), look)
	}
	level := 0.0
	if len(best) == k {
		level = best[0].score
	}
	if err == nil {
		_, err = r.narrow(d.ctx, rules.Ball{Centre: r.null}, &level, false, nil)
	}
	if err == nil {
		err = r.pool.visit(d.ctx, r.open.all(), look)
	}
	if len(best) == k {
		r.ranked = best[0].score
	}
	return r.ranked, err
}
