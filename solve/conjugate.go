package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/team"
)

// A conjugate minimises a subproblem by preconditioned conjugate gradients, projected
// so that no step carries a coefficient through zero.
//
// Each step is the best combination of the preconditioned slope and the previous
// step, under the objective's curvature at the present point. For a quadratic that
// is the conjugate gradient method, and it stays sound while the loss bends and the
// support changes. With an exact preconditioner it is Newton's method.
//
// A step reads each feature twice, once for the direction's image and once for the
// products with the new residual. It never needs two features at the same time.
type conjugate struct {
	lineSearch
	preconditioner preconditioner
	remembers      bool // whether previous may be used
	// work is about the nanoseconds of all steps so far.
	work float64
}

// start begins on the free features and these blocks, whose Corr must be current.
func (c *conjugate) start(p *prediction, g regulariser, free []Feature, blocks []*Block) {
	c.gather(p, g, free, blocks)
	c.begin()
	c.remembers = false
	c.preconditioner.follow(&c.subproblem)
	c.setSlope()
}

const (
	// leastReduction is the least that minimise asks of its estimate of the gap. The
	// true gap was found too large, whatever the estimate says.
	leastReduction = 0.3
	// briskReduction of the gap in one step shows a preconditioner that serves well.
	briskReduction = 0.3
	// Conjugate gradients end within as many steps as there are variables, but for
	// rounding. spareSteps more may pass without a gain.
	spareSteps = 30
	// mostFailures is how many steps may fail to descend between two gains.
	mostFailures = 2
	// reportEvery is the work, in nanoseconds, between reports of progress.
	reportEvery = 100e6
)

// minimise takes steps until the subproblem's gap is about aim, or gains cease. It tells
// progress of the gap now and then.
func (c *conjugate) minimise(ctx context.Context, aim float64, progress func(gap float64)) {
	defer c.scatter()
	gap := c.estimatedGap()
	aim = min(aim, leastReduction*gap)
	bestGap, fallen, idle, failures := gap, 0.0, 0, 0
	for tried := 0; gap > aim && idle <= spareSteps+len(c.w) && failures <= mostFailures && ctx.Err() == nil; tried++ {
		if c.laborious && tried == 0 || !c.laborious && tried == bundleAfter {
			c.bundle()
			c.roughen()
		} else if tried == 0 && !c.preconditioner.factored { // one step will not do
			c.roughen()
		}
		fall := c.step(ctx)
		if fall > 0 {
			c.correlate()
		}
		if !(fall > epsilon*epsilon*c.null) {
			failures++
			c.refine()
		}
		c.setSlope()
		before := gap
		gap = c.estimatedGap()
		c.preconditioner.review(gap < briskReduction*before)
		fallen += fall
		idle++
		if gains(c.value, fallen, gap, bestGap) {
			bestGap, fallen, idle, failures = min(bestGap, gap), 0, 0, 0
		}
		c.report(gap, progress)
	}
}

// report accounts for a step's work, and tells of the gap now and then.
func (c *conjugate) report(gap float64, progress func(gap float64)) {
	before := c.work
	c.work += c.cost
	if math.Floor(c.work/reportEvery) > math.Floor(before/reportEvery) {
		c.scatter()
		progress(gap)
	}
}

// leastLanding is the least share of a direction that sets coefficients to zero at which the
// objective's model may be lowest, for all of it to be taken.
const leastLanding = 0.5

// step moves once, from a current slope, and returns how far the objective fell.
func (c *conjugate) step(ctx context.Context) (fall float64) {
	lands := c.preconditioner.direct(ctx, c.direction)
	along, back := c.combination(lands)
	switch {
	case lands && along > leastLanding: // only a length of exactly 1 sets them to zero
		along = 1
	case lands && c.curved:
		// A group that passes beside zero was sent there, although it belongs in the solution.
		// The same would be tried at every step, each shorter than the last.
		copy(c.direction, c.preconditioner.factor.plain)
		c.confine(c.direction)
		lands = false
		along, back = c.combination(lands)
	}
	if !(along > 0 || back != 0) || math.IsInf(along, 0) {
		c.remembers = false
		return 0
	}
	blend(c.previous, back, along, c.direction)
	c.eachShare(len(c.image), func(from, to int) { blend(c.previousImage[from:to], back, along, c.image[from:to]) })
	fall = c.search(ctx)
	c.remembers = fall > 0 && !lands
	return fall
}

// leastAngle is the squared sine below which two steps count as parallel.
const leastAngle = 1e-10

// combination returns the multiples of the direction and the previous step that
// minimise the objective's quadratic model, and sets the direction's image. One that lands is
// taken alone, and one that does not descend is not taken.
func (c *conjugate) combination(lands bool) (along, back float64) {
	if !(kernel.Dot(c.slope, c.direction) > 0) {
		return 0, 0
	}
	c.setImage(c.direction)
	c.remembers = c.remembers && !lands
	other := c.image
	if c.remembers {
		other = c.previousImage
	}
	h := c.along(c.image, other)
	dd, gd := h[0]+c.penaltyAlong(c.direction, c.direction), kernel.Dot(c.slope, c.direction)
	if !c.remembers {
		return gd / dd, 0
	}
	dp, pp := h[1]+c.penaltyAlong(c.direction, c.previous), h[2]+c.penaltyAlong(c.previous, c.previous)
	// The previous step is made conjugate to the direction, and each is taken alone.
	overlap := dp / dd
	rest := pp - overlap*dp
	if !(rest > leastAngle*pp) {
		return gd / dd, 0
	}
	back = (kernel.Dot(c.slope, c.previous) - overlap*gd) / rest
	return gd/dd - overlap*back, back
}

// bundle packs the columns, if enough of them are short and there is memory to spare.
func (c *conjugate) bundle() {
	copied, bytes := kernel.BundleSize(c.columns)
	// The old buffers may have to grow, and the preconditioner must keep room to do so.
	if c.Outputs > 1 || copied < leastBundled || 2*(bytes+c.preconditioner.bytes()) > c.matrixMemory() {
		c.bundles = bundles{}
		return
	}
	c.cuts = cutBy(kernel.BundledCost, c.columns, 1, c.Workers)
	if len(c.bundles.runs) != len(c.cuts)-1 {
		c.bundles.runs = make([]kernel.Bundle, len(c.cuts)-1)
	}
	team.Run(len(c.bundles.runs), func(run int) { c.bundles.runs[run].Pack(c.columns[c.cuts[run]:c.cuts[run+1]]) })
	c.bundles.current = true
}

// roughen turns to rough passes, if they apply and there is memory for them. The corr must be
// current.
func (c *conjugate) roughen() {
	if c.rough.current {
		return
	}
	runs := len(c.cuts) - 1
	spare := c.matrixMemory() + c.rough.bytes() - roughBytes(c.Rows, runs)
	if !c.offers(kernel.HasRough) || spare < 0 {
		c.rough = roughPasses{}
		return
	}
	if c.preconditioner.bytes() > spare {
		c.preconditioner.release()
	}
	c.rough.runs = append(c.rough.runs, make([]kernel.Rough, max(0, runs-len(c.rough.runs)))...)
	c.rough.known, c.rough.current = append(c.rough.known[:0], c.R...), true
	c.cost -= 2 * kernel.RoughSaving * kernel.ArithmeticCost(c.last()) * float64(len(c.columns)-c.free)
}

// refine goes back to exact passes, in case the rough ones were why a step failed.
func (c *conjugate) refine() {
	if !c.rough.current {
		return
	}
	c.rough.current, c.remembers = false, false
	c.scatter()
	c.predict()
	c.correlate()
}
