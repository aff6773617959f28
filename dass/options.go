package dass

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/dass-lasso/dass/dass/internal/fit"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// A Schedule chooses the values of λ on the way to the one that is wanted.
type Schedule string

// The schedules.
const (
	Auto      Schedule = "auto"      // the longest steps that work
	DASS      Schedule = "dass"      // Xiang, Wang and Ramadge's Algorithm 3
	Geometric Schedule = "geometric" // Options.Steps evenly spaced logarithms
)

// A WarmStart says what to solve before a rule screens for the next λ.
type WarmStart string

// The warm starts of Ndiaye et al.
const (
	PlainStart  WarmStart = "plain"  // nothing
	ActiveStart WarmStart = "active" // the next λ on the previous safe active set
	StrongStart WarmStart = "strong" // the next λ on the strong rule's survivors
)

// Options describe a job. Only one of the four ways to give λ must be set.
type Options struct {
	// Ratio is λ/λmax, Lambda is λ for the summed loss, and LambdaPerSample is
	// λ divided by the number of rows that are fitted.
	Ratio, Lambda, LambdaPerSample float64
	// Lambdas, for Path and CrossValidate, is a grid in the units of Lambda. It may be in any
	// order, and takes the place of Grid and Linear.
	Lambdas []float64
	// Tolerance is the gap, as a share of the objective at w = 0, at which a
	// result is certified; 0 means 1e-6.
	Tolerance float64
	Model

	// Schedule applies to Solve; empty means Auto. Radius is DASS's R, stated for
	// unit-norm features (0 means 0.3), and Steps is Geometric's N (0 means 30).
	Schedule Schedule
	Radius   float64
	Steps    int
	// Grid is the number of λ in a path (0 means 100), and Linear spaces them
	// evenly instead of their logarithms.
	Grid   int
	Linear bool

	// Holdout, for Path, lists rows that are not fitted, and are scored at each λ. With
	// Patience, a path ends after so many λ in a row that do not improve on the best.
	Holdout  []int
	Patience int
	// Measure is the score there and in CrossValidate: deviance, mse, mae, class, auc or
	// c-index. Empty means mse for the squared loss, and otherwise deviance.
	Measure string

	// Rule screens before each solve. Empty means working sets under Auto and along
	// paths, and otherwise the first of THT, GapSafe, Strong and None that applies.
	Rule rules.Rule
	// Iterations caps IRDT's planes (0 means 5). Keep is how many features SIS
	// keeps (0 means n/ln n).
	Iterations, Keep int
	WarmStart        WarmStart
	// Solver is the in-core solver; nil means solve.ConjugateGradient.
	Solver solve.Solver

	// Checkpoint, if positive, is how often an unfinished solve reports its state,
	// as a Result whose Status is Unfinished.
	Checkpoint time.Duration
	Resources
}

// The defaults, which the fields of Options describe.
const (
	defaultTolerance  = 1e-6
	defaultRadius     = 0.3
	defaultSteps      = 30
	defaultGrid       = 100
	defaultIterations = 5
)

const (
	// maxSteps bounds the lists that have an item for each λ.
	maxSteps = fit.MostSteps
	// maxIterations bounds IRDT's planes, each of which holds a vector.
	maxIterations = 100
)

func positive(v float64) bool { return v > 0 && !math.IsInf(v, 0) }

func notPositive(v float64) bool { return !positive(v) }

// Check returns the error that any job would give for these options, whatever
// its store.
func (o Options) Check() error { return o.resolve() }

// resolve checks the options that do not depend on a store, and fills in defaults.
func (o *Options) resolve() error {
	given := slices.DeleteFunc([]float64{o.Ratio, o.Lambda, o.LambdaPerSample}, func(v float64) bool { return v == 0 })
	switch {
	case o.Lambdas != nil && len(given) > 0:
		return refuse("Options.Lambdas", "Options.Lambdas gives every λ, so leave out Options.Ratio, Options.Lambda and Options.LambdaPerSample")
	case o.Lambdas == nil && len(given) != 1:
		return refuse("Options.Ratio", "give λ by exactly one of Options.Ratio, Options.Lambda and Options.LambdaPerSample; Options.Ratio=0.1 is a common start")
	}
	o.setDefaults()
	if err := cmp.Or(o.checkRanges(), o.Model.checkChoices(), o.checkChoices()); err != nil {
		return err
	}
	if o.Rule == "" && o.Schedule != Auto {
		o.Rule = o.defaultRule()
	} else if o.Rule == "" && o.WarmStart != PlainStart {
		o.Rule = o.firstRule(rules.GapSafe, rules.Strong)
	}
	return cmp.Or(o.checkMethods(), o.Resources.resolve())
}

func (o *Options) setDefaults() {
	o.Tolerance = cmp.Or(o.Tolerance, defaultTolerance)
	if !o.Ridge {
		o.L1Ratio = cmp.Or(o.L1Ratio, 1)
	}
	o.Intercept = o.Intercept || !loss.Takes(o.loss(), loss.Intercept) // for the centring, which is faster; none is reported
	o.Radius = cmp.Or(o.Radius, defaultRadius)
	o.Steps = cmp.Or(o.Steps, defaultSteps)
	o.Lambdas, o.Grid = descending(o.Lambdas), o.Points()
	o.Iterations = cmp.Or(o.Iterations, defaultIterations)
	o.Loss = cmp.Or(o.Loss, solve.Squared)
	o.Schedule = cmp.Or(o.Schedule, Auto)
	o.WarmStart = cmp.Or(o.WarmStart, PlainStart)
	if o.Solver == nil {
		o.Solver = solve.ConjugateGradient{}
	}
}

// descending returns the distinct values in that order, or nil for nil.
func descending(values []float64) []float64 {
	values = slices.Clone(values)
	slices.SortFunc(values, func(a, b float64) int { return cmp.Compare(b, a) })
	return slices.Compact(values)
}

// Points returns the number of λ on the grid of a path.
func (o Options) Points() int {
	if len(o.Lambdas) > 0 {
		return len(descending(o.Lambdas))
	}
	return cmp.Or(o.Grid, defaultGrid)
}

// checkRanges refuses the first number that is out of range.
func (o *Options) checkRanges() error {
	checkLambda := func(field string, v float64) error {
		return require(v == 0 || positive(v), field, "Options.Ratio, Options.Lambda and Options.LambdaPerSample must be above 0")
	}
	checkCount := func(field string, n int) error {
		return require(n > 0 && n <= maxSteps, field, "Options.Steps and Options.Grid must be between 1 and 1,000,000")
	}
	checkRule := func(field string, ok bool) error {
		return require(ok, field, "Options.Iterations must be between 1 and %d, and Options.Keep at least 1", maxIterations)
	}
	return cmp.Or(
		checkLambda("Options.Ratio", o.Ratio),
		checkLambda("Options.Lambda", o.Lambda),
		checkLambda("Options.LambdaPerSample", o.LambdaPerSample),
		require(positive(o.Tolerance), "Options.Tolerance", "Options.Tolerance must be above 0"),
		require(positive(o.Radius), "Options.Radius", "Options.Radius must be above 0"),
		require(o.L1Ratio >= 0 && o.L1Ratio <= 1, "Options.L1Ratio", "Options.L1Ratio must be between 0 and 1"),
		require(!o.Ridge || o.L1Ratio == 0, "Options.Ridge", "Options.Ridge takes no Options.L1Ratio"),
		require(o.Lambdas == nil || len(o.Lambdas) > 0 && len(o.Lambdas) <= maxSteps && !slices.ContainsFunc(o.Lambdas, notPositive),
			"Options.Lambdas", "Options.Lambdas must have from 1 to 1,000,000 values, all above 0"),
		require(o.Patience >= 0, "Options.Patience", "Options.Patience must be above 0"),
		require(o.Tau >= 0 && o.Tau <= 1, "Options.Tau", "Options.Tau must be between 0 and 1"),
		checkCount("Options.Steps", o.Steps),
		checkCount("Options.Grid", o.Grid),
		checkRule("Options.Iterations", o.Iterations > 0 && o.Iterations <= maxIterations),
		checkRule("Options.Keep", o.Keep >= 0),
	)
}

// checkChoices refuses the first unknown name, or option that does not suit the model.
func (o *Options) checkChoices() error {
	l := o.loss()
	projection := func(l loss.Loss) bool { return l.Geometry().Constant() }
	return cmp.Or(
		require(slices.Contains([]Schedule{Auto, DASS, Geometric}, o.Schedule),
			"Options.Schedule", "Options.Schedule must be auto, dass or geometric"),
		require(slices.Contains([]WarmStart{PlainStart, ActiveStart, StrongStart}, o.WarmStart),
			"Options.WarmStart", "Options.WarmStart must be plain, active or strong"),
		require(o.Schedule != DASS || projection(l),
			"Options.Schedule", "Options.Schedule=dass needs %s; with Options.Loss=%s use auto or geometric", loss.Options(projection), o.Loss),
		require(o.Schedule != DASS || !o.Ridge && o.traits().Projection,
			"Options.Schedule", "Options.Schedule=dass does not apply to %s; use auto or geometric", o.describe()),
		require(o.WarmStart == PlainStart || !o.Ridge,
			"Options.WarmStart", "Options.WarmStart=%s does not apply to %s; plain does", o.WarmStart, o.describe()),
		require(o.WarmStart != ActiveStart || l.Geometry().Smooth(),
			"Options.WarmStart", "Options.WarmStart=active does not apply to %s; plain and strong do", o.describe()),
		checkMeasure(l, o.Measure),
		require(o.Patience == 0 || o.Holdout != nil, "Options.Patience", "Options.Patience needs Options.Holdout"),
	)
}

// checkOneLambda refuses what only a job with a grid can use.
func (o *Options) checkOneLambda() error {
	return cmp.Or(
		require(o.Lambdas == nil, "Options.Lambdas", "Options.Lambdas is for a path; give one λ with Options.Lambda"),
		o.checkNoHoldout(),
	)
}

// checkNoHoldout refuses what only a path can use.
func (o *Options) checkNoHoldout() error {
	return require(o.Holdout == nil, "Options.Holdout", "Options.Holdout is for a path")
}

// checkMeasure refuses one that the loss does not have.
func checkMeasure(l loss.Loss, name string) error {
	return require(loss.MeasureOf(l, name) != nil,
		"Options.Measure", "with Options.Loss=%s, Options.Measure must be %s", l.Name(), option.List(loss.MeasureNames(l)))
}

func (o *Options) defaultRule() rules.Rule {
	return o.firstRule(rules.THT, rules.GapSafe, rules.Strong)
}

// firstRule returns the first that applies to the model, or None.
func (o *Options) firstRule(choices ...rules.Rule) rules.Rule {
	for _, rule := range choices {
		if rule.Applies(o.traits()) {
			return rule
		}
	}
	return rules.None
}

// Solvers returns the built-in solvers by name.
func Solvers() map[string]solve.Solver {
	return map[string]solve.Solver{"cd": solve.ConjugateGradient{}, "fista": solve.FISTA{}, "feature-sign": solve.FeatureSign{}}
}

func (o *Options) checkMethods() error {
	var apply []string
	if o.Rule != "" && !o.Rule.Applies(o.traits()) {
		for _, r := range rules.All() {
			if r.Applies(o.traits()) {
				apply = append(apply, string(r))
			}
		}
		if !slices.Contains(rules.All(), o.Rule) {
			return refuse("Options.Rule", "there is no rule %q; for %s choose from: %s", o.Rule, o.describe(), strings.Join(apply, ", "))
		}
		return refuse("Options.Rule", "Options.Rule=%s does not apply to %s; these do: %s", o.Rule, o.describe(), strings.Join(apply, ", "))
	}
	shape := o.core(0)
	if o.multiOutput() {
		shape.Outputs = 2
	}
	if o.Groups != nil {
		shape.Tau = min(shape.Tau, 0.5) // blocks have several features even at τ = 1
	}
	if o.Solver.Supports(shape) {
		return nil
	}
	name := fmt.Sprintf("%T", o.Solver)
	for key, s := range Solvers() {
		if s.Supports(shape) {
			apply = append(apply, key)
		} else if fmt.Sprintf("%T", s) == name {
			name = key
		}
	}
	slices.Sort(apply)
	return refuse("Options.Solver", "Options.Solver=%s does not apply to %s; these do: %s", name, o.describe(), strings.Join(apply, ", "))
}

func (o *Options) measure() *loss.Measure { return loss.MeasureOf(o.loss(), o.Measure) }
