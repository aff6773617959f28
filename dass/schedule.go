package dass

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/dass-lasso/dass/solve"
)

// firstStep is λ₁/λmax of the survey's sequential schemes.
const firstStep = 0.95

// reach follows the schedule from the present λ down to lambda.
func (r *run) reach(ctx context.Context, lambda float64, emit func(Result) error) (c solve.Certificate, err error) {
	p := r.problem
	checkpoint := func() error {
		if r.opt.Checkpoint <= 0 || emit == nil || time.Since(r.announced) < r.opt.Checkpoint {
			return nil
		}
		r.announced = time.Now()
		return emit(r.snapshot())
	}
	if r.opt.Schedule == Auto {
		return r.leap(ctx, lambda, 3, checkpoint)
	}
	for taken := len(r.steps); ; taken++ {
		next := r.nextLambda(lambda)
		if !(next > lambda*(1+1e-9) && next < p.Lambda) || taken >= maxSteps {
			return r.advance(ctx, lambda, maxRounds, checkpoint)
		}
		if c, err = r.advance(ctx, next, maxRounds, checkpoint); err != nil {
			return c, err
		}
		r.trimSteps()
		if err := checkpoint(); err != nil {
			return c, err
		}
	}
}

func (r *run) nextLambda(lambda float64) float64 {
	first, now := firstStep*r.lambdaMax, r.problem.Lambda
	switch {
	case r.opt.Schedule == Geometric && r.opt.Steps == 1:
		return lambda
	case now > first:
		return first
	case r.opt.Schedule == Geometric:
		return now * math.Pow(lambda/first, 1/float64(r.opt.Steps-1))
	}
	// θ shrinks as the features grow, and R is stated for unit norms.
	step := r.known(now)
	step.PreviousLambda = step.Lambda
	return step.NextLambda(r.opt.Radius/r.metric.typical) / r.problem.L1Ratio
}

// leap goes straight to lambda. If working sets keep changing there, or outgrow
// the budget, it solves halfway first, up to depth times over.
func (r *run) leap(ctx context.Context, lambda float64, depth int, checkpoint func() error) (solve.Certificate, error) {
	p := r.problem
	from := min(p.Lambda, r.lambdaMax)
	if depth == 0 || lambda > from/2 {
		return r.advance(ctx, lambda, maxRounds, checkpoint)
	}
	c, err := r.advance(ctx, lambda, longStepRounds, checkpoint)
	if err != nil || c.Gap <= p.Tolerance || !r.unsettled {
		return c, err
	}
	halfway := math.Sqrt(from * lambda)
	if c, err = r.advance(ctx, halfway, longStepRounds, checkpoint); err != nil {
		return c, err
	}
	if c.Gap > p.Tolerance { // a shorter step is no easier
		depth = 1
	}
	return r.leap(ctx, lambda, depth-1, checkpoint)
}

// A grid is a path's values of λ, from λmax down to the last. They are computed as
// they are wanted, since every target in flight has its own.
type grid struct {
	lambdaMax, last float64
	points          int
	linear          bool
}

func (r *run) grid() grid {
	return grid{lambdaMax: r.lambdaMax, last: r.opt.lambda(r.lambdaMax, r.info.Rows), points: r.opt.Grid, linear: r.opt.Linear}
}

func (g grid) at(i int) float64 {
	if i == g.points-1 || !(g.last < g.lambdaMax) {
		return g.last
	}
	t := float64(i) / float64(g.points-1)
	if g.linear {
		return g.lambdaMax + t*(g.last-g.lambdaMax)
	}
	return g.lambdaMax * math.Pow(g.last/g.lambdaMax, t)
}

// trimSteps keeps the list of steps within the plan.
func (r *run) trimSteps() {
	if len(r.steps) > r.plan.steps {
		r.steps = r.steps[:r.plan.steps]
		r.note(fmt.Sprintf("the memory budget holds a list of only the first %d steps and the last; all were taken", r.plan.steps))
	}
}

// restore makes an earlier result of the same target the starting point.
func (r *run) restore(ctx context.Context, from *Result) error {
	p := r.problem
	values := map[int][]float64{}
	clear(r.open)
	for _, c := range from.Coefficients {
		if c.Feature < 0 || c.Feature >= r.layout.features || len(c.Values) != p.Outputs {
			return badTargetf("the result to resume from belongs to another problem")
		}
		values[c.Feature] = c.Values
		r.open.add(r.layout.blockOf(c.Feature))
	}
	next := &selection{maxFeatures: math.MaxInt, maxBytes: r.pool.pinnedLimit()}
	for _, b := range p.Blocks {
		r.pool.entries[b.ID].pinned = false
	}
	err := r.pool.visit(ctx, r.open.all(), func(e *entry) bool {
		if next.bytes+e.bytes > next.maxBytes { // the budget has shrunk
			return false
		}
		for j := range e.Features {
			for k, v := range values[e.Features[j].Number] {
				if f := &e.Features[j]; f.Unit > 0 && (v > 0 || !p.NonNeg) {
					f.Coef[k] = v / f.Unit
				}
			}
		}
		next.offer(e)
		return true
	})
	if err != nil {
		return err
	}
	if p.Blocks = next.blocks(); from.Lambda > 0 {
		p.Lambda = from.Lambda
	}
	if from.Status == Unfinished {
		r.steps = slices.Clone(from.Steps)
	}
	p.Evaluate()
	found, err := r.survey(ctx, false)
	r.largest = found.largest
	return err
}
