package solve

import (
	"cmp"
	"context"
	"slices"
)

// ConjugateGradient is the default solver. It takes preconditioned conjugate gradient
// steps on a growing subset of the blocks, on all Workers, and keeps its preconditioner
// along a path. It handles every model.
//
// Its Solve leaves the problem evaluated, as Problem.Evaluate does.
type ConjugateGradient struct{}

// CD is another name for [ConjugateGradient]. It is no longer coordinate descent.
type CD = ConjugateGradient

const (
	// subsetPatience is how many subsets in a row may bring no gain.
	subsetPatience = 3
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
func (ConjugateGradient) Supports(*Model) bool { return true }

// Solve implements Solver.
func (ConjugateGradient) Solve(ctx context.Context, p *Problem) error {
	if p.Matrices() > p.Memory {
		p.Release()
	}
	stale := p.Lambda != p.path.lambda
	g := p.regulariser()
	predicted := p.path.advance(p.now, &g, p.Lambda, p.Free)
	d := descend(p, subsetPatience)
	defer d.restore()
	if predicted { // that is not worth a certificate, but may well be near enough to finish from
		freeSlope(p.now, &g, p.Free)
		p.CorrelateAll(d.live)
		solveSubset(ctx, d, 0)
	}
	// Where λ is tiny, the last one's solution may be within the tolerance. It still gets a
	// step, or a path would stand still there.
	for stale = stale && !predicted; ; stale = false {
		c, stop := d.check(ctx)
		if stop && !(stale && c.Gap > subsetGap*p.Tolerance && ctx.Err() == nil) {
			return ctx.Err()
		}
		solveSubset(ctx, d, c.Gap)
	}
}

// solveSubset improves on a gap, of which 0 means that it is not known.
func solveSubset(ctx context.Context, d *descent, gap float64) {
	p := d.p
	subset, crowded := chooseSubset(p, d.live)
	c := p.startOn(subset)
	if gap == 0 && c.estimatedGap() <= subsetGap*p.Tolerance { // the path has gone straight on
		return
	}
	aim := subsetGap * gap
	if crowded {
		aim = crowdedGap * max(gap, c.estimatedGap())
	}
	if aim <= p.Tolerance {
		aim = finalGap * p.Tolerance
		d.restore() // the next check is likely to be the last, which needs every block
	}
	c.minimise(ctx, aim, func(gap float64) {
		if p.Progress != nil {
			p.Progress(Certificate{Gap: gap})
		}
	})
	if c.drifted() || ctx.Err() != nil {
		c.predict()
		return
	}
	c.scatterCorr()
	for _, b := range subset {
		if len(b.Features) == 1 { // a group may have features that were screened
			b.stamp = c.stamp
		}
	}
}

// chooseSubset returns the active blocks and those nearest to entering, in their order. It
// reports whether it had to leave out some that should enter.
func chooseSubset(p *Problem, blocks []*Block) (subset []*Block, crowded bool) {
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

// finish takes over from another solver whose descent has stopped with this certificate.
func finish(ctx context.Context, d *descent, c Certificate) error {
	if !(c.Gap > d.p.Tolerance) || ctx.Err() != nil {
		return ctx.Err()
	}
	d.restore()
	return ConjugateGradient{}.Solve(ctx, d.p)
}
