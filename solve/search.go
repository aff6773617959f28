package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

const (
	// backtrack shortens a step that did not descend.
	backtrack = 0.3
	// shortestStep allows for a curvature that is too small by every digit that it has.
	shortestStep = epsilon
)

// search takes as much of the step in c.previous as lowers the objective, and
// returns the fall. Terms that would pass through zero stop there.
func (c *conjugate) search(ctx context.Context) (fall float64) {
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

// stopLength returns the length of the step x at which a term of this size reaches
// zero, or infinity if that is above 1.
func (s *subproblem) stopLength(t *term, size float64, x []float64) float64 {
	if t.reach > 0 {
		if rate := s.radial(t, x); size+rate <= 0 && rate < 0 {
			return max(size, 0) / -rate
		}
	}
	return math.Inf(1)
}

// firstStop lists the terms that the step brings to zero, and returns the least length
// at which it does.
func (c *conjugate) firstStop() float64 {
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
func (c *conjugate) try(length float64, stopped bool) (rise float64, visible bool) {
	blend(c.trial, 0, length, c.previous)
	c.addTo(c.e, -length, c.previousImage)
	if stopped {
		correction := c.stop(length)
		clear(c.image)
		c.addImage(c.image, 1, correction)
		c.addTo(c.e, -1, c.image)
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
	first, second := kernel.Dot(c.corr, c.trial), pull(c.r)
	if c.rough.current { // the image's error would swamp the fall, and cancels in a difference
		second += first - pull(c.rough.known)
	}
	return penalty - (first+second)/2, false
}

// stop makes the trial step end at zero for each term that reaches it within this
// length. It returns what it added to the step, in the place of the direction.
func (c *conjugate) stop(length float64) (correction []float64) {
	correction = c.direction
	clear(correction)
	for _, t := range c.stopping {
		if c.stopLength(t, t.size, c.previous) > length {
			continue
		}
		for at := t.from; at < t.to; at++ {
			c.trial[at] = -c.w[at]
			correction[at] = c.trial[at] - length*c.previous[at]
		}
	}
	return correction
}

// accept takes the trial step. What stopped at zero leaves the previous step, so
// that later steps do not push it on.
func (c *conjugate) accept(stopped bool) {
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
			if c.w[at] == 0 {
				left[at] += c.previous[at]
				c.previous[at] = 0
			}
		}
	}
	c.addImage(c.previousImage, -1, left)
}
