package dass

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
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

	// Intercept has a value for each output. Coefficients has the features whose
	// values are not all zero, in order.
	Intercept    []float64     `json:"-"`
	Coefficients []Coefficient `json:"-"`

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

	Model Description `json:"model"`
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
	Name    string     `json:"name"`
	Loss    solve.Loss `json:"loss"`
	Classes []string   `json:"classes,omitempty"`
	// MultiOutput reports that values are arrays in JSON.
	MultiOutput bool    `json:"multi_output,omitempty"`
	Tolerance   float64 `json:"tolerance"`
	Features    int     `json:"features"`
	colstore.Layout
}

func (r Result) bytes() int64 {
	bytes := int64(1024 + 16*len(r.Steps))
	for _, c := range r.Coefficients {
		bytes += int64(72 + len(c.Name) + 8*len(c.Values))
	}
	return bytes
}

func (j *job) blank(t *response) Result {
	return Result{
		Target: t.number, TargetName: t.name, TargetNorm: t.norm, MemoryBudget: j.opt.Memory,
		Model: Description{
			Name: j.opt.describe()[len("the "):], Loss: j.opt.Loss, Classes: t.classes, Tolerance: j.opt.Tolerance,
			MultiOutput: j.opt.MultiTask || j.opt.loss().OutputPerClass, Features: j.info.Features, Layout: j.info.Layout,
		},
	}
}

// eachActive visits the features with a nonzero coefficient, but not the intercept.
func (r *run) eachActive(visit func(*solve.Feature)) {
	each := func(features []solve.Feature) {
		for j := range features {
			if f := &features[j]; f.Number >= 0 && f.Active() {
				visit(f)
			}
		}
	}
	each(r.problem.Free)
	for _, b := range r.problem.Blocks {
		each(b.Features)
	}
}

// snapshot returns the present coefficients, without names or a certificate.
func (r *run) snapshot() Result {
	p, result := r.problem, r.blank(r.target)
	result.Lambda, result.LambdaMax, result.Status = p.Lambda, r.lambdaMax, Unfinished
	result.Steps, result.Intercept = slices.Clone(r.steps), make([]float64, p.Outputs)
	r.eachActive(func(f *solve.Feature) {
		c := Coefficient{Feature: f.Number, Values: make([]float64, p.Outputs), Scale: f.StoredScale}
		for k, w := range f.Coef {
			c.Values[k] = w * f.Unit
		}
		result.Coefficients = append(result.Coefficients, c)
	})
	slices.SortFunc(result.Coefficients, func(a, b Coefficient) int { return cmp.Compare(a.Feature, b.Feature) })
	for k, sum := range r.intercepts() {
		result.Intercept[k] = sum.Value()
	}
	return result
}

// intercepts returns the intercepts on the original scale, or nil. They take back
// what was subtracted from the response and from features far from zero.
func (r *run) intercepts() []kernel.ExactSum {
	p := r.problem
	if !p.Intercept {
		return nil
	}
	sums := make([]kernel.ExactSum, p.Outputs)
	for k, c := range p.Free[0].Coef {
		sums[k].Add(c)
	}
	for k, offset := range r.target.offsets {
		sums[k].Add(offset)
	}
	r.eachActive(func(f *solve.Feature) {
		for k := 0; f.Shift != 0 && k < p.Outputs; k++ {
			sums[k].AddProduct(f.Coef[k]*f.Unit, f.StoredScale, -f.Shift)
		}
	})
	if r.opt.loss().OutputPerClass { // only their differences matter; glmnet centres them too
		var mean float64
		for _, sum := range sums {
			mean += sum.Value() / float64(p.Outputs)
		}
		for k := range sums {
			sums[k].Add(-mean)
		}
	}
	return sums
}

// countLostDigits returns the certificate of the coefficients as they are reported.
// A huge intercept has too few digits after the point to hold the solver's.
func (r *run) countLostDigits(c solve.Certificate) solve.Certificate {
	var rounding []float64
	for _, sum := range r.intercepts() {
		rounding = append(rounding, sum.Rounding())
	}
	rise := r.problem.LossAtOffset(rounding)
	if c.Gap <= r.problem.Tolerance && c.Gap+rise > r.problem.Tolerance {
		r.note(r.farthestFromZero() + " is so far from zero that the intercept cannot be written with enough digits for this tolerance; subtract its mean from it first")
	}
	c.Objective += rise
	c.Gap += rise
	return c
}

// farthestFromZero names what adds most to the intercept.
func (r *run) farthestFromZero() string {
	name, largest := "the response", kernel.Norm(r.target.offsets)
	r.eachActive(func(f *solve.Feature) {
		if size := math.Abs(f.Shift*f.Scale) * kernel.Norm(f.Coef); size > largest {
			name, largest = fmt.Sprintf("feature %d", f.Number+1), size
		}
	})
	return name
}

// result reports the present solution, and starts the accounts of the next.
func (r *run) result(c solve.Certificate) (Result, error) {
	c = r.countLostDigits(c)
	result := r.snapshot()
	result.Objective, result.Gap, result.Status = c.Objective, c.Gap, r.status(c)
	if null := r.problem.Null(); null > 0 {
		result.RelativeGap = c.Gap / null
	}
	if result.Status == OutOfMemory {
		r.note(option.Sprintf("the solution has more features than the memory budget holds; raise λ, or try Resources.Memory=%dMiB",
			r.largerBudget(3*r.plan.pool)/budget.MiB))
	}
	result.Sweeps, result.BytesRead, result.Notes = r.rider.Sweeps, r.rider.BytesRead, r.notes
	result.Seconds, result.PeakMemory = time.Since(r.started).Seconds(), budget.Peak()
	r.rider.Sweeps, r.rider.BytesRead, r.steps, r.notes, r.started = 0, 0, nil, nil, time.Now()
	if !r.info.HasNames {
		return result, nil
	}
	features := make([]int, len(result.Coefficients))
	for i, c := range result.Coefficients {
		features[i] = c.Feature
	}
	names, err := r.store.Names(features)
	for i, name := range names {
		result.Coefficients[i].Name = name
	}
	return result, err
}

func (r *run) status(c solve.Certificate) Status {
	switch {
	case c.Gap <= r.problem.Tolerance:
		return Converged
	case r.crowded:
		return OutOfMemory
	}
	return Stalled
}

// startingPoint returns a copy of all that restore reads, or nil for nil.
func (r *Result) startingPoint() *Result {
	if r == nil {
		return nil
	}
	point := &Result{Lambda: r.Lambda, Status: r.Status, Steps: slices.Clone(r.Steps), Coefficients: make([]Coefficient, len(r.Coefficients))}
	for i, c := range r.Coefficients {
		point.Coefficients[i] = Coefficient{Feature: c.Feature, Values: slices.Clone(c.Values)}
	}
	return point
}

// detached returns a copy of the description that shares no storage with the
// store, or with other results.
func (d Description) detached() Description {
	d.Classes, d.Source.Ignore = slices.Clone(d.Classes), slices.Clone(d.Source.Ignore)
	return d
}
func (r *Result) finite() bool {
	bad := func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
	for _, c := range r.Coefficients {
		for _, v := range c.Values {
			if bad(v) {
				return false
			}
		}
	}
	return !bad(r.Lambda)
}
