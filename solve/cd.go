package solve

import (
	"cmp"
	"context"
	"slices"
)

// CD is block coordinate descent on a working set, inside proximal Newton steps
// for losses other than the squared one. It handles every model.
type CD struct{}

const (
	leastGrowth = 16 // blocks that may join the working set at once
	// A zero block stays in the working set while its score is this near the
	// level, which saves computing its part of the Gram matrix again.
	nearLevel     = 0.9
	briskProgress = 0.3
)

// Supports implements Solver.
func (CD) Supports(*Model) bool { return true }

// Solve implements Solver.
func (CD) Solve(ctx context.Context, p *Problem) error {
	d := p.descend(8)
	defer d.restore()
	var working, violators []*Block
	lastGap := 0.0
	if p.main.onlyToPolish {
		p.main.spent = 0 // a factorisation would serve this solve alone
	}
	for {
		c, stop := d.check(ctx)
		if stop {
			break
		}
		if c.Gap < briskProgress*lastGap {
			p.main.spent /= 2 // the curvature, however old, is serving well
		}
		lastGap = c.Gap
		working, violators = working[:0], violators[:0]
		active := 0
		for _, b := range d.live {
			switch {
			case b.Active():
				working, active = append(working, b), active+1
			case b.score > nearLevel*p.Level() && p.main.gram.holds(&b.Features[0]):
				working = append(working, b)
			case b.score > p.Level():
				violators = append(violators, b)
			}
		}
		growth := max(leastGrowth, active/2)
		if p.Loss != Squared { // each step has a Hessian to pay for
			growth *= 2
		}
		if room := p.main.gramCapacity() - len(p.Free) - len(working); room >= leastGrowth {
			growth = min(growth, room) // rather more steps than no matrix
		}
		if len(violators) > growth {
			slices.SortFunc(violators, func(a, b *Block) int { return cmp.Compare(b.score, a.score) })
			violators = violators[:growth]
		}
		working = append(working, violators...)
		// The gap shrinks about as the gradient's error does.
		p.main.step(ctx, working, max(0.1*p.Tolerance/c.Gap, 0.02))
	}
	return ctx.Err()
}
