package dass

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/fit"
	"github.com/dass-lasso/dass/solve"
)

// A Status says how a solve ended.
type Status string

// The statuses. Only Converged is certified.
const (
	Converged   Status = "converged"     // the gap is within the tolerance
	Stalled     Status = "stalled"       // the solver could do no better
	OutOfMemory Status = "out_of_memory" // the solution does not fit in the budget
	Failed      Status = "failed"        // the target is bad; see Result.Error
	Unfinished  Status = "unfinished"    // a checkpoint, without a gap
)

// A Result is the solution for one target at one λ. Its JSON form is that of the
// dass command, in which targets and features are numbered from 1.
type Result struct {
	Target     int    `json:"-"`
	TargetName string `json:"target_name,omitempty"`
	// TargetNorm is what a normalised store's target was divided by, or 0.
	TargetNorm float64 `json:"target_norm,omitempty"`

	Lambda    float64 `json:"lambda"`
	LambdaMax float64 `json:"lambda_max"`
	// Objective is at most Gap above its minimum over the whole dictionary.
	// RelativeGap is Gap in the units of Options.Tolerance.
	Objective   float64 `json:"objective"`
	Gap         float64 `json:"gap"`
	RelativeGap float64 `json:"relative_gap"`
	Status      Status  `json:"status"`
	Error       string  `json:"error,omitempty"`

	// Deviance is twice the summed loss, and NullDeviance that with only an intercept, if
	// the model has one.
	Deviance     float64 `json:"deviance,omitempty"`
	NullDeviance float64 `json:"null_deviance,omitempty"`

	// Intercept has a value for each output. Coefficients has the features whose
	// values are not all zero, in order.
	Intercept    []float64     `json:"-"`
	Coefficients []Coefficient `json:"-"`
	// Covariates has a term for each of Options.Covariates, or for each of its levels.
	Covariates []CovariateTerm `json:"-"`
	// RowsUsed counts the rows that were fitted. It is 0 if those are all of a store
	// that does not hold genotypes.
	RowsUsed int `json:"rows_used,omitempty"`

	// The work since the target's previous Result.
	Steps     []Step  `json:"steps"`
	Sweeps    int     `json:"sweeps"`
	BytesRead int64   `json:"bytes_read"`
	Seconds   float64 `json:"seconds"`
	// MemoryBudget is Options.Memory, and PeakMemory the process's peak resident
	// size so far, or 0 where that is unknown.
	MemoryBudget int64    `json:"memory_budget"`
	PeakMemory   int64    `json:"peak_memory"`
	Notes        []string `json:"notes,omitempty"`
	// Warnings are those of the Notes which say that the model may not be what was meant.
	Warnings []string `json:"warnings,omitempty"`

	Model Description `json:"model"`
	// Holdout is set by Path under Options.Holdout, and is otherwise nil.
	Holdout *Holdout `json:"-"`
	// Path is set by CrossValidate. It has a result on all rows for each of Lambdas.
	Path []Result `json:"-"`
	// Curve is set by CrossValidate, and is otherwise nil.
	*Curve
	// These repeat the Curve's fields, and are zero in other results. CrossValidate
	// and UnmarshalJSON set both, and MarshalJSON writes a change to either.
	Lambdas, MeanLoss, StdError []float64 `json:"-"`
	LambdaMin, Lambda1SE        float64   `json:"-"`
	Folds, Uncertified          int       `json:"-"`
	// agreed is what both held when they were set, which tells which has changed.
	agreed Curve
}

// A Coefficient is the weight of one feature.
type Coefficient struct {
	Feature int
	Name    string
	// Values has a weight for each output; the lasso has one.
	Values []float64
	// Scale is what the store multiplies the feature's weighted input by, for
	// normalising or for TF-IDF.
	Scale float64
	// Alleles are those of a variant. The weight is for one copy of the counted one.
	Alleles colstore.Alleles
	// With HasMean, Mean is what a missing value of the feature was given at ingest.
	Mean    float64
	HasMean bool
}

// A Step is one λ that was solved on the way.
type Step struct {
	Lambda float64 `json:"lambda"`
	// Survivors is the most features that the solver was handed at once.
	Survivors int `json:"survivors"`
}

// A Description is what a Result records of its model and its store, so that it
// can be applied to new rows without them.
type Description struct {
	Name string     `json:"name"`
	Loss solve.Loss `json:"loss"`
	solve.Parameters
	Classes []string `json:"classes,omitempty"`
	// MultiOutput reports that values are arrays in JSON.
	MultiOutput bool    `json:"multi_output,omitempty"`
	Tolerance   float64 `json:"tolerance"`
	Features    int     `json:"features"`
	// Genotypes reports that the features are variants.
	Genotypes bool `json:"genotypes,omitempty"`
	// FillsMeans reports that covariates were fitted under MissingMean.
	FillsMeans bool `json:"fills_means,omitempty"`
	// Offset reports that the linear predictor had one.
	Offset bool `json:"offset,omitempty"`
	colstore.Layout
}

func (r Result) bytes() int64 {
	bytes := int64(1024+16*len(r.Steps)) + r.Model.Source.Bytes()
	for _, c := range r.Coefficients {
		bytes += int64(120 + len(c.Name) + len(c.Alleles.Counted) + len(c.Alleles.Other) + 8*len(c.Values))
	}
	for _, term := range r.Covariates {
		bytes += int64(72 + len(term.Column) + len(term.Level) + 8*len(term.Values))
	}
	return bytes
}

// startingPoint returns a copy of all that a fit goes on from, or nil for nil.
func (r *Result) startingPoint() *fit.Solution {
	if r == nil {
		return nil
	}
	point := &fit.Solution{Lambda: r.Lambda, Status: fit.Status(r.Status), Coefficients: make([]fit.Coefficient, len(r.Coefficients))}
	for _, step := range r.Steps {
		point.Steps = append(point.Steps, fit.Step(step))
	}
	if r.Holdout != nil {
		point.Holdout = new(fit.Holdout(*r.Holdout))
	}
	for i, c := range r.Coefficients {
		point.Coefficients[i] = fit.Coefficient{Feature: c.Feature, Values: slices.Clone(c.Values)}
	}
	return point
}

// detached returns a copy of a point of a path that shares no storage with it, or nil for nil.
func (r *Result) detached() *Result {
	if r == nil {
		return nil
	}
	r = new(*r)
	if r.Holdout != nil {
		r.Holdout = new(*r.Holdout)
	}
	r.Model, r.Intercept, r.Steps = r.Model.detached(), slices.Clone(r.Intercept), slices.Clone(r.Steps)
	r.Coefficients, r.Covariates = slices.Clone(r.Coefficients), slices.Clone(r.Covariates)
	for i, c := range r.Coefficients {
		r.Coefficients[i].Values = slices.Clone(c.Values)
	}
	for i, term := range r.Covariates {
		r.Covariates[i].Values = slices.Clone(term.Values)
	}
	return r
}

// detached returns a copy of the description that shares no storage with the
// store, or with other results.
func (d Description) detached() Description {
	d.Classes, d.Source.Ignore = slices.Clone(d.Classes), slices.Clone(d.Source.Ignore)
	d.Source.Categories = slices.Clone(d.Source.Categories)
	for k := range d.Source.Categories {
		d.Source.Categories[k].Levels = slices.Clone(d.Source.Categories[k].Levels)
	}
	return d
}

func (r *Result) finite() bool {
	for _, c := range r.Coefficients {
		for _, v := range c.Values {
			if notFinite(v) {
				return false
			}
		}
	}
	return !notFinite(r.Lambda)
}

// A Holdout is how a point of a path does on the rows of Options.Holdout.
type Holdout struct {
	// Loss is the Measure on so many Rows.
	Measure string
	Loss    float64
	Rows    int
	// LambdaMin is the λ with the Best loss so far, the largest of equals, and SinceBest
	// counts the points after it.
	LambdaMin, Best float64
	SinceBest       int
	// Stopped reports that Options.Patience ends the path here.
	Stopped bool
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

// setCurve gives the result a curve, or none, and makes its own fields agree.
func (r *Result) setCurve(c *Curve) {
	r.Curve, r.agreed = c, Curve{}
	if c != nil {
		r.agreed = *c
		r.agreed.Measure, r.agreed.FoldLosses = "", nil // which the result does not repeat
	}
	c = &r.agreed
	r.Lambdas, r.MeanLoss, r.StdError = c.Lambdas, c.MeanLoss, c.StdError
	r.LambdaMin, r.Lambda1SE, r.Folds, r.Uncertified = c.LambdaMin, c.Lambda1SE, c.Folds, c.Uncertified
}

// currentCurve returns r.Curve with whatever a caller has changed through the
// result's own fields, or nil if there is neither.
func (r *Result) currentCurve() *Curve {
	own := Curve{
		Lambdas: r.Lambdas, MeanLoss: r.MeanLoss, StdError: r.StdError,
		LambdaMin: r.LambdaMin, Lambda1SE: r.Lambda1SE, Folds: r.Folds, Uncertified: r.Uncertified,
	}
	if reflect.DeepEqual(own, r.agreed) {
		return r.Curve
	}
	var c Curve
	if r.Curve != nil {
		c = *r.Curve
	}
	adoptList(&c.Lambdas, own.Lambdas, r.agreed.Lambdas)
	adoptList(&c.MeanLoss, own.MeanLoss, r.agreed.MeanLoss)
	adoptList(&c.StdError, own.StdError, r.agreed.StdError)
	adoptValue(&c.LambdaMin, own.LambdaMin, r.agreed.LambdaMin)
	adoptValue(&c.Lambda1SE, own.Lambda1SE, r.agreed.Lambda1SE)
	adoptValue(&c.Folds, own.Folds, r.agreed.Folds)
	adoptValue(&c.Uncertified, own.Uncertified, r.agreed.Uncertified)
	return &c
}

func adoptValue[T comparable](field *T, now, before T) {
	if now != before {
		*field = now
	}
}

func adoptList(field *[]float64, now, before []float64) {
	if !slices.Equal(now, before) {
		*field = now
	}
}

// checkCoefficients returns an error unless each is of one of the model's features,
// and has a value for each output.
func (r *Result) checkCoefficients() error {
	for _, c := range r.Coefficients {
		if c.Feature < 0 || c.Feature >= r.Model.Features || len(c.Values) != len(r.Intercept) {
			return fmt.Errorf("the coefficient of feature %d does not fit the result's model", c.Feature+1)
		}
	}
	for _, term := range r.Covariates {
		if len(term.Values) != len(r.Intercept) {
			return fmt.Errorf("the weight of the covariate %.60q does not fit the result's model", term.Name())
		}
	}
	return nil
}
