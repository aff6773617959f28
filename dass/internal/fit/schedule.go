package fit

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/solve"
)

const (
	// firstStep is λ₁/λmax of Xiang, Wang and Ramadge's sequential schemes.
	firstStep = 0.95
	// sameLambda is the relative distance within which a step has reached its goal.
	sameLambda = 1e-9
	// unlimitedRounds leaves it to the objective to say when rounds gain no more. A working
	// set may triple in each, so longStepRounds are more than any dictionary needs unless
	// it keeps changing, and then Auto tries a shorter step, up to shorterSteps times over.
	unlimitedRounds, longStepRounds, shorterSteps = math.MaxInt, 25, 3
)

// A schedule chooses the values of λ that a loop takes on its way.
type schedule struct {
	*loop
	// typical is the size of a feature's norm.
	typical float64
	// checkpoint is called whenever there is a state worth keeping.
	checkpoint func() error
}

// reach goes from the present λ down to lambda.
func (s schedule) reach(ctx context.Context, lambda float64) (solve.Certificate, error) {
	if s.Schedule == auto {
		return s.longSteps(ctx, lambda, shorterSteps)
	}
	for taken := len(s.log.Steps); ; taken++ {
		next := s.nextLambda(lambda)
		final := !(next > lambda*(1+sameLambda) && next < s.problem.Lambda) || taken >= MostSteps
		if final {
			next = lambda
		}
		c, _, err := s.advance(ctx, next, unlimitedRounds, s.checkpoint)
		if final || err != nil {
			return c, err
		}
		s.log.trimSteps(s.plan.Steps)
		if err := s.checkpoint(); err != nil {
			return c, err
		}
	}
}

// nextLambda returns the schedule's next λ on the way to lambda.
func (s schedule) nextLambda(lambda float64) float64 {
	first, now := firstStep*s.lambdaMax, s.problem.Lambda
	switch {
	case s.Schedule == geometric && s.Steps == 1:
		return lambda
	case now > first:
		return first
	case s.Schedule == geometric:
		return now * math.Pow(lambda/first, 1/float64(s.Steps-1))
	}
	// DASS's feedback. θ shrinks as the features grow, and R is stated for unit norms.
	step := s.screener.Step(now, s.found.Largest)
	step.PreviousLambda = step.Lambda
	return step.NextLambda(s.Radius/s.typical) / s.problem.L1Ratio
}

// longSteps goes straight to lambda. If working sets keep changing there, or outgrow
// the budget, it solves halfway first, up to depth times over.
func (s schedule) longSteps(ctx context.Context, lambda float64, depth int) (solve.Certificate, error) {
	p := s.problem
	from := min(p.Lambda, s.lambdaMax)
	if depth == 0 || lambda > longStep*from {
		c, _, err := s.advance(ctx, lambda, unlimitedRounds, s.checkpoint)
		return c, err
	}
	c, unsettled, err := s.advance(ctx, lambda, longStepRounds, s.checkpoint)
	if err != nil || c.Gap <= p.Tolerance || !unsettled {
		return c, err
	}
	halfway := math.Sqrt(from * lambda)
	if c, _, err = s.advance(ctx, halfway, longStepRounds, s.checkpoint); err != nil {
		return c, err
	}
	if c.Gap > p.Tolerance { // a shorter step is no easier
		depth = 1
	}
	return s.longSteps(ctx, lambda, depth-1)
}
