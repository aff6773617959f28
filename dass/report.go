package dass

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/solve"
)

// A fitLog is what a fit has to tell in its next Result.
type fitLog struct {
	steps           []Step
	notes, warnings []string
	// started is the time of the last Result, and saved that of the last checkpoint.
	started, saved time.Time
}

func newFitLog() fitLog { return fitLog{started: time.Now(), saved: time.Now()} }

func (l *fitLog) note(text string) {
	if !slices.Contains(l.notes, text) {
		l.notes = append(l.notes, text)
	}
}

func (l *fitLog) warn(text string) {
	l.note(text)
	l.warnings = append(l.warnings, text)
}

// trimSteps keeps the list of steps within the plan.
func (l *fitLog) trimSteps(most int) {
	if len(l.steps) > most {
		l.steps = l.steps[:most]
		l.note(fmt.Sprintf("the memory budget holds a list of only the first %d steps and the last; all were taken", most))
	}
}

// showProgress tells the caller of the solve at hand.
func (f *fit) showProgress(c solve.Certificate) {
	if f.opt.Solving == nil {
		return
	}
	state := SolveState{Target: f.target.number, Lambda: f.problem.Lambda, RelativeGap: f.relative(c.Gap)}
	for range f.problem.Nonzeros {
		state.Nonzeros++
	}
	f.opt.Solving(state)
}

// relative returns a gap in the units of Options.Tolerance.
func (f *fit) relative(gap float64) float64 {
	if null := f.problem.Null(); null > 0 {
		return gap / null
	}
	return 0
}

// checkpoint emits the present coefficients, if that is wanted and due.
func (f *fit) checkpoint(emit func(Result) error) error {
	if f.opt.Checkpoint <= 0 || emit == nil || time.Since(f.log.saved) < f.opt.Checkpoint {
		return nil
	}
	f.log.saved = time.Now()
	return emit(f.snapshot())
}

// solveAt reaches lambda and yields the result.
func (f *fit) solveAt(ctx context.Context, lambda float64, yield func(Result) error) error {
	c, err := f.reach(ctx, lambda, yield)
	if err != nil {
		return err
	}
	if f.watch != nil {
		f.scoreHoldout()
	}
	result, err := f.takeResult(c)
	if err != nil {
		return err
	}
	return yield(result)
}

// blankResult returns a Result that describes only the target and the model.
func (j *job) blankResult(t *response) Result {
	result := Result{
		Target: t.number, TargetName: t.name, TargetNorm: t.norm, MemoryBudget: j.opt.Memory,
		Model: Description{
			Name: strings.TrimPrefix(j.opt.describe(), "the "), Loss: j.opt.Loss, Classes: t.classes, Tolerance: j.opt.Tolerance,
			MultiOutput: j.opt.MultiTask || j.opt.loss().OutputPerClass, Features: j.info.Features, Layout: j.info.Layout,
			Genotypes: j.info.Genotypes, FillsMeans: j.opt.Covariates != nil && j.opt.Missing == MissingMean,
			Offset: j.opt.Offset != nil,
		},
	}
	if j.info.Genotypes || t.left != nil {
		result.RowsUsed = t.used
	}
	return result
}

// snapshot returns the present coefficients, without names or a certificate.
func (f *fit) snapshot() Result {
	p, result := f.problem, f.blankResult(f.target)
	result.Lambda, result.LambdaMax, result.Status = p.Lambda, f.lambdaMax, Unfinished
	result.Steps, result.Intercept = slices.Clone(f.log.steps), make([]float64, p.Outputs)
	count := 0
	for range p.Nonzeros {
		count++
	}
	values := make([]float64, count*p.Outputs)
	result.Coefficients = slices.Grow(result.Coefficients, count)
	for feature := range p.Nonzeros {
		c := Coefficient{Feature: feature.Number, Values: values[:p.Outputs:p.Outputs], Scale: feature.StoredScale}
		for k, w := range feature.Coef {
			c.Values[k] = w * feature.Unit
		}
		if p.Ungrouped && p.L1Ratio == 1 && !p.NonNeg {
			centreTie(c.Values)
		}
		result.Coefficients, values = append(result.Coefficients, c), values[p.Outputs:]
	}
	if values, _ := f.anchorValues(); values != nil && p.Free[0].Number >= 0 {
		anchor := &p.Free[0]
		result.Coefficients = slices.DeleteFunc(result.Coefficients, func(c Coefficient) bool { return c.Feature == anchor.Number })
		if kernel.Largest(values) > 0 {
			result.Coefficients = append(result.Coefficients, Coefficient{Feature: anchor.Number, Values: values, Scale: anchor.StoredScale})
		}
	}
	slices.SortFunc(result.Coefficients, func(a, b Coefficient) int { return cmp.Compare(a.Feature, b.Feature) })
	for k, sum := range f.intercepts() {
		result.Intercept[k] = sum.Value()
	}
	result.Covariates, result.Holdout = f.covariateTerms(), f.watch.holdout()
	return result
}

// centreTie picks among the equally good weights that a feature may have for an even number
// of classes. Adding the same to all changes no probability, and not their ℓ1 norm either
// while zero stays between the middle two. It takes the median to zero, as glmnet does.
func centreTie(weights []float64) {
	sorted, middle := slices.Sorted(slices.Values(weights)), len(weights)/2
	if len(weights)%2 == 1 || sorted[middle-1] > 0 || sorted[middle] < 0 {
		return
	}
	median := (sorted[middle-1] + sorted[middle]) / 2
	for k := range weights {
		weights[k] -= median
	}
}

// takeResult returns the present solution, and starts the accounts of the next.
func (f *fit) takeResult(c solve.Certificate) (Result, error) {
	c = f.countLostDigits(c)
	result := f.snapshot()
	result.Objective, result.Gap, result.RelativeGap, result.Status = c.Objective, c.Gap, f.relative(c.Gap), f.status(c)
	result.Deviance, result.NullDeviance = 2*f.problem.Misfit(), 2*f.problem.Null()
	if result.Status == OutOfMemory {
		f.log.note(option.Sprintf("the solution has more features than the memory budget holds; raise λ, or try Resources.Memory=%dMiB",
			f.demand.BudgetHolding(f.mostFeatures(), f.opt.streams())/budget.MiB))
	}
	result.Sweeps, result.BytesRead, result.Notes = f.client.Sweeps, f.client.BytesRead, f.log.notes
	result.Warnings = f.log.warnings
	result.Seconds, result.PeakMemory = time.Since(f.log.started).Seconds(), budget.Peak()
	f.client.Sweeps, f.client.BytesRead = 0, 0
	f.log = fitLog{started: time.Now(), saved: f.log.saved}
	return result, f.addNames(result.Coefficients)
}

// mostFeatures bounds a working set that holds any solution, with as many again on
// their way in or out. Without a ridge, one solution has at most a block for each value
// of the response.
func (f *fit) mostFeatures() int {
	if f.opt.L1Ratio < 1 {
		return f.info.Features
	}
	return int(min(float64(f.info.Features), 2*float64(len(f.problem.Y))*float64(f.demand.Shape.Largest)))
}

// addNames gives the coefficients their features' names, alleles and means, if the store has any.
func (f *fit) addNames(coefficients []Coefficient) error {
	features := make([]int, len(coefficients))
	for i, c := range coefficients {
		features[i] = c.Feature
	}
	names, nameErr := f.store.Names(features)
	for i, name := range names {
		coefficients[i].Name = name
	}
	if f.info.Genotypes {
		alleles, err := f.store.Alleles(features)
		for i, pair := range alleles {
			coefficients[i].Alleles = pair
		}
		return cmp.Or(nameErr, err)
	}
	if f.info.Source.Missing == "" {
		return nameErr
	}
	means, err := f.store.Means(features)
	for i, mean := range means {
		if !math.IsNaN(mean) {
			coefficients[i].Mean, coefficients[i].HasMean = mean, true
		}
	}
	return cmp.Or(nameErr, err)
}

func (f *fit) status(c solve.Certificate) Status {
	switch {
	case c.Gap <= f.problem.Tolerance:
		return Converged
	case f.found.Crowded || f.found.Full:
		return OutOfMemory
	}
	return Stalled
}
