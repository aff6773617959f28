package certify

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

const (
	// leadingShare is the part of a sweep's cost to spend on gathering the most
	// promising blocks after it, for between leastLeading and mostLeading features.
	leadingShare              = 0.12
	leastLeading, mostLeading = 64, 4096
	// leastLeadingBlocks is the least number of groups, however large.
	leastLeadingBlocks = 4
	// growth is how many features near the level may join for each active one.
	growth = 2
	// farShare is the part of a sweep's cost that the products with blocks far from the
	// level may take, each time that the solver checks them.
	farShare = 0.03
	// dueLevel is the share of the level from which a block is worth streaming.
	dueLevel = 0.95
)

// A Goal says what a Check is for.
type Goal struct {
	// EarlyExit lets it stop as soon as it is clear that there is more solving to do.
	EarlyExit bool
	// Screened says that a rule chose the working set, which gains only violators.
	Screened bool
	// Near is the share of the level from which a block is likely to enter soon.
	Near float64
}

// A Finding is the outcome of a Check.
type Finding struct {
	// Largest is the largest dual norm of the residual's products, or the level if
	// that is larger. Unless Complete, it covers only some of the blocks.
	Largest  float64
	Complete bool
	// Violators counts the blocks outside the working set that violate optimality.
	Violators int
	// Grown reports that the worst of them joined it, and Crowded that it did not fit.
	Grown, Crowded bool
	// Full reports that some did not fit, and that the active blocks leave them little room.
	Full bool
}

// A check is one call of Check.
type check struct {
	*Certifier
	Goal
	problem    *solve.Problem
	next       *workset.Selection
	active     int // features
	largest    float64
	violators  int
	worst      *workset.Entry // if that is outside the working set
	worstScore float64
	strength   solve.Strength
	blocks     []*solve.Block
}

// Check holds the residual of the problem's last evaluation against the whole
// dictionary, and renews the working set.
func (c *Certifier) Check(ctx context.Context, p *solve.Problem, goal Goal) (Finding, error) {
	k := check{Certifier: c, Goal: goal, problem: p, largest: p.Level(), worstScore: p.Level(), strength: p.StrengthAt(p.Lambda)}
	clear(c.seen)
	for _, b := range p.Blocks {
		c.seen.Add(b.ID)
		k.largest, k.worstScore = k.strength.Join(k.largest, b.Score()), max(k.worstScore, b.Score())
		if b.Active() {
			k.active += len(b.Features)
		}
	}
	limits := workset.Everything
	limits.Due, limits.Roomy = dueLevel*p.Level(), goal.Screened
	k.next = c.set.Select(p, limits, false)
	complete, err := k.findOpen(ctx)
	if complete {
		err = c.set.VisitBatches(ctx, c.open.All(), k.offer)
	}
	p.Blocks = k.next.Blocks()
	if err == nil {
		err = c.set.Settle(ctx)
	}
	found := Finding{Largest: k.largest, Complete: complete, Violators: k.violators, Full: k.next.Full()}
	if k.worst != nil {
		found.Grown, found.Crowded = k.worst.Pinned(), !k.worst.Pinned()
	}
	return found, err
}

// findOpen leaves in open the blocks that need exact products, unless it stops early.
func (k *check) findOpen(ctx context.Context) (complete bool, err error) {
	if k.strength.OnlyRidge() { // every block adds to the gap, and belongs in the working set
		k.worstScore = 0
		for id := range k.Layout.Blocks() {
			k.open.Add(id)
		}
		k.open.Subtract(k.seen)
		return true, nil
	}
	k.setLimits()
	k.dual = k.basis.metric.Whiten(k.dual, k.problem.Residual(), 1)
	return k.narrow(ctx, rules.Ball{Centre: k.dual}, &k.largest, k.EarlyExit && !k.Screened, func(e expansion) (bool, error) {
		err := k.offerLeading(ctx, e)
		return !k.mayStop(), err
	})
}

// affordable returns how many features are worth gathering after any sweep.
func (k *check) affordable() int {
	return max(leastLeading, min(int(leadingShare*k.sweepCost/k.Streamer.GatherCost(1)), mostLeading))
}

// setLimits fits the working set to the cost of the last sweep.
func (k *check) setLimits() {
	if k.Screened {
		return
	}
	limits := &k.next.Limits
	limits.Features, limits.Near = max(k.affordable(), growth*k.active), k.Near*k.problem.Level()
	limits.FarFeatures, limits.FarCost = k.affordable(), farShare*k.sweepCost
}

// offer computes the exact products of some blocks, and offers them to the working set.
func (k *check) offer(entries []*workset.Entry) bool {
	k.blocks = k.blocks[:0]
	for _, e := range entries {
		k.seen.Add(e.ID)
		k.blocks = append(k.blocks, &e.Block)
		if !k.Info.Dense {
			k.noteCost(e.Features[0].Cost())
		}
	}
	k.problem.CorrelateAll(k.blocks)
	for _, e := range entries {
		score := e.Score()
		violates := score > k.problem.Level()
		if violates {
			k.violators++
		}
		if violates || !k.Screened {
			k.next.Offer(e)
		}
		if score > k.worstScore || math.IsNaN(score) {
			k.worst, k.worstScore = e, score
		}
		k.largest = k.strength.Join(k.largest, score)
	}
	return true
}

// offerLeading offers the blocks that a sweep has shown to be the most promising.
// The best of them raises the level that the others must be shown to stay below.
func (k *check) offerLeading(ctx context.Context, e expansion) error {
	if k.Screened && k.largest > 0 {
		return nil
	}
	k.setLimits()
	toBlocks := func(features int) int { return features * k.Layout.Blocks() / k.Layout.Features }
	count := toBlocks(growth * k.active)
	if k.Near > 0 && count > 0 {
		estimates := e
		estimates.rest, estimates.roundoff = 0, 0
		if err := k.scanner.undecided(estimates, 0, k.Near*k.problem.Level(), k.open); err != nil {
			return err
		}
		near, seen := k.open.Count(k.seen)
		count = min(count, near-seen)
	}
	blocks, err := k.scanner.leading(e, max(count, toBlocks(k.affordable()), leastLeadingBlocks), k.seen.Has)
	if err != nil {
		return err
	}
	return k.set.VisitBatches(ctx, slices.Values(blocks), k.offer)
}

// mayStop reports whether a violator has joined that makes the gap too large.
func (k *check) mayStop() bool {
	return k.EarlyExit && k.worst != nil && k.worst.Pinned() && k.problem.Certify(k.largest).Gap > k.problem.Tolerance
}
