package fit

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/penalty"
	"github.com/dass-lasso/dass/solve"
)

// A readout gives a problem's coefficients on the scale of the dictionary and the target. It
// takes back what was subtracted from the response, and from features far from zero.
type readout struct {
	problem *solve.Problem
	target  *response.Response
	// anchored reports that the first unpenalised feature stands in for an intercept.
	anchored bool
}

// fitted yields the features that have a nonzero coefficient, and the covariates.
func fitted(p *solve.Problem) iter.Seq[*solve.Feature] {
	return func(yield func(*solve.Feature) bool) {
		for j := range p.Free {
			if free := &p.Free[j]; free.Number < solve.InterceptNumber && !yield(free) {
				return
			}
		}
		p.Nonzeros(yield)
	}
}

func nonzeros(p *solve.Problem) (count int) {
	for range p.Nonzeros {
		count++
	}
	return count
}

// coefficients returns those that are not zero, in order.
func (r readout) coefficients() (all []Coefficient) {
	p, allowed := r.problem, r.problem.Value()
	count := nonzeros(p)
	values := make([]float64, count*p.Outputs)
	all = slices.Grow(all, count)
	for feature := range p.Nonzeros {
		if r.anchored && feature == &p.Free[0] {
			continue
		}
		c, in := Coefficient{Feature: feature.Number, Values: values[:p.Outputs:p.Outputs], Scale: feature.StoredScale}, allowed.Interval(feature.Number, 1)
		for k, w := range feature.Coef {
			c.Values[k] = in.Clamp(w * feature.Unit)
		}
		if p.Ungrouped && p.L1Ratio == 1 && in == penalty.Line {
			centreTie(c.Values)
		}
		all, values = append(all, c), values[p.Outputs:]
	}
	if values, _ := r.anchorValues(); kernel.Largest(values) > 0 && p.Free[0].Number >= 0 {
		all = append(all, Coefficient{Feature: p.Free[0].Number, Values: values, Scale: p.Free[0].StoredScale})
	}
	slices.SortFunc(all, func(a, b Coefficient) int { return cmp.Compare(a.Feature, b.Feature) })
	return all
}

// covariates returns the coefficients of their terms.
func (r readout) covariates() []response.Term {
	p, terms := r.problem, slices.Clone(r.target.Terms)
	for k := range terms {
		terms[k].Values = make([]float64, p.Outputs)
	}
	anchorValues, _ := r.anchorValues()
	for j := range p.Free {
		feature := &p.Free[j]
		if feature.Number >= solve.InterceptNumber {
			continue
		}
		values := terms[solve.CovariateNumber(feature.Number)].Values
		kernel.Axpy(feature.Unit, feature.Coef, values)
		if j == 0 {
			copy(values, anchorValues)
		}
		common := r.common(values)
		for k := range values {
			values[k] -= common
		}
	}
	return terms
}

// common returns the part of some unpenalised values that changes nothing. Among classes only
// differences matter, and glmnet too reports them about their mean.
func (r readout) common(values []float64) float64 {
	if !r.target.Loss.Form().OutputPerClass {
		return 0
	}
	return kernel.Sum(values) / float64(len(values))
}

// intercepts returns one for each output, and their rounding errors if there are intercepts.
func (r readout) intercepts() (values, rounding []float64) {
	p := r.problem
	values = make([]float64, p.Outputs)
	if !p.Intercept || !loss.Takes(r.target.Loss, loss.Intercept) {
		return values, nil
	}
	sums := make([]kernel.ExactSum, p.Outputs)
	for k, c := range p.Free[0].Coef {
		sums[k].Add(c)
	}
	for k, mean := range r.target.Means {
		sums[k].Add(mean)
	}
	r.subtractShifts(sums)
	for k, sum := range sums {
		values[k] = sum.Value()
	}
	common := r.common(values)
	for k, sum := range sums {
		sum.Add(-common)
		values[k], rounding = sum.Value(), append(rounding, sum.Rounding())
	}
	return values, rounding
}

// lostDigits returns how much higher the objective is for the coefficients as they are
// reported. A huge intercept has too few digits after the point to hold the solver's.
func (r readout) lostDigits() float64 {
	_, anchor := r.anchorValues()
	_, intercept := r.intercepts()
	return r.problem.LossAtOffset(append(anchor, intercept...))
}

// subtractShifts takes from each output's sum what shifting the features has added.
func (r readout) subtractShifts(sums []kernel.ExactSum) {
	for feature := range fitted(r.problem) {
		for k := 0; feature.Shift != 0 && k < len(sums); k++ {
			sums[k].AddProduct(feature.Coef[k]*feature.Unit, feature.StoredScale, -feature.Shift)
		}
	}
}

// anchorValues returns the coefficients of the unpenalised feature that stands in for an
// intercept, and their rounding errors in the solver's units. Both are nil without one.
func (r readout) anchorValues() (values, rounding []float64) {
	if !r.anchored {
		return nil, nil
	}
	anchor := &r.problem.Free[0]
	sums := make([]kernel.ExactSum, len(anchor.Coef))
	r.subtractShifts(sums)
	for k, sum := range sums {
		sum.AddProduct(anchor.Coef[k], anchor.Unit, anchor.StoredScale)
		value := sum.Value() / anchor.StoredScale
		sum.AddProduct(-value, anchor.StoredScale, 1)
		values, rounding = append(values, value), append(rounding, -sum.Value()/anchor.Scale)
	}
	return values, rounding
}

// farthestFromZero names what adds most to the intercept.
func (r readout) farthestFromZero() string {
	name, largest := "the response", kernel.Norm(r.target.Means)
	for feature := range fitted(r.problem) {
		if size := math.Abs(feature.Shift*feature.Scale) * kernel.Norm(feature.Coef); size > largest {
			name, largest = r.target.Describe(feature.Number), size
		}
	}
	return name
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
