package dass

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/rules"
)

const (
	// slackShare is the part of the level that a thinned sweep may leave
	// uncertain. More means less of the row index to read, and more features to
	// gather.
	slackShare = 0.3
	// roughShare is the part of the rest that a sweep may leave while it is likely
	// to turn up violators, after which the dual point moves anyway.
	roughShare = 0.3
	// leadingShare is the part of a sweep's cost to spend on gathering the most
	// promising blocks after it.
	leadingShare = 0.12
	leastLeading = 64
	// candidateShare is the part of a run's allowance that a working set may take
	// before its active blocks need more.
	candidateShare = 0.7
)

// narrow leaves in r.open the blocks, other than those in r.seen, whose dual norm
// might reach level within the ball. Looking at them costs reads, and so would a
// sweep that ruled most of them out; narrow sweeps once the looks since the last
// sweep would have paid for one. After each sweep it calls swept, if not nil,
// which may raise the level or, by returning false, end the search.
func (r *run) narrow(ctx context.Context, ball rules.Ball, level *float64, rough bool, swept func(expansion) (bool, error)) (finished bool, err error) {
	typical, e := r.metric.typical, r.basis.expand(ball.Centre)
	slack := slackShare * max(*level/typical-ball.Radius, ball.Radius/4)
	for sweeps := 0; ; sweeps++ {
		if err := r.scanner.undecided(e, ball.Radius, *level, r.open); err != nil {
			return false, err
		}
		r.open.subtract(r.seen)
		all, resident := r.open.count(r.pool.resident)
		perBlock := float64(r.layout.features) / float64(r.layout.blocks())
		cost := r.streamer.GatherCost(int(float64(all-resident)*perBlock)) +
			float64(all*len(e.coef))*perBlock*r.streamer.ProductCost()
		slack = min(slack, e.rest/2)
		allowed := slack
		if rough && sweeps == 0 && roughShare*e.rest > 1.5*slack {
			allowed = roughShare * e.rest
		}
		// A sweep does not shrink the radius or the rounding error.
		hopeless := sweeps == 4 || e.rest < ball.Radius/8 || len(r.basis.directions) > 0 && e.rest < 2*e.roundoff
		if all == 0 || hopeless || r.looked+cost < r.sweepCost/4 {
			r.looked += cost
			return true, nil
		}
		p := r.basis.propose(ball.Centre, e, allowed)
		if r.sweepCost = p.cost; len(p.vectors) == 0 || len(r.basis.directions) > 0 && r.worthLooking(cost, p.cost) {
			r.looked += cost
			return true, nil
		}
		if err := r.basis.extend(ctx, p); err != nil {
			return false, err
		}
		e, r.looked = r.basis.expand(ball.Centre), 0
		if swept != nil {
			if more, err := swept(e); !more || err != nil {
				return false, err
			}
		}
	}
}

func (r *run) worthLooking(cost, sweep float64) bool {
	return r.looked+cost < sweep*r.patience
}

// leadingCount returns how many features to gather after a sweep.
func (r *run) leadingCount() int {
	active := 0
	for _, b := range r.problem.Blocks {
		if b.Active() {
			active += len(b.Features)
		}
	}
	affordable := int(leadingShare * r.sweepCost / r.streamer.GatherCost(1))
	return max(min(affordable, 4096), leastLeading, 2*active)
}

// A finding is the outcome of a survey.
type finding struct {
	// largest is the largest dual norm of the residual's products, or the level if
	// that is larger. Unless complete, it covers only some of the blocks.
	largest  float64
	complete bool
	// grown reports that a block which violates optimality joined the working set.
	grown bool
}

// survey holds the residual of the last evaluation against the whole dictionary,
// and renews the working set. If hasty, it stops as soon as it is clear that
// there is more solving to do.
func (r *run) survey(ctx context.Context, hasty bool) (finding, error) {
	p := r.problem
	level := p.Level()
	clear(r.seen)
	next := &selection{maxFeatures: math.MaxInt, maxBytes: r.pool.pinnedLimit()}
	if !r.screened { // mere candidates must leave room for the solver's matrices
		next.maxBytes = min(next.maxBytes, max(int64(candidateShare*float64(r.allowance)), r.pool.bytesOf(p.Blocks, true)*9/8))
	}
	for _, b := range p.Blocks {
		e := r.pool.entries[b.ID]
		e.score, level = b.Score(), max(level, b.Score())
		next.offer(e)
		r.seen.add(b.ID)
	}
	var violators []*entry
	look := func(e *entry) bool {
		r.seen.add(e.ID)
		e.score = p.Correlate(e.Block)
		if violates := e.score > p.Level(); violates || !r.screened {
			if !r.screened {
				next.maxFeatures = r.leading
			}
			if next.offer(e); violates && e.score > level || math.IsNaN(e.score) {
				violators = append(violators[:0], e)
			}
		}
		level = max(level, e.score)
		return true
	}
	r.dual = r.metric.whiten(r.dual, p.Residual(), 1)
	r.leading = r.leadingCount()
	complete, err := r.narrow(ctx, rules.Ball{Centre: r.dual}, &level, hasty && !r.screened, func(e expansion) (bool, error) {
		if r.screened && level > 0 {
			return true, nil
		}
		r.leading = r.leadingCount()
		blocks, err := r.scanner.leading(e, max(r.leading*r.layout.blocks()/r.layout.features, 4), r.seen.has)
		if err == nil {
			err = r.pool.visit(ctx, slices.Values(blocks), look)
		}
		return !hasty || violators == nil || !violators[0].pinned || p.Certify(level).Gap <= p.Tolerance, err
	})
	if complete {
		err = r.pool.visit(ctx, r.open.all(), look)
	}
	p.Blocks = next.blocks()
	r.crowded = violators != nil && !violators[0].pinned
	return finding{largest: level, complete: complete, grown: violators != nil && violators[0].pinned}, err
}
