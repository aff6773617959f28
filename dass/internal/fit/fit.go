package fit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/dass-lasso/dass/dass/internal/certify"
	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/dass/internal/screening"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// A Fit is one target on its way down from λmax. It lasts until its Runner starts another.
type Fit struct {
	Target *response.Response
	Grid   Grid

	loop    loop
	typical float64
	// started is the time of the last Solution, and saved that of the last checkpoint.
	started, saved time.Time
}

// ridgeStart is the α whose λmax stands in for that of ridge, which has none. It is glmnet's.
const ridgeStart = 0.001

// Start fits the unpenalised part of the model, and finds λmax. It then goes on from an earlier
// solution of the same target, unless that is nil.
func Start(ctx context.Context, r *Runner, target *response.Response, from *Solution) (*Fit, error) {
	metric, err := r.metricFor(ctx, target.Core.Weights)
	if err != nil {
		return nil, err
	}
	f := &Fit{Target: target, typical: metric.Typical(), started: time.Now(), saved: time.Now()}
	l := &f.loop
	l.Runner, l.target = r, target
	if err := f.setUp(ctx, metric); err != nil {
		return nil, err
	}
	if err := l.check(ctx, certify.Goal{}); err != nil {
		return nil, err
	}
	alpha := cmp.Or(l.problem.L1Ratio, ridgeStart)
	l.lambdaMax = l.found.Largest / alpha
	if l.lambdaMax*alpha < l.found.Largest { // w = 0 must be exactly optimal
		l.lambdaMax = math.Nextafter(l.lambdaMax, math.Inf(1))
	}
	l.problem.Lambda, f.Grid = l.lambdaMax, r.grid(l.lambdaMax, target.Used)
	if r.rule() != "" && !r.Traits.Dense {
		r.certifier.ExpectRule()
		l.screener = screening.New(r.Demand.Rule, r.Layout, r.Traits, l.problem, l.found.Largest, metric, r.certifier)
	}
	if from != nil {
		err = f.restore(ctx, from)
	}
	return f, err
}

// setUp makes the problem, with its unpenalised part fitted.
func (f *Fit) setUp(ctx context.Context, metric *certify.Metric) error {
	l, target := &f.loop, f.Target
	if target.Note != "" {
		l.log.Note(target.Note)
	}
	if target.Warning != "" {
		l.log.Warn(target.Warning)
	}
	l.certifier.Start(target.Core, metric)
	free, err := l.set.Start(ctx, target.Core, target.Exclude, target.Columns, metric)
	if err != nil {
		return err
	}
	p, err := solve.NewProblemContext(ctx, target.Core, free)
	if errors.Is(err, solve.ErrOverflow) {
		return response.Fault{Err: err}
	}
	if err != nil {
		return target.Explain(err)
	}
	l.problem, l.unit = p, gapUnit(p, target)
	p.Tolerance, p.Workers, p.Memory = l.Tolerance*l.unit, l.solverWorkers(), 0
	if l.rule() == rules.GapSafe || l.defaultSolver() && l.rule() != rules.None && rules.GapSafe.Applies(l.Traits) {
		p.Screen = solve.GapSafe
	}
	if l.Solving != nil {
		p.Progress = l.showProgress
	}
	warning, err := separation(p, target, l.Source)
	if warning != "" {
		l.log.Warn(warning)
	}
	return err
}

// restore makes an earlier solution of the same target the starting point.
func (f *Fit) restore(ctx context.Context, from *Solution) error {
	l, p, allowed := &f.loop, f.loop.problem, f.loop.problem.Value()
	values, blocks := map[int][]float64{}, workset.NewBlockSet(l.Layout.Blocks())
	for _, c := range from.Coefficients {
		if c.Feature < 0 || c.Feature >= l.Layout.Features || len(c.Values) != p.Outputs {
			return response.Faultf("the result to resume from belongs to another problem")
		}
		values[c.Feature] = c.Values
		blocks.Add(l.Layout.BlockOf(c.Feature))
	}
	next := l.set.Select(p, workset.Everything, true)
	err := l.set.Visit(ctx, blocks.All(), func(e *workset.Entry) bool {
		if !next.Fits(e, true) { // the budget has shrunk
			return false
		}
		for j := range e.Features {
			feature := &e.Features[j]
			for k, v := range values[feature.Number] {
				if feature.Unit > 0 {
					feature.Coef[k] = allowed.Interval(feature.Number, feature.Unit).Clamp(v / feature.Unit)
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
		l.log.Steps = append(l.log.Steps, from.Steps...)
	}
	p.EvaluateContext(ctx)
	return l.check(ctx, certify.Goal{})
}

// Warn adds a warning to the next Solution.
func (f *Fit) Warn(text string) { f.loop.log.Warn(text) }

// Prediction returns the linear predictor of a row and an output.
func (f *Fit) Prediction(row, output int) float64 { return f.loop.problem.Prediction(row, output) }

// Reach solves at lambda, and returns a Solution that lacks the coefficients. It gives
// checkpoints to emit, unless that is nil.
func (f *Fit) Reach(ctx context.Context, lambda float64, emit func(Solution) error) (Solution, error) {
	l, p := &f.loop, f.loop.problem
	c, err := schedule{l, f.typical, func() error { return f.checkpoint(emit) }}.reach(ctx, lambda)
	if err != nil {
		return Solution{}, err
	}
	s := Solution{Lambda: p.Lambda, LambdaMax: l.lambdaMax, Deviance: 2 * p.Misfit(), NullDeviance: 2 * p.Null()}
	s.Objective, s.Gap, s.RelativeGap, s.Status = c.Objective, c.Gap, l.relative(c.Gap), f.status(c.Gap)
	s.Log, s.Reading = l.log, l.TakeReading()
	l.log = Log{}
	return s, l.set.Err()
}

// SolveAt is Reach for a whole Solution.
func (f *Fit) SolveAt(ctx context.Context, lambda float64, emit func(Solution) error) (Solution, error) {
	s, err := f.Reach(ctx, lambda, emit)
	if err != nil {
		return s, err
	}
	l, p := &f.loop, f.loop.problem
	rise := f.readout().lostDigits()
	if s.Gap <= p.Tolerance && s.Gap+rise > p.Tolerance {
		s.Note(f.readout().farthestFromZero() + " is so far from zero that the intercept, or the unpenalised feature in its place, cannot be written with enough digits for this tolerance; subtract its mean from it first")
	}
	s.Objective, s.Gap = s.Objective+rise, s.Gap+rise
	s.RelativeGap, s.Status = l.relative(s.Gap), f.status(s.Gap)
	if s.Status == OutOfMemory {
		s.Note(option.Sprintf("the solution has more features than the memory budget holds; raise λ, or try Resources.Memory=%dMiB",
			l.Demand.BudgetHolding(f.mostFeatures(), l.streams())/budget.MiB))
	}
	f.readInto(&s)
	s.Seconds, f.started = time.Since(f.started).Seconds(), time.Now()
	return s, nil
}

func (f *Fit) readout() readout { return readout{f.loop.problem, f.Target, f.loop.set.Anchored()} }

func (f *Fit) readInto(s *Solution) {
	r := f.readout()
	s.Coefficients, s.Covariates = r.coefficients(), r.covariates()
	s.Intercept, _ = r.intercepts()
}

// checkpoint emits the present coefficients, if that is wanted and due.
func (f *Fit) checkpoint(emit func(Solution) error) error {
	l := &f.loop
	if l.Checkpoint <= 0 || emit == nil || time.Since(f.saved) < l.Checkpoint {
		return nil
	}
	f.saved = time.Now()
	s := Solution{Lambda: l.problem.Lambda, LambdaMax: l.lambdaMax, Status: Unfinished, Log: Log{Steps: slices.Clone(l.log.Steps)}}
	f.readInto(&s)
	return emit(s)
}

func (f *Fit) status(gap float64) Status {
	switch l := &f.loop; {
	case gap <= l.problem.Tolerance:
		return Converged
	case l.found.Crowded || l.found.Full:
		return OutOfMemory
	}
	return Stalled
}

// mostFeatures bounds a working set that holds any solution, with as many again on
// their way in or out. Without a ridge or limits to stop at, one solution has at most a
// block for each value of the response.
func (f *Fit) mostFeatures() int {
	p, shape := f.loop.problem, f.loop.Demand.Shape
	if p.L1Ratio < 1 || !p.Value().Conic() {
		return shape.Features
	}
	return int(min(float64(shape.Features), 2*float64(len(p.Y))*float64(shape.Largest)))
}
