package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A lineSearch moves a subproblem along a step, and stops each term that reaches zero.
type lineSearch struct {
	subproblem
	// The step is previous. Its image is previousImage, and that of direction is image.
	direction, previous []float64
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

// begin makes room for the subproblem that was just gathered.
func (c *lineSearch) begin() {
	c.makeImages()
	c.direction, c.previous = kernel.Resize(c.direction, len(c.w)), kernel.Zeroed(c.previous, len(c.w))
	c.trial = kernel.Resize(c.trial, len(c.w))
	c.steps, c.travelled, c.laborious = 0, 0, c.steps > fewSteps
}

// fewSteps add no more rounding error to the predictions than computing them anew does,
// provided that they are short.
const fewSteps = 8

// drifted reports that the predictions should be computed anew from the coefficients.
func (c *lineSearch) drifted() bool {
	return c.laborious || c.rough.current || c.steps > fewSteps || c.travelled > c.extent(c.w)
}

// blend sets v to b·v + a·x.
func blend(v []float64, b, a float64, x []float64) {
	if b == 0 {
		clear(v)
	}
	kernel.Blend(v, b, a, x)
}

const (
	// backtrack shortens a step that did not descend.
	backtrack = 0.3
	// shortestStep allows for a curvature that is too small by every digit that it has.
	shortestStep = epsilon
)

// search takes as much of the step in c.previous as lowers the objective, and
// returns the fall. Terms that would pass through zero stop there.
func (c *lineSearch) search(ctx context.Context) (fall float64) {
	firstStop := c.firstStop()
	for length := 1.0; length > shortestStep && ctx.Err() == nil; {
		stopped := length >= firstStop
		rise, visible := c.try(length, stopped)
		if rise < 0 {
			c.accept(stopped)
			return -rise
		}
		c.scatter()
		c.predict() // a wild step would leave its rounding errors behind
		switch {
		case length > firstStop:
			length = max(backtrack*length, firstStop)
		case visible || stopped:
			length *= backtrack
		default: // only rounding is left
			return 0
		}
	}
	return 0
}

// firstStop lists the terms that the step brings to zero, and returns the least length
// at which it does.
func (c *lineSearch) firstStop() float64 {
	first := math.Inf(1)
	c.stopping = c.stopping[:0]
	for i := range c.terms {
		t := &c.terms[i]
		if t.scalar() && math.Abs(c.previous[t.from]) < t.size { // the commonest case, by a shorter way
			continue
		}
		if length := c.stopLength(t, t.size, c.previous); length <= 1 {
			c.stopping, first = append(c.stopping, t), min(first, length)
		}
	}
	return first
}

// try sets the trial step, and moves the predictions by it. It returns the rise in
// the objective, and whether that was large enough to show in its value.
func (c *lineSearch) try(length float64, stopped bool) (rise float64, visible bool) {
	blend(c.trial, 0, length, c.previous)
	c.addTo(c.E, -length, c.previousImage)
	if stopped {
		correction := c.stop(length)
		clear(c.image)
		c.addImage(c.image, 1, correction)
		c.addTo(c.E, -1, c.image)
	}
	before, penalty := c.value, c.penaltyRise(c.trial)
	c.settle()
	rise = c.value - before + penalty
	noise := objectiveNoise * before
	if c.rough.current {
		noise += roughError * c.scale * c.extent(c.trial)
	}
	if !(math.Abs(rise) <= noise) {
		return rise, true
	}
	// The loss changes by the step times the mean of its two gradients, to third order.
	pull := func(r []float64) float64 {
		if stopped {
			return length*kernel.Dot(r, c.previousImage) + kernel.Dot(r, c.image)
		}
		return length * kernel.Dot(r, c.previousImage)
	}
	first, second := kernel.Dot(c.corr, c.trial), pull(c.R)
	if c.rough.current { // the image's error would swamp the fall, and cancels in a difference
		second += first - pull(c.rough.known)
	}
	return penalty - (first+second)/2, false
}

// stop makes the trial step end at zero for each term that reaches it within this
// length. It returns what it added to the step, in the place of the direction.
func (c *lineSearch) stop(length float64) (correction []float64) {
	correction = c.direction
	clear(correction)
	for _, t := range c.stopping {
		if c.stopLength(t, t.size, c.previous) > length {
			continue
		}
		for at := t.from; at < t.to; at++ {
			c.trial[at] = t.origin - c.w[at]
			correction[at] = c.trial[at] - length*c.previous[at]
		}
	}
	return correction
}

// accept takes the trial step. What stopped at zero leaves the previous step, so
// that later steps do not push it on.
func (c *lineSearch) accept(stopped bool) {
	c.move(c.trial)
	c.steps++
	if c.steps <= fewSteps && !c.laborious {
		c.travelled += c.extent(c.trial)
	}
	if !stopped {
		return
	}
	left := c.direction
	clear(left)
	for _, t := range c.stopping {
		for at := t.from; at < t.to; at++ {
			if c.w[at] == t.origin {
				left[at] += c.previous[at]
				c.previous[at] = 0
			}
		}
	}
	c.addImage(c.previousImage, -1, left)
}
