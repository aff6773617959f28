package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/loss"
)

// The slope along the free features, in units of the residual's scale.
const (
	// flatSlope is as good as none. One Newton step reaches it from a solver's answer.
	flatSlope = 1e-12
	// harmlessSlope is the most with which the residual still counts as a dual point.
	// It adds its square to the gap.
	harmlessSlope = 1e-9
)

// idleFreeSteps is how many of fit's steps may pass without any gain.
const idleFreeSteps = 3

// A freeFit keeps the unpenalised features at their best. The residual is then orthogonal
// to them, as a dual point must be.
type freeFit struct {
	newton conjugate
	// unfitted bounds the squared norm of the residual's part in their span, and they are
	// this independent.
	unfitted, independent float64
}

// fit minimises over them. Newton's method at least halves the slope or lowers the loss at
// each step, until rounding stops it.
func (u *freeFit) fit(ctx context.Context, p *prediction, g regulariser, free []Feature) {
	bestSlope, bestValue, patience := math.Inf(1), math.Inf(1), idleFreeSteps
	if p.rowsCoupled { // the steps are conjugate gradients, for want of the whole Hessian
		patience += len(free)
	}
	u.newton.transient = true
	shiftIntercept(p, free)
	for idle, steps := 0, 0; len(free) > 0; steps++ {
		slope := freeSlope(p, &g, free)
		harmless := slope <= harmlessSlope*p.scale
		u.unfitted = math.Inf(1)
		if harmless {
			u.unfitted = slope * slope / u.independent / u.independent / p.unit
		}
		// Steps without a factor gain little each, and lead to one before long.
		plain := steps > 0 && !u.newton.preconditioner.factored
		if !plain || harmless || p.coupled == nil {
			idle++
		}
		if slope < bestSlope/2 || !harmless && p.value < bestValue*(1-objectiveNoise) {
			idle, bestSlope, bestValue = 0, min(bestSlope, slope), min(bestValue, p.value)
		}
		if slope <= flatSlope*p.scale || harmless && idle > 0 || idle > patience || ctx.Err() != nil {
			return
		}
		if p.rowsCoupled && steps > 0 || plain && p.coupled != nil {
			u.newton.correlate()
			u.newton.setSlope()
		} else {
			u.newton.start(p, g, free, nil)
		}
		u.newton.step(ctx)
		u.newton.preconditioner.review(true)
		u.newton.scatter()
	}
}

// shiftIntercept gives the intercept its best value, if the loss has a formula for that.
// Newton's method would lower an exponent that is far too large by only 1 in a step.
func shiftIntercept(p *prediction, free []Feature) {
	shifter, ok := p.calculus.(loss.Shifter)
	if !ok || !p.Intercept || math.Abs(p.sums[0]) <= flatSlope*p.scale*p.rootWeight {
		return
	}
	shift := shifter.BestShift(p.data(), p.Point)
	if math.IsInf(shift, 0) || math.IsNaN(shift) {
		return
	}
	free[0].Coef[0] += shift
	free[0].AddTo(p.E, -shift)
	p.settle()
}

// freeSlope sets the Corr of the free features, and returns the norm of the loss's
// gradient along them, each taken at unit norm.
func freeSlope(p *prediction, g *regulariser, free []Feature) float64 {
	var squares float64
	for j := range free {
		f := &free[j]
		p.correlateFeature(f)
		for k, c := range f.Corr {
			if !g.interval(f).Stops(f.Coef[k], c) {
				squares += c / f.Norm * c / f.Norm
			}
		}
	}
	return math.Sqrt(squares)
}
