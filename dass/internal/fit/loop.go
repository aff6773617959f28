package fit

import (
	"context"
	"fmt"

	"github.com/dass-lasso/dass/dass/internal/certify"
	"github.com/dass-lasso/dass/dass/internal/screening"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// A loop is the state of one target between values of λ.
type loop struct {
	solver
	screener  *screening.Screener // if there is a rule
	lambdaMax float64
	// found is the outcome of the last check against the dictionary.
	found certify.Finding
	log   Log
}

// advance is the one loop, as in Xiang, Wang and Ramadge's sequential screening: screen
// for lambda, load the survivors, and solve on them. Then certify against the whole
// dictionary. Whatever the rule missed, or the budget left out, the certificate names,
// and those features join for another round.
//
// It ends when the gap is within the tolerance, when a round gains nothing, or after so
// many rounds. It reports whether a shorter step might settle a working set that was
// then still changing, or did not fit.
func (l *loop) advance(ctx context.Context, lambda float64, rounds int, checkpoint func() error) (c solve.Certificate, unsettled bool, err error) {
	p, step := l.problem, Step{Lambda: lambda}
	defer func() { l.log.Steps = append(l.log.Steps, step) }()
	if l.zeroAt(lambda) && p.Norm() == 0 {
		p.Lambda = lambda
		return p.Certify(l.found.Largest), false, nil
	}
	if l.cramped() {
		return c, false, errPoolTooSmall
	}
	pace := newPace(p, l.target.Loss.Geometry(), lambda)
	screened, err := l.screen(ctx, lambda)
	if err != nil {
		return c, false, err
	}
	p.Lambda = lambda
	for round := 1; ; round++ {
		step.Survivors = max(step.Survivors, p.FeatureCount())
		tolerance := pace.tolerance(screened || round >= rounds)
		rough := tolerance > p.Tolerance
		if err := l.solve(ctx, tolerance, l.screener != nil); err != nil {
			return c, false, err
		}
		if !rough {
			pace.reviewExact()
		}
		last := round >= rounds || pace.outOfRoom() || !rough && pace.stalled()

		if err := l.check(ctx, certify.Goal{EarlyExit: !last, Screened: screened, Near: pace.near}); err != nil {
			return c, false, err
		}
		c = p.Certify(l.found.Largest)
		l.showProgress(c)
		pace.review(c, l.found, l.certifier.SweepCost())
		certified := l.found.Complete && c.Gap <= p.Tolerance
		if !certified && l.cramped() {
			return c, false, errPoolTooSmall
		}
		if certified || l.found.Complete && (last || !l.found.Grown && !rough) {
			unsettled = l.found.Crowded || l.found.Full || l.found.Grown && round >= rounds
			return c, unsettled && !pace.farTooLarge(l.found), nil
		}

		if screened && !l.rule().Safe() {
			l.log.Note(fmt.Sprintf("the %s rule rejected features of the solution; the certificate added them back", l.rule()))
		}
		if err := checkpoint(); err != nil {
			return c, false, err
		}
	}
}

// cramped reports that the solution would be better off under a plan with a larger pool.
func (l *loop) cramped() bool {
	var matrices int64
	if l.plan.Runs > l.plan.Stream.Workers { // fewer would keep the cores as busy
		matrices = l.problem.WantedMatrices() / 2
	}
	if l.found.Crowded || l.found.Full {
		return !l.plan.Minimal(l.problem.Outputs)
	}
	return l.MayRestart() && l.set.Cramped(l.problem, matrices)
}

// check holds the last evaluation against the whole dictionary, and renews the working set.
func (l *loop) check(ctx context.Context, goal certify.Goal) (err error) {
	l.found, err = l.certifier.Check(ctx, l.problem, goal)
	return err
}

// zeroAt reports whether every penalised coefficient is known to be zero at a λ.
func (l *loop) zeroAt(lambda float64) bool {
	return lambda >= l.lambdaMax && (!l.Traits.Dense || l.lambdaMax == 0)
}

// screen makes the rule's survivors at lambda the working set. It reports false if
// there is no rule, or they do not fit.
func (l *loop) screen(ctx context.Context, lambda float64) (screened bool, err error) {
	if l.screener == nil {
		return false, nil
	}
	if l.WarmStart != plainStart {
		if err := l.warmUp(ctx, lambda); err != nil {
			return false, err
		}
	}
	step := l.screener.Step(lambda, l.found.Largest)
	region, screened, err := l.adopt(ctx, l.rule(), step)
	if err == nil && l.rule() == rules.DynamicST3 {
		l.problem.Screen = l.screener.Shrinking(step, region)
	}
	return screened, err
}

// adopt makes a rule's survivors, with the active blocks, the working set. If they do
// not fit, it leaves the choice to the checks.
func (l *loop) adopt(ctx context.Context, rule rules.Rule, step *rules.Step) (region rules.Region, fits bool, err error) {
	next := l.set.Select(l.problem, workset.Everything, true)
	fits = true
	region, err = l.screener.Survivors(ctx, rule, step, func(e *workset.Entry, _ []int) bool {
		if e.Pinned() {
			return true
		}
		fits = next.Fits(e, false)
		if fits {
			next.Offer(e)
		}
		return fits
	})
	if !fits {
		next.DropOthers()
		l.log.Note(option.Sprintf("Options.Rule=%s left more survivors than the memory budget holds, so working sets took over; the answer is still certified over every feature", rule))
	}
	l.problem.Blocks = next.Blocks()
	return region, fits, err
}

// warmUp solves at lambda on a guess of the support, so that the rule starts
// from a point that is nearly optimal there (Ndiaye et al., §4.4).
func (l *loop) warmUp(ctx context.Context, lambda float64) error {
	p := l.problem
	rule, step := rules.Strong, l.screener.Step(lambda, l.found.Largest)
	if l.WarmStart == activeStart {
		rule, step.Radius = rules.GapSafe, step.PreviousRadius
	}
	_, screened, err := l.adopt(ctx, rule, step)
	if err != nil {
		return err
	}
	p.Lambda = lambda
	if l.rule() == rules.DynamicST3 {
		p.Screen = nil // it belongs to the previous λ
	}
	if err := l.solve(ctx, p.Tolerance, true); err != nil {
		return err
	}
	return l.check(ctx, certify.Goal{Screened: screened})
}
