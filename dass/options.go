package dass

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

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
	DASS      Schedule = "dass"      // the survey's Algorithm 3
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

// Options describe a job. Only one of the three ways to give λ must be set.
type Options struct {
	// Ratio is λ/λmax, Lambda is λ for the summed loss, and LambdaPerSample is
	// λ divided by the number of rows that are fitted.
	Ratio, Lambda, LambdaPerSample float64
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

	// Rule screens before each solve. Empty means working sets under Auto and
	// along paths, and otherwise THT where it applies and GapSafe elsewhere.
	Rule rules.Rule
	// Iterations caps IRDT's planes (0 means 5). Keep is how many features SIS
	// keeps (0 means n/ln n).
	Iterations, Keep int
	WarmStart        WarmStart
	// Solver is the in-core solver; nil means solve.CD.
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
	maxSteps = 1_000_000
	// maxIterations bounds IRDT's planes, each of which holds a vector.
	maxIterations = 100
)

func positive(v float64) bool { return v > 0 && !math.IsInf(v, 0) }

// Check returns the error that any job would give for these options, whatever
// its store.
func (o Options) Check() error { return o.resolve() }

// resolve checks the options that do not depend on a store, and fills in defaults.
func (o *Options) resolve() error {
	given := slices.DeleteFunc([]float64{o.Ratio, o.Lambda, o.LambdaPerSample}, func(v float64) bool { return v == 0 })
	if len(given) != 1 {
		return refuse("Options.Ratio", "give λ by exactly one of Options.Ratio, Options.Lambda and Options.LambdaPerSample; Options.Ratio=0.1 is a common start")
	}
	o.setDefaults()
	if err := cmp.Or(o.checkRanges(), o.checkChoices()); err != nil {
		return err
	}
	if o.Rule == "" && o.Schedule != Auto {
		o.Rule = o.defaultRule()
	} else if o.Rule == "" && o.WarmStart != PlainStart {
		o.Rule = rules.GapSafe
	}
	return cmp.Or(o.checkMethods(), o.Resources.resolve())
}

func (o *Options) setDefaults() {
	o.Tolerance = cmp.Or(o.Tolerance, defaultTolerance)
	o.L1Ratio = cmp.Or(o.L1Ratio, 1)
	o.Radius = cmp.Or(o.Radius, defaultRadius)
	o.Steps = cmp.Or(o.Steps, defaultSteps)
	o.Grid = cmp.Or(o.Grid, defaultGrid)
	o.Iterations = cmp.Or(o.Iterations, defaultIterations)
	o.Loss = cmp.Or(o.Loss, solve.Squared)
	o.Schedule = cmp.Or(o.Schedule, Auto)
	o.WarmStart = cmp.Or(o.WarmStart, PlainStart)
	if o.Solver == nil {
		o.Solver = solve.CD{}
	}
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
		require(o.L1Ratio > 0 && o.L1Ratio <= 1, "Options.L1Ratio", "Options.L1Ratio must be above 0 and at most 1"),
		require(o.Tau >= 0 && o.Tau <= 1, "Options.Tau", "Options.Tau must be between 0 and 1"),
		checkCount("Options.Steps", o.Steps),
		checkCount("Options.Grid", o.Grid),
		checkRule("Options.Iterations", o.Iterations > 0 && o.Iterations <= maxIterations),
		checkRule("Options.Keep", o.Keep >= 0),
	)
}

// checkChoices refuses the first unknown name, or option that needs another.
func (o *Options) checkChoices() error {
	l := loss.Named(o.Loss)
	if l == nil {
		return refuse("Options.Loss", "Options.Loss must be %s", option.List(loss.Names[string](nil)))
	}
	needsGroups := func(field string, set bool) error {
		return require(!set || o.Groups != nil, field, "Options.Tau and Options.GroupWeights need Options.Groups")
	}
	quadratic := loss.Options(loss.IsQuadratic)
	return cmp.Or(
		require(slices.Contains([]Schedule{Auto, DASS, Geometric}, o.Schedule),
			"Options.Schedule", "Options.Schedule must be auto, dass or geometric"),
		require(slices.Contains([]WarmStart{PlainStart, ActiveStart, StrongStart}, o.WarmStart),
			"Options.WarmStart", "Options.WarmStart must be plain, active or strong"),
		o.Missing.check("Options.Missing"),
		needsGroups("Options.Tau", o.Tau != 0),
		needsGroups("Options.GroupWeights", o.GroupWeights != nil),
		require(o.Positive == "" || l.TwoClasses(),
			"Options.Positive", "Options.Positive needs %s", loss.Options((*loss.Loss).TwoClasses)),
		require(!o.MultiTask || l.Quadratic,
			"Options.MultiTask", "Options.MultiTask needs %s, and not Options.Loss=%s", quadratic, o.Loss),
		require(o.Schedule != DASS || l.Quadratic,
			"Options.Schedule", "Options.Schedule=dass needs %s; with Options.Loss=%s use auto or geometric", quadratic, o.Loss),
	)
}

func (o *Options) defaultRule() rules.Rule {
	if rules.THT.Applies(o.traits()) {
		return rules.THT
	}
	return rules.GapSafe
}

// Solvers returns the built-in solvers by name.
func Solvers() map[string]solve.Solver {
	return map[string]solve.Solver{"cd": solve.CD{}, "fista": solve.FISTA{}, "feature-sign": solve.FeatureSign{}}
}

func (o *Options) checkMethods() error {
	var fit []string
	if o.Rule != "" && !o.Rule.Applies(o.traits()) {
		for _, r := range rules.All() {
			if r.Applies(o.traits()) {
				fit = append(fit, string(r))
			}
		}
		if !slices.Contains(rules.All(), o.Rule) {
			return refuse("Options.Rule", "there is no rule %q; for %s choose from: %s", o.Rule, o.describe(), strings.Join(fit, ", "))
		}
		return refuse("Options.Rule", "Options.Rule=%s does not apply to %s; these do: %s", o.Rule, o.describe(), strings.Join(fit, ", "))
	}
	shape := o.core(0)
	if o.MultiTask || o.loss().OutputPerClass {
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
			fit = append(fit, key)
		} else if fmt.Sprintf("%T", s) == name {
			name = key
		}
	}
	slices.Sort(fit)
	return refuse("Options.Solver", "Options.Solver=%s does not apply to %s; these do: %s", name, o.describe(), strings.Join(fit, ", "))
}

// lambda returns the λ that the options ask for.
func (o *Options) lambda(lambdaMax float64, rows int) float64 {
	return o.Ratio*lambdaMax + o.Lambda + o.LambdaPerSample*float64(rows)
}
