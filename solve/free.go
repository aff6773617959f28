package solve

import (
	"context"
	"math"
)

// The slope along the free features, in units of the residual's scale.
const (
	// flatSlope is as good as none. One Newton step reaches it from a solver's answer.
	flatSlope = 1e-12
	// harmlessSlope is the most with which the residual still counts as a dual point.
	// It adds its square to the gap.
	harmlessSlope = 1e-9
)

// idleFreeSteps is how many of fitFree's steps may pass without any gain.
const idleFreeSteps = 3

// fitFree minimises over the unpenalised features. The residual is then
// orthogonal to them, as a dual point must be. Newton's method at least halves the
// slope or lowers the loss at each step, until rounding stops it.
func (p *Problem) fitFree(ctx context.Context) {
	bestSlope, bestValue, patience := math.Inf(1), math.Inf(1), idleFreeSteps
	if p.loss.Survival { // its steps are conjugate gradients, for want of the whole Hessian
		patience += len(p.Free)
	}
	p.shiftIntercept()
	for idle, steps := 0, 0; len(p.Free) > 0; steps++ {
		slope := p.freeSlope()
		harmless := slope <= harmlessSlope*p.scale
		p.unfitted = math.Inf(1)
		if harmless {
			p.unfitted = slope * slope / p.independent / p.independent / p.unit
		}
		idle++
		if slope < bestSlope/2 || !harmless && p.value < bestValue*(1-objectiveNoise) {
			idle, bestSlope, bestValue = 0, min(bestSlope, slope), min(bestValue, p.value)
		}
		if slope <= flatSlope*p.scale || harmless && idle > 0 || idle > patience || ctx.Err() != nil {
			return
		}
		if p.loss.Survival && steps > 0 {
			p.free.correlate()
			p.free.setSlope()
		} else {
			p.free.start(p, nil)
		}
		p.free.step(ctx)
		p.free.scatter()
	}
}

// shiftIntercept gives the intercept its best value, if the loss has a formula for that.
// Newton's method would lower an exponent that is far too large by only 1 in a step.
func (p *Problem) shiftIntercept() {
	if !p.Intercept || p.loss.BestShift == nil || math.Abs(p.sums[0]) <= flatSlope*p.scale*p.rootWeight {
		return
	}
	shift := p.loss.BestShift(p.data(), p.e)
	if math.IsInf(shift, 0) || math.IsNaN(shift) {
		return
	}
	p.Free[0].Coef[0] += shift
	p.Free[0].AddTo(p.e, -shift)
	p.settle()
}

// freeSlope sets the Corr of the free features, and returns the norm of the loss's
// gradient along them, each taken at unit norm.
func (p *Problem) freeSlope() float64 {
	var squares float64
	for j := range p.Free {
		f := &p.Free[j]
		p.correlate(f)
		for k, c := range f.Corr {
			if c > 0 || !p.NonNeg || f.Number < 0 || f.Coef[k] > 0 {
				squares += c / f.Norm * c / f.Norm
			}
		}
	}
	return math.Sqrt(squares)
}
