package dass

import (
	"container/heap"
	"context"
	"math"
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

// firstLook is how many of the best estimates Deepest looks at first.
const firstLook = 16

// Deepest implements rules.Dictionary. It looks at the best estimates, and then
// at whatever might be deeper than those.
func (d *dictionary) Deepest(ball rules.Ball) (rules.HalfSpace, error) {
	r, probe := d.run, d.run.newProbe(ball.Centre)
	var best solve.Block
	depth := -ball.Radius
	look := func(e *entry) bool {
		c := probe.of(&e.Features[0])
		if own := (r.problem.Size(c) - 1) / e.Norm; own > depth && r.problem.Size(c) > 0 && !slices.Contains(d.used, e.ID) {
			best, depth = detach(e.Block), own
			best.Features[0].Corr[0] = c[0]
		}
		return true
	}
	blocks, err := r.scanner.leading(r.basis.expand(ball.Centre[:len(r.problem.Y)]), firstLook, func(id int) bool { return slices.Contains(d.used, id) })
	if err == nil {
		err = r.pool.visit(d.ctx, slices.Values(blocks), look)
	}
	if err == nil { // |bᵀq| − depth·‖b‖ ≥ 1, as if the radius were −depth
		err = r.within(d.ctx, rules.Ball{Centre: ball.Centre, Radius: -depth + 1e-5*math.Abs(depth)}, look)
	}
	if err != nil || best.Features == nil {
		return rules.HalfSpace{}, err
	}
	d.used = append(d.used, best.ID)
	return r.plane(&best), nil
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
