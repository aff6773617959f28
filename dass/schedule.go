package dass

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/solve"
)

const (
	// firstStep is λ₁/λmax of the survey's sequential schemes.
	firstStep = 0.95
	// sameLambda is the relative distance within which a step has reached its goal.
	sameLambda = 1e-9
	// unlimitedRounds leaves it to the objective to say when rounds gain no more. A working
	// set may triple in each, so longStepRounds are more than any dictionary needs unless
	// it keeps changing, and then Auto tries a shorter step, up to shorterSteps times over.
	unlimitedRounds, longStepRounds, shorterSteps = math.MaxInt, 25, 3
)

// reach follows the schedule from the present λ down to lambda. It gives checkpoints to
// emit, unless that is nil.
func (f *fit) reach(ctx context.Context, lambda float64, emit func(Result) error) (solve.Certificate, error) {
	checkpoint := func() error { return f.checkpoint(emit) }
	if f.opt.Schedule == Auto {
		return f.longSteps(ctx, lambda, shorterSteps, checkpoint)
	}
	for taken := len(f.log.steps); ; taken++ {
		next := f.nextLambda(lambda)
		final := !(next > lambda*(1+sameLambda) && next < f.problem.Lambda) || taken >= maxSteps
		if final {
			next = lambda
		}
		c, _, err := f.advance(ctx, next, unlimitedRounds, checkpoint)
		if final || err != nil {
			return c, err
		}
		f.log.trimSteps(f.plan.Steps)
		if err := checkpoint(); err != nil {
			return c, err
		}
	}
}

// nextLambda returns the schedule's next λ on the way to lambda.
func (f *fit) nextLambda(lambda float64) float64 {
	first, now := firstStep*f.lambdaMax, f.problem.Lambda
	switch {
	case f.opt.Schedule == Geometric && f.opt.Steps == 1:
		return lambda
	case now > first:
		return first
	case f.opt.Schedule == Geometric:
		return now * math.Pow(lambda/first, 1/float64(f.opt.Steps-1))
	}
	// DASS's feedback. θ shrinks as the features grow, and R is stated for unit norms.
	step := f.screener.Step(now, f.found.Largest)
	step.PreviousLambda = step.Lambda
	return step.NextLambda(f.opt.Radius/f.metric.Typical()) / f.problem.L1Ratio
}

// longSteps goes straight to lambda. If working sets keep changing there, or outgrow
// the budget, it solves halfway first, up to depth times over.
func (f *fit) longSteps(ctx context.Context, lambda float64, depth int, checkpoint func() error) (solve.Certificate, error) {
	p := f.problem
	from := min(p.Lambda, f.lambdaMax)
	if depth == 0 || lambda > longStep*from {
		c, _, err := f.advance(ctx, lambda, unlimitedRounds, checkpoint)
		return c, err
	}
	c, unsettled, err := f.advance(ctx, lambda, longStepRounds, checkpoint)
	if err != nil || c.Gap <= p.Tolerance || !unsettled {
		return c, err
	}
	halfway := math.Sqrt(from * lambda)
	if c, _, err = f.advance(ctx, halfway, longStepRounds, checkpoint); err != nil {
		return c, err
	}
	if c.Gap > p.Tolerance { // a shorter step is no easier
		depth = 1
	}
	return f.longSteps(ctx, lambda, depth-1, checkpoint)
}

// A grid is a path's values of λ, from λmax down to the last. They are computed as
// they are wanted, since every target in flight has its own.
type grid struct {
	lambdaMax, last float64
	points          int
	linear          bool
	// given, if not nil, has them all.
	given []float64
}

func (f *fit) grid() grid {
	return grid{lambdaMax: f.lambdaMax, last: f.lambda(), points: f.opt.Grid, linear: f.opt.Linear, given: f.opt.Lambdas}
}

func (g grid) at(i int) float64 {
	if g.given != nil {
		return g.given[i]
	}
	if i == g.points-1 || !(g.last < g.lambdaMax) {
		return g.last
	}
	t := float64(i) / float64(g.points-1)
	if g.linear {
		return g.lambdaMax + t*(g.last-g.lambdaMax)
	}
	return g.lambdaMax * math.Pow(g.last/g.lambdaMax, t)
}
