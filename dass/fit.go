package dass

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/dass-lasso/dass/dass/internal/certify"
	"github.com/dass-lasso/dass/dass/internal/screening"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// A fit takes one target from λmax downwards.
type fit struct {
	*runner
	target   *response
	metric   *certify.Metric
	problem  *solve.Problem
	screener *screening.Screener // if there is a rule
	watch    *watch              // if rows are held out

	lambdaMax float64
	// found is the outcome of the last check against the dictionary.
	found certify.Finding
	log   fitLog
}

// ridgeStart is the α whose λmax stands in for that of ridge, which has none. It is glmnet's.
const ridgeStart = 0.001

// start fits the unpenalised part of the model, and finds λmax.
func (r *runner) start(ctx context.Context, target *response, metric *certify.Metric) (*fit, error) {
	f := &fit{runner: r, target: target, metric: metric, log: newFitLog()}
	if target.note != "" {
		f.log.note(target.note)
	}
	r.certifier.Start(target.model, metric)
	free, err := r.set.Start(ctx, target.model, target.exclude, target.design.columns, metric)
	if err != nil {
		return nil, err
	}
	p, err := solve.NewProblemContext(ctx, target.model, free)
	if errors.Is(err, solve.ErrOverflow) {
		return nil, badTarget{err}
	}
	if err != nil {
		return nil, target.design.explain(err)
	}
	f.problem, p.Tolerance, p.Workers, p.Memory = p, r.opt.Tolerance*p.Null(), r.solverWorkers(), 0
	if r.opt.Rule == rules.GapSafe || r.opt.isCD() && r.opt.Rule != rules.None && rules.GapSafe.Applies(r.opt.traits()) {
		p.Screen = solve.GapSafe
	}
	if r.opt.Solving != nil {
		p.Progress = f.showProgress
	}
	if err := cmp.Or(f.warnOfSeparation(), f.check(ctx, certify.Goal{})); err != nil {
		return nil, err
	}
	alpha := cmp.Or(p.L1Ratio, ridgeStart)
	f.lambdaMax = f.found.Largest / alpha
	if f.lambdaMax*alpha < f.found.Largest { // w = 0 must be exactly optimal
		f.lambdaMax = math.Nextafter(f.lambdaMax, math.Inf(1))
	}
	p.Lambda = f.lambdaMax
	if r.opt.Rule != "" && !r.opt.Ridge {
		r.certifier.ExpectRule()
		f.screener = screening.New(r.opt.screening(r.layout), p, f.found.Largest, metric, r.certifier)
	}
	return f, nil
}

// check holds the last evaluation against the whole dictionary, and renews the working set.
func (f *fit) check(ctx context.Context, goal certify.Goal) (err error) {
	f.found, err = f.certifier.Check(ctx, f.problem, goal)
	return err
}

// lambda returns the λ that the options ask for.
func (f *fit) lambda() float64 { return f.opt.lambda(f.lambdaMax, f.target.used) }

// zeroAt reports whether every penalised coefficient is known to be zero at a λ.
func (f *fit) zeroAt(lambda float64) bool {
	return lambda >= f.lambdaMax && (!f.opt.Ridge || f.lambdaMax == 0)
}

// restore makes an earlier result of the same target the starting point.
func (f *fit) restore(ctx context.Context, from *Result) error {
	p := f.problem
	values, blocks := map[int][]float64{}, workset.NewBlockSet(f.layout.Blocks())
	for _, c := range from.Coefficients {
		if c.Feature < 0 || c.Feature >= f.layout.Features || len(c.Values) != p.Outputs {
			return badTargetf("the result to resume from belongs to another problem")
		}
		values[c.Feature] = c.Values
		blocks.Add(f.layout.BlockOf(c.Feature))
	}
	next := f.set.Select(p, workset.Everything, true)
	err := f.set.Visit(ctx, blocks.All(), func(e *workset.Entry) bool {
		if !next.Fits(e, true) { // the budget has shrunk
			return false
		}
		for j := range e.Features {
			feature := &e.Features[j]
			for k, v := range values[feature.Number] {
				if feature.Unit > 0 && (v > 0 || !p.NonNeg) {
					feature.Coef[k] = v / feature.Unit
				}
			}
		}
		next.Offer(e)
		return true
	})
	if err != nil {
		return err
	}
	p.Blocks = next.Blocks()
	if from.Lambda > 0 {
		p.Lambda = from.Lambda
	}
	if from.Status == Unfinished {
		f.log.steps = append(f.log.steps, from.Steps...)
	}
	p.EvaluateContext(ctx)
	return f.check(ctx, certify.Goal{})
}
