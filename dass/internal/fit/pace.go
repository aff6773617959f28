package fit

import (
	"math"

	"github.com/dass-lasso/dass/dass/internal/certify"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/solve"
)

// A pace says how exactly to solve in each round at one λ. Far from the optimum the
// working set is sure to change, so a rough solve will do, unless an exact one costs
// less than the sweep that it may save.
type pace struct {
	problem *solve.Problem
	// ridge reports that there is no other penalty, and curved that the loss's curvature varies.
	ridge, curved bool
	// near is the share of the level from which a block may enter within a step like this.
	near float64
	// distance is the gap that the last round left, or 0 once it is time to be exact.
	distance float64
	// work is the solver's before this round, and costly reports that the last round's
	// cost more than a sweep.
	work   float64
	costly bool
	// objective is that at the last gain, and idle counts the exact rounds since.
	objective float64
	idle      int
	// violators is the fewest that a full working set has left out, and sinceFewer counts the
	// rounds since.
	violators, sinceFewer int
}

const (
	// A step is long if it more than halves λ.
	longStep = 0.5
	// nearRate is how much faster than λ falls a product is expected to rise, at most.
	// The strong rule assumes 2 for the sum of both.
	nearRate = 3
	// A rough solve cuts the gap by roughGap. A loss whose curvature varies gets those while
	// the gap is above farAway times the objective at w = 0.
	roughGap, farAway = 0.03, 0.03
	// fewViolators, as a share of the working set, show that it has nearly settled.
	fewViolators = 0.002
	// A round gains if the objective falls by leastGain of the tolerance. One that does not
	// may still lower the gap, which is of first order, so idleRounds are allowed.
	leastGain, idleRounds = 0.01, 8
	// While memory is full, a round gains only if it leaves out fewer violators, by this
	// factor. The objective would go on creeping down as features are swapped.
	fewerViolators, fullRounds = 0.9, 3
	// Violators that number unfitShare of a full working set would not fit after
	// shorter steps either.
	unfitShare = 0.1
	// Ridge's gap is of second order in the coefficients' error, where the lasso's is of
	// first. It is solved to ridgeMargin of the tolerance, to give about as many digits.
	ridgeMargin = 1e-3
	// objectiveNoise is above the relative rounding error of an objective.
	objectiveNoise = 1e-13
)

func newPace(problem *solve.Problem, shape loss.Geometry, lambda float64) *pace {
	ratio := lambda / problem.Lambda
	p := &pace{
		problem: problem, ridge: problem.L1Ratio == 0, curved: !shape.Constant(),
		near: min(max(0, 1-nearRate*(1-ratio)), 1), work: problem.Work(), objective: math.Inf(1), violators: math.MaxInt,
	}
	if ratio < longStep {
		p.distance = problem.Null()
	}
	return p
}

func (p *pace) tolerance(exact bool) float64 {
	if p.ridge {
		return ridgeMargin * p.problem.Tolerance
	}
	far := p.curved && p.distance > farAway*p.problem.Null()
	if exact || !far && !p.costly {
		return p.problem.Tolerance
	}
	return max(p.problem.Tolerance, roughGap*p.distance)
}

// review takes the outcome of a round.
func (p *pace) review(c solve.Certificate, found certify.Finding, sweepCost float64) {
	settled := !found.Grown || float64(found.Violators) < fewViolators*float64(len(p.problem.Blocks))
	if p.distance > 0 {
		p.distance = c.Gap
	}
	if settled {
		p.distance = 0
	}
	p.costly = p.costly || p.problem.Work()-p.work > sweepCost
	p.work = p.problem.Work()

	p.sinceFewer++
	if !found.Full {
		p.violators, p.sinceFewer = math.MaxInt, 0
	} else if float64(found.Violators) < fewerViolators*float64(p.violators) {
		p.violators, p.sinceFewer = found.Violators, 0
	}
}

// outOfRoom reports that rounds have ceased to gain for want of memory.
func (p *pace) outOfRoom() bool { return p.sinceFewer >= fullRounds }

// farTooLarge reports that the solution is far larger than the memory.
func (p *pace) farTooLarge(found certify.Finding) bool {
	return found.Full && float64(found.Violators) > unfitShare*float64(len(p.problem.Blocks))
}

// stalled reports that exact solves have ceased to gain.
func (p *pace) stalled() bool { return p.idle >= idleRounds }

// reviewExact takes the outcome of an exact solve.
func (p *pace) reviewExact() {
	p.idle++
	c := p.problem.Certify(0) // only for its objective
	if c.Objective < p.objective-max(leastGain*p.problem.Tolerance, objectiveNoise*c.Objective) {
		p.idle, p.objective = 0, c.Objective
	}
}
