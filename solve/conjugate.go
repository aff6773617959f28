package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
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
	subproblem
	preconditioner preconditioner

	// The images of direction and previous are Problem.image and previousImage.
	direction, previous []float64
	remembers           bool // whether previous may be used
	// trial is the part of the step that is being tried, and stopping the terms that all
	// of it would bring to zero.
	trial    []float64
	stopping []*term
	// steps counts those taken, and travelled sums the extent of the first few.
	steps     int
	travelled float64
	// laborious reports that the last subproblem took more than a few, as this one may.
	laborious bool
}

// start begins on the free features and these blocks, whose Corr must be current.
func (c *conjugate) start(p *Problem, blocks []*Block) {
	c.gather(p, blocks)
	c.direction, c.previous = kernel.Resize(c.direction, len(c.w)), kernel.Zeroed(c.previous, len(c.w))
	c.trial, c.remembers = kernel.Resize(c.trial, len(c.w)), false
	if p.image == nil {
		p.image, p.previousImage = make([]float64, len(p.Y)), make([]float64, len(p.Y))
	}
	c.steps, c.travelled, c.laborious = 0, 0, c.steps > fewSteps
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

// minimise takes steps until the subproblem's gap is about aim, or gains cease.
func (c *conjugate) minimise(ctx context.Context, aim float64) {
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
		c.report(gap)
	}
}

// fewSteps add no more rounding error to the predictions than computing them anew does,
// provided that they are short.
const fewSteps = 8

// drifted reports that the predictions should be computed anew from the coefficients.
func (c *conjugate) drifted() bool {
	return c.laborious || c.rough.current || c.steps > fewSteps || c.travelled > c.extent(c.w)
}

// report accounts for a step's work, and tells of the gap now and then.
func (c *conjugate) report(gap float64) {
	before := c.work
	c.work += c.cost
	if c.Progress != nil && math.Floor(c.work/reportEvery) > math.Floor(before/reportEvery) {
		c.scatter()
		c.Progress(Certificate{Gap: gap})
	}
}

// step moves once, from a current slope, and returns how far the objective fell.
func (c *conjugate) step(ctx context.Context) (fall float64) {
	lands := c.preconditioner.direct(ctx, c.direction)
	if !(kernel.Dot(c.slope, c.direction) > 0) {
		c.remembers = false
		return 0
	}
	c.setImage(c.direction)
	c.remembers = c.remembers && !lands
	along, back := c.combination()
	// A direction that sets coefficients to zero does so only at a length of exactly 1.
	if lands && along > 0.5 {
		along = 1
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

// blend sets v to b·v + a·x.
func blend(v []float64, b, a float64, x []float64) {
	if b == 0 {
		clear(v)
	}
	kernel.Blend(v, b, a, x)
}

// leastAngle is the squared sine below which two steps count as parallel.
const leastAngle = 1e-10

// combination returns the multiples of the direction and the previous step that
// minimise the objective's quadratic model.
func (c *conjugate) combination() (along, back float64) {
	other := c.image
	if c.remembers {
		other = c.previousImage
	}
	h := c.sumOverRows(func(d loss.Data) [3]float64 { return c.calculus.Along(d, c.r, c.image, other) })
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
