package dass

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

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
	// λ divided by the number of rows.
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

// ErrOptions is wrapped by errors about options that make no sense together.
var ErrOptions = errors.New("invalid options")

type optionError string

func (e optionError) Error() string { return string(e) }
func (optionError) Unwrap() error   { return ErrOptions }

func refuse(format string, args ...any) error { return optionError(fmt.Sprintf(format, args...)) }

const maxSteps = 1_000_000

func positive(v float64) bool { return v > 0 && !math.IsInf(v, 0) }

// Check returns the error that any job would give for these options, whatever
// its store.
func (o Options) Check() error { return o.resolve() }

// resolve checks the options that do not depend on a store, and fills in defaults.
func (o *Options) resolve() error {
	given := slices.DeleteFunc([]float64{o.Ratio, o.Lambda, o.LambdaPerSample}, func(v float64) bool { return v == 0 })
	if len(given) != 1 {
		return refuse("give λ by exactly one of --ratio, --lambda and --lambda-per-sample; --ratio 0.1 is a common start")
	}
	o.Tolerance, o.L1Ratio, o.Radius = cmp.Or(o.Tolerance, 1e-6), cmp.Or(o.L1Ratio, 1), cmp.Or(o.Radius, 0.3)
	o.Steps, o.Grid, o.Iterations = cmp.Or(o.Steps, 30), cmp.Or(o.Grid, 100), cmp.Or(o.Iterations, 5)
	o.Loss, o.Schedule, o.WarmStart = cmp.Or(o.Loss, solve.Squared), cmp.Or(o.Schedule, Auto), cmp.Or(o.WarmStart, PlainStart)
	if o.Solver == nil {
		o.Solver = solve.CD{}
	}
	for _, check := range []struct {
		ok      bool
		message string
	}{
		{positive(given[0]), "--ratio, --lambda and --lambda-per-sample must be above 0"},
		{positive(o.Tolerance), "--tol must be above 0"},
		{positive(o.Radius), "--radius must be above 0"},
		{o.L1Ratio > 0 && o.L1Ratio <= 1, "--l1-ratio must be above 0 and at most 1"},
		{o.Tau >= 0 && o.Tau <= 1, "--tau must be between 0 and 1"},
		{o.Steps > 0 && o.Grid > 0 && max(o.Steps, o.Grid) <= maxSteps, "--steps and --grid must be between 1 and 1,000,000"},
		{o.Iterations > 0 && o.Iterations <= 100 && o.Keep >= 0, "--iterations must be between 1 and 100, and --keep at least 1"},
		{slices.Contains([]solve.Loss{solve.Squared, solve.Logistic, solve.Multinomial}, o.Loss), "--loss must be squared, logistic or multinomial"},
		{slices.Contains([]Schedule{Auto, DASS, Geometric}, o.Schedule), "--schedule must be auto, dass or geometric"},
		{slices.Contains([]WarmStart{PlainStart, ActiveStart, StrongStart}, o.WarmStart), "--warm-start must be plain, active or strong"},
		{o.Groups != nil || o.Tau == 0 && o.GroupWeights == nil, "--tau and --group-weights need --groups"},
		{o.Positive == "" || o.Loss == solve.Logistic, "--positive needs --loss logistic"},
		{!o.MultiTask || o.Loss == solve.Squared, "--multitask needs --loss squared, and not --loss " + string(o.Loss)},
		{o.Schedule != DASS || o.Loss == solve.Squared, "--schedule dass needs --loss squared; with --loss " + string(o.Loss) + " use auto or geometric"},
	} {
		if !check.ok {
			return optionError(check.message)
		}
	}
	if o.Rule == "" && o.Schedule != Auto {
		o.Rule = o.defaultRule()
	} else if o.Rule == "" && o.WarmStart != PlainStart {
		o.Rule = rules.GapSafe
	}
	return cmp.Or(o.checkMethods(), o.Resources.resolve())
}

func (o *Options) defaultRule() rules.Rule {
	if rules.THT.Applies(o.traits()) {
		return rules.THT
	}
	return rules.GapSafe
}

// Solvers returns the built-in solvers by the names that --solver takes.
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
			return refuse("there is no rule %q; for %s choose from: %s", o.Rule, o.describe(), strings.Join(fit, ", "))
		}
		return refuse("--rule %s does not apply to %s; these do: %s", o.Rule, o.describe(), strings.Join(fit, ", "))
	}
	shape := o.core(0, 1)
	if o.MultiTask || o.Loss == solve.Multinomial {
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
	return refuse("--solver %s does not apply to %s; these do: %s", name, o.describe(), strings.Join(fit, ", "))
}

// lambda returns the λ that the options ask for.
func (o *Options) lambda(lambdaMax float64, rows int) float64 {
	return o.Ratio*lambdaMax + o.Lambda + o.LambdaPerSample*float64(rows)
}
