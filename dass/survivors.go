package dass

import (
	"context"

	"github.com/dass-lasso/dass/dass/internal/certify"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/rules"
)

// screen makes the rule's survivors at lambda the working set. It reports false if
// there is no rule, or they do not fit.
func (f *fit) screen(ctx context.Context, lambda float64) (screened bool, err error) {
	if f.screener == nil {
		return false, nil
	}
	if f.opt.WarmStart != PlainStart {
		if err := f.warmUp(ctx, lambda); err != nil {
			return false, err
		}
	}
	step := f.screener.Step(lambda, f.found.Largest)
	region, screened, err := f.adopt(ctx, f.opt.Rule, step)
	if err == nil && f.opt.Rule == rules.DynamicST3 {
		f.problem.Screen = f.screener.Shrinking(step, region)
	}
	return screened, err
}

// adopt makes a rule's survivors, with the active blocks, the working set. If they do
// not fit, it leaves the choice to the checks.
func (f *fit) adopt(ctx context.Context, rule rules.Rule, step *rules.Step) (region rules.Region, fits bool, err error) {
	next := f.set.Select(f.problem, workset.Everything, true)
	fits = true
	region, err = f.screener.Survivors(ctx, rule, step, func(e *workset.Entry, _ []int) bool {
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
		f.log.note(option.Sprintf("Options.Rule=%s left more survivors than the memory budget holds, so working sets took over; the answer is still certified over every feature", rule))
	}
	f.problem.Blocks = next.Blocks()
	return region, fits, err
}

// warmUp solves at lambda on a guess of the support, so that the rule starts
// from a point that is nearly optimal there (Ndiaye et al., §4.4).
func (f *fit) warmUp(ctx context.Context, lambda float64) error {
	p := f.problem
	rule, step := rules.Strong, f.screener.Step(lambda, f.found.Largest)
	if f.opt.WarmStart == ActiveStart {
		rule, step.Radius = rules.GapSafe, step.PreviousRadius
	}
	_, screened, err := f.adopt(ctx, rule, step)
	if err != nil {
		return err
	}
	p.Lambda = lambda
	if f.opt.Rule == rules.DynamicST3 {
		p.Screen = nil // it belongs to the previous λ
	}
	if err := f.solve(ctx, p.Tolerance); err != nil {
		return err
	}
	return f.check(ctx, certify.Goal{Screened: screened})
}
