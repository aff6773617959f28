package dass

import (
	"fmt"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/solve"
)

// intercepts returns the intercepts on the original scale, or nil. They take back
// what was subtracted from the response and from features far from zero.
func (f *fit) intercepts() []kernel.ExactSum {
	p := f.problem
	if !p.Intercept || f.opt.loss().Survival {
		return nil
	}
	sums := make([]kernel.ExactSum, p.Outputs)
	for k, c := range p.Free[0].Coef {
		sums[k].Add(c)
	}
	for k, mean := range f.target.means {
		sums[k].Add(mean)
	}
	f.subtractShifts(sums)
	if f.opt.loss().OutputPerClass { // only their differences matter; glmnet centres them too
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

// fitted yields the features that have a nonzero coefficient, and the covariates.
func (f *fit) fitted(yield func(*solve.Feature) bool) {
	for j := range f.problem.Free {
		if free := &f.problem.Free[j]; free.Number < solve.InterceptNumber && !yield(free) {
			return
		}
	}
	f.problem.Nonzeros(yield)
}

// nameOf names a feature or a covariate in a message.
func (f *fit) nameOf(feature *solve.Feature) string {
	if feature.Number < 0 {
		return fmt.Sprintf("the covariate %.60q", f.target.design.terms[solve.CovariateNumber(feature.Number)].Name())
	}
	return fmt.Sprintf("feature %d", feature.Number+1)
}

// subtractShifts takes from each output's sum what shifting the features has added.
func (f *fit) subtractShifts(sums []kernel.ExactSum) {
	for feature := range f.fitted {
		for k := 0; feature.Shift != 0 && k < len(sums); k++ {
			sums[k].AddProduct(feature.Coef[k]*feature.Unit, feature.StoredScale, -feature.Shift)
		}
	}
}

// anchorValues returns the coefficients of the unpenalised feature that stands in for an
// intercept, and their rounding errors in the solver's units. Both are nil without one.
func (f *fit) anchorValues() (values, rounding []float64) {
	if !f.set.Anchored() {
		return nil, nil
	}
	anchor := &f.problem.Free[0]
	sums := make([]kernel.ExactSum, len(anchor.Coef))
	f.subtractShifts(sums)
	for k, sum := range sums {
		sum.AddProduct(anchor.Coef[k], anchor.Unit, anchor.StoredScale)
		value := sum.Value() / anchor.StoredScale
		sum.AddProduct(-value, anchor.StoredScale, 1)
		values, rounding = append(values, value), append(rounding, -sum.Value()/anchor.Scale)
	}
	return values, rounding
}

// countLostDigits returns the certificate of the coefficients as they are reported.
// A huge intercept has too few digits after the point to hold the solver's.
func (f *fit) countLostDigits(c solve.Certificate) solve.Certificate {
	_, rounding := f.anchorValues()
	for _, sum := range f.intercepts() {
		rounding = append(rounding, sum.Rounding())
	}
	rise := f.problem.LossAtOffset(rounding)
	if c.Gap <= f.problem.Tolerance && c.Gap+rise > f.problem.Tolerance {
		f.log.note(f.farthestFromZero() + " is so far from zero that the intercept, or the unpenalised feature in its place, cannot be written with enough digits for this tolerance; subtract its mean from it first")
	}
	c.Objective += rise
	c.Gap += rise
	return c
}

// farthestFromZero names what adds most to the intercept.
func (f *fit) farthestFromZero() string {
	name, largest := "the response", kernel.Norm(f.target.means)
	for feature := range f.fitted {
		if size := math.Abs(feature.Shift*feature.Scale) * kernel.Norm(feature.Coef); size > largest {
			name, largest = f.nameOf(feature), size
		}
	}
	return name
}
