package dass

import (
	"context"
	"fmt"

	"github.com/dass-lasso/dass/dass/internal/certify"
	"github.com/dass-lasso/dass/solve"
)

// advance is the one loop, as in Xiang, Wang and Ramadge's sequential screening: screen
// for lambda, load the survivors, and solve on them. Then certify against the whole
// dictionary. Whatever the rule missed, or the budget left out, the certificate names,
// and those features join for another round.
//
// It ends when the gap is within the tolerance, when a round gains nothing, or after so
// many rounds. It reports whether a shorter step might settle a working set that was
// then still changing, or did not fit.
func (f *fit) advance(ctx context.Context, lambda float64, rounds int, checkpoint func() error) (c solve.Certificate, unsettled bool, err error) {
	p, step := f.problem, Step{Lambda: lambda}
	defer func() { f.log.steps = append(f.log.steps, step) }()
	if f.zeroAt(lambda) && p.Norm() == 0 {
		p.Lambda = lambda
		return p.Certify(f.found.Largest), false, nil
	}
	if f.cramped() {
		return c, false, errCramped
	}
	pace := newPace(f, lambda)
	screened, err := f.screen(ctx, lambda)
	if err != nil {
		return c, false, err
	}
	p.Lambda = lambda
	for round := 1; ; round++ {
		step.Survivors = max(step.Survivors, p.FeatureCount())
		tolerance := pace.tolerance(screened || round >= rounds)
		rough := tolerance > p.Tolerance
		if err := f.solve(ctx, tolerance); err != nil {
			return c, false, err
		}
		if !rough {
			pace.reviewExact()
		}
		last := round >= rounds || pace.starving() || !rough && pace.stalled()

		if err := f.check(ctx, certify.Goal{EarlyExit: !last, Screened: screened, Near: pace.near}); err != nil {
			return c, false, err
		}
		c = p.Certify(f.found.Largest)
		f.showProgress(c)
		pace.review(c)
		certified := f.found.Complete && c.Gap <= p.Tolerance
		if !certified && f.cramped() {
			return c, false, errCramped
		}
		if certified || f.found.Complete && (last || !f.found.Grown && !rough) {
			unsettled = f.found.Crowded || f.found.Full || f.found.Grown && round >= rounds
			return c, unsettled && !pace.hopeless(), nil
		}

		if screened && !f.opt.Rule.Safe() {
			f.log.note(fmt.Sprintf("the %s rule rejected features of the solution; the certificate added them back", f.opt.Rule))
		}
		if err := checkpoint(); err != nil {
			return c, false, err
		}
	}
}

// cramped reports that the solution would be better off under a leaner plan.
func (f *fit) cramped() bool {
	var matrices int64
	if f.plan.Runs > f.plan.Stream.Workers { // fewer would keep the cores as busy
		matrices = f.problem.WantedMatrices() / 2
	}
	if f.found.Crowded || f.found.Full {
		return !f.plan.Bare(f.problem.Outputs)
	}
	return !f.plan.Lean() && f.set.Cramped(f.problem, matrices)
}
