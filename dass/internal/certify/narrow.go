package certify

import (
	"context"

	"github.com/dass-lasso/dass/rules"
)

const (
	// slackShare is the part of the level that a thinned sweep may leave
	// uncertain. More means less of the row index to read, and more features to
	// gather.
	slackShare = 0.3
	// roughShare is the part of the rest that a sweep may leave while it is likely
	// to turn up violators, after which the dual point moves anyway. It must be
	// roughGain times the usual slack to be worth a second sweep if it does not.
	roughShare, roughGain = 0.3, 1.5
	// mostSweeps in a row each halve the rest at least. What is open after so many is
	// near the level indeed.
	mostSweeps = 4
	// A sweep shrinks only the rest, which is no use once that is this far below the
	// radius, or this near the rounding error.
	belowRadius, nearRounding = 8, 2
	// Exact products for cheapShare of the last sweep are taken without pricing another.
	cheapShare = 0.25
)

// narrow leaves in c.open the blocks, other than those in c.seen, whose dual norm
// might reach level within the ball. Their exact products cost reads, and so would a
// sweep that ruled most of them out; narrow sweeps once the exact products since the last
// sweep would have paid for one. After each sweep it calls swept, if not nil,
// which may raise the level or, by returning false, end the search.
func (c *Certifier) narrow(ctx context.Context, ball rules.Ball, level *float64, rough bool, swept func(expansion) (bool, error)) (finished bool, err error) {
	e := c.basis.expand(ball.Centre)
	slack := slackShare * max(*level/c.basis.metric.typical-ball.Radius, ball.Radius/4)
	for sweeps := 0; ; sweeps++ {
		if err := c.scanner.undecided(e, ball.Radius, *level, c.open); err != nil {
			return false, err
		}
		c.open.Subtract(c.seen)
		slack = min(slack, e.rest/2)
		allowed := slack
		if rough && sweeps == 0 && roughShare*e.rest > roughGain*slack {
			allowed = roughShare * e.rest
		}
		cost := c.openCost(len(e.coef))
		var next proposal
		if sweeps < mostSweeps && c.sweepMayHelp(e, ball.Radius, cost) {
			next = c.basis.propose(ball.Centre, e, allowed)
			c.sweepCost = next.cost
		}
		if len(next.vectors) == 0 || len(c.basis.directions) > 0 && c.exactSpent+cost < c.allowedSweeps()*next.cost {
			c.exactSpent += cost
			return true, nil
		}
		if err := c.basis.extend(ctx, next); err != nil {
			return false, err
		}
		e, c.exactSpent = c.basis.expand(ball.Centre), 0
		if swept != nil {
			if more, err := swept(e); !more || err != nil {
				return false, err
			}
		}
	}
}

// allowedSweeps returns how many sweeps' worth of exact products may precede one. Patience
// pays only while their blocks stay in memory for the next step.
func (c *Certifier) allowedSweeps() float64 {
	open, _ := c.open.Count(c.set.Resident())
	if held, _ := c.set.Resident().Count(c.open); c.set.Full() && open > held {
		return 1
	}
	return c.patience
}

// openCost returns the cost of exact products with the open blocks.
func (c *Certifier) openCost(outputs int) float64 {
	all, resident := c.open.Count(c.set.Resident())
	perBlock := float64(c.Layout.Features) / float64(c.Layout.Blocks())
	missing, products := float64(all-resident)*perBlock, float64(all*outputs)*perBlock
	// Features near the level may be far longer than the average, as frequent words are.
	extra := max(0, c.recentCost-c.Streamer.ProductCost())
	return c.Streamer.GatherCost(int(missing)) + missing*loadingProducts*extra + products*(c.Streamer.ProductCost()+extra)
}

const (
	// loadingProducts is about how many products with a feature loading it costs.
	loadingProducts = 5
	// recentFeatures is about how many of the last features recentCost stands for.
	recentFeatures = 256
)

// noteCost accounts for an exact product with a feature.
func (c *Certifier) noteCost(cost float64) { c.recentCost += (cost - c.recentCost) / recentFeatures }

func (c *Certifier) sweepMayHelp(e expansion, radius, openCost float64) bool {
	switch {
	case openCost == 0, c.exactSpent+openCost < cheapShare*c.sweepCost:
		return false
	case len(c.basis.directions) > 0 && e.rest < nearRounding*e.roundoff:
		return false
	}
	return e.rest >= radius/belowRadius
}
