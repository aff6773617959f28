package solve

import (
	"cmp"
	"context"
	"slices"
)

// CD is the default solver, a conjugate descent. It takes preconditioned conjugate
// gradient steps on a growing subset of the blocks, on all Workers, and keeps its
// preconditioner along a path. It handles every model.
//
// Its Solve leaves the problem evaluated, as Problem.Evaluate does.
type CD struct{}

const (
	// cdPatience is how many subsets in a row may bring no gain.
	cdPatience = 3
	// leastGrowth blocks may join the subset at once, or half as many as are active.
	leastGrowth = 16
	// A zero block joins the subset too while its score is this near the level. It may
	// well enter before the subset is solved.
	nearLevel = 0.9
	// A subset is solved to subsetGap of the gap over all blocks. If it leaves out blocks
	// that should enter, crowdedGap will do.
	subsetGap, crowdedGap = 1e-5, 0.05
	// finalGap is the share of the tolerance to aim at, since the aim is estimated.
	finalGap = 0.9
)

// Supports implements Solver.
func (CD) Supports(*Model) bool { return true }

// Solve implements Solver.
func (CD) Solve(ctx context.Context, p *Problem) error {
	if p.Matrices() > p.Memory {
		p.Release()
	}
	stale := p.Lambda != p.path.lambda
	predicted := p.path.advance(p)
	d := p.descend(cdPatience)
	defer d.restore()
	if predicted { // that is not worth a certificate, but may well be near enough to finish from
		p.freeSlope()
		p.CorrelateAll(d.live)
		p.solveSubset(ctx, d, 0)
	}
	// Where λ is tiny, the last one's solution may be within the tolerance. It still gets a
	// step, or a path would stand still there.
	for stale = stale && !predicted; ; stale = false {
		c, stop := d.check(ctx)
		if stop && !(stale && c.Gap > subsetGap*p.Tolerance && ctx.Err() == nil) {
			return ctx.Err()
		}
		p.solveSubset(ctx, d, c.Gap)
	}
}

// solveSubset improves on a gap, of which 0 means that it is not known.
func (p *Problem) solveSubset(ctx context.Context, d *descent, gap float64) {
	subset, crowded := p.subset(d.live)
	p.main.start(p, subset)
	if gap == 0 && p.main.estimatedGap() <= subsetGap*p.Tolerance { // the path has gone straight on
		return
	}
	aim := subsetGap * gap
	if crowded {
		aim = crowdedGap * max(gap, p.main.estimatedGap())
	}
	if aim <= p.Tolerance {
		aim = finalGap * p.Tolerance
		d.restore() // the next check is likely to be the last, which needs every block
	}
	p.main.minimise(ctx, aim)
	if p.main.drifted() || ctx.Err() != nil {
		p.predict()
		return
	}
	p.main.scatterCorr()
	for _, b := range subset {
		if len(b.Features) == 1 { // a group may have features that were screened
			b.stamp = p.stamp
		}
	}
}

// subset returns the active blocks and those nearest to entering, in their order. It
// reports whether it had to leave out some that should enter.
func (p *Problem) subset(blocks []*Block) (subset []*Block, crowded bool) {
	if p.StrengthAt(p.Lambda).OnlyRidge() { // every block will enter
		return blocks, false
	}
	var scores []float64
	active, least := 0, nearLevel*p.Level()
	for _, b := range blocks {
		if b.Active() {
			active++
		} else if b.score >= least {
			scores = append(scores, b.score)
		}
	}
	room := max(leastGrowth, active/2)
	if len(scores) > room {
		slices.SortFunc(scores, func(a, b float64) int { return cmp.Compare(b, a) })
		least, crowded = scores[room-1], scores[room] > p.Level()
	}
	for _, b := range blocks {
		if b.Active() || b.score >= least {
			subset = append(subset, b)
		}
	}
	return subset, crowded
}
