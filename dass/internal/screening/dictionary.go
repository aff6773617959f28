package screening

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// A dictionary answers the rules' questions during one step.
type dictionary struct {
	*Screener
	ctx  context.Context
	used []int
}

const (
	// firstTried is how many of the best estimates Deepest tries first.
	firstTried = 16
	// depthMargin keeps blocks that tie with the deepest in the search.
	depthMargin = 1e-5
)

// Deepest implements rules.Dictionary. It tries the best estimates, and then
// whatever might be deeper than those.
func (d *dictionary) Deepest(ball rules.Ball) (rules.HalfSpace, error) {
	probe, depth := newProbe(d.problem.Model, d.metric.Lift, ball.Centre), -ball.Radius
	used := func(id int) bool { return slices.Contains(d.used, id) }
	var best solve.Block
	visit := func(e *workset.Entry) bool {
		c := probe.of(&e.Features[0])
		size := d.penalty.Size(c, d.interval(&e.Features[0]))
		if own := (size - 1) / e.Norm; own > depth && size > 0 && !used(e.ID) {
			best, depth = detach(&e.Block), own
			best.Features[0].Corr[0] = c[0]
		}
		return true
	}
	err := d.searcher.Leading(d.ctx, ball.Centre[:len(d.problem.Y)], firstTried, used, visit)
	if err == nil { // |bᵀq| − depth·‖b‖ ≥ 1, as if the radius were −depth
		err = d.within(d.ctx, rules.Ball{Centre: ball.Centre, Radius: -depth + depthMargin*math.Abs(depth)}, visit)
	}
	if err != nil || best.Features == nil {
		return rules.HalfSpace{}, err
	}
	d.used = append(d.used, best.ID)
	return d.plane(&best), nil
}

// Ranked implements rules.Dictionary. It tries the k best estimates, and then
// whatever might beat the worst of them.
func (d *dictionary) Ranked(k int) (float64, error) {
	if k >= d.Layout.Blocks() || d.ranked > 0 { // y does not change from step to step
		return d.ranked, nil
	}
	probe, seen := newProbe(d.problem.Model, d.metric.Lift, d.null), workset.NewBlockSet(d.Layout.Blocks())
	var scores, sizes []float64
	kth := func() float64 {
		if len(scores) < k {
			return 0
		}
		slices.Sort(scores)
		scores = slices.Delete(scores, 0, len(scores)-k)
		return scores[0]
	}
	visit := func(e *workset.Entry) bool {
		if !seen.Has(e.ID) {
			seen.Add(e.ID)
			sizes = probe.sizes(sizes, &e.Block, d.penalty)
			scores = append(scores, d.penalty.DualNorm(sizes, e.Weight))
		}
		if len(scores) == 2*k {
			kth()
		}
		return true
	}
	err := d.searcher.Leading(d.ctx, d.null, k, seen.Has, visit)
	if err == nil {
		err = d.searcher.Within(d.ctx, rules.Ball{Centre: d.null}, kth(), visit)
	}
	d.ranked = kth()
	return d.ranked, err
}
