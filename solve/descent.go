package solve

import (
	"context"
	"math"
)

// A descent is the bookkeeping that the solvers share: which blocks dynamic
// screening has left, and when to stop.
type descent struct {
	p    *Problem
	live []*Block
	// screening is cleared once the screened problem has been solved.
	screening bool

	objective, gap float64 // at the last gain
	idle, patience int     // checks since then, and how many to allow
}

// descend starts a descent that ends after patience checks without a gain.
func descend(p *Problem, patience int) *descent {
	p.prediction().predict()
	live := append([]*Block(nil), p.Blocks...)
	return &descent{p: p, live: live, screening: p.Screen != nil && p.Level() > 0, objective: math.Inf(1), gap: math.Inf(1), patience: patience}
}

// check evaluates and screens, and reports whether to stop. If so, it has evaluated
// all of the problem's blocks.
func (d *descent) check(ctx context.Context) (c Certificate, stop bool) {
	p := d.p
	c = p.certify(p.StrengthAt(p.Lambda), p.evaluate(ctx, d.live), p.Tolerance)
	stalled := d.stalled(c)
	if (stalled || !(c.Gap > p.Tolerance)) && d.screening && d.restore() {
		// A screened feature is zero at the optimum, but the dual point must
		// still be feasible for it.
		c = p.certify(p.StrengthAt(p.Lambda), p.evaluate(ctx, d.live), p.Tolerance)
		d.gap = c.Gap
	}
	if p.Progress != nil {
		p.Progress(c)
	}
	if stalled || !(c.Gap > p.Tolerance) || ctx.Err() != nil {
		return c, true
	}
	if d.screening {
		d.screen(c)
	}
	return c, false
}

// stalled records a check, and reports whether gains have ceased.
func (d *descent) stalled(c Certificate) bool {
	d.idle++
	if gains(c.Objective, d.objective-c.Objective, c.Gap, d.gap) {
		d.idle, d.objective, d.gap = 0, min(d.objective, c.Objective), min(d.gap, c.Gap)
	}
	return d.idle > d.patience
}

// screen drops the zero blocks that Problem.Screen rejects. Within the groups that
// stay, it applies the Gap Safe sphere to each feature.
func (d *descent) screen(c Certificate) {
	p, kept := d.p, d.live[:0]
	g, radius := p.regulariser(), p.Radius(c)
	for _, b := range d.live {
		if !b.Active() && p.Screen(p, b, c) {
			continue
		}
		kept = append(kept, b)
		for j := 0; len(b.Features) > 1 && j < len(b.Features); j++ {
			f := &b.Features[j]
			if !f.Active() && p.RejectsFeature(c.Scale*g.size(f), f.Norm, radius, p.Level()) {
				f.screened = true
			}
		}
	}
	d.live = kept
}

// restore ends screening, and reports whether that brought anything back.
func (d *descent) restore() bool {
	changed := len(d.live) < len(d.p.Blocks)
	d.live, d.screening = append(d.live[:0], d.p.Blocks...), false
	for _, b := range d.live {
		for j := range b.Features {
			changed = changed || b.Features[j].screened
			b.Features[j].screened = false
		}
	}
	return changed
}
