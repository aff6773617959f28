package dass

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/solve"
)

// This file finds the fits that are certified, and yet unlikely to be what was meant.

// vanished is the share of a feature's spread, or of the loss, that is left in the rows that
// are not fitted perfectly. A weight that has run off to infinity leaves about 1e-10.
const vanished = 1e-7

// warnOfSeparation looks at a fit whose unpenalised part has just been fitted.
func (f *fit) warnOfSeparation() error {
	p := f.problem
	if f.opt.loss().Quadratic || !slices.ContainsFunc(p.Free, func(free solve.Feature) bool { return free.Number != solve.InterceptNumber }) {
		return nil
	}
	const advice = ", alone or with other unpenalised terms, so its weight has no finite best value and the one given is arbitrary; make it a penalised feature, or leave it out"
	misfit := make([]float64, p.Rows)
	for j := range p.Free {
		feature := &p.Free[j]
		if feature.Number == solve.InterceptNumber || !f.separates(feature, misfit) {
			continue
		}
		name := f.nameOf(feature)
		if feature.Number >= 0 {
			names, err := f.store.Names([]int{feature.Number})
			if err != nil {
				return err
			}
			name = fmt.Sprintf("the unpenalised feature %.60s", cmp.Or(names[0], strconv.Itoa(feature.Number+1)))
		}
		what := " separates the classes"
		if !f.opt.loss().Classifies() {
			what = " sets apart rows that can be fitted perfectly"
		}
		f.log.warn(name + what + advice)
		return nil
	}
	return nil
}

// separates reports whether a feature has weight, and varies only among the rows that some
// output fits perfectly. With all rows so fitted, the one with most weight is to blame.
func (f *fit) separates(feature *solve.Feature, misfit []float64) bool {
	p := f.problem
	size := func(x solve.Feature) float64 {
		if x.Number == solve.InterceptNumber {
			return 0
		}
		return x.Norm * kernel.Norm(x.Coef)
	}
	if p.Certify(0).Objective < vanished*p.Null() {
		return !slices.ContainsFunc(p.Free, func(other solve.Feature) bool { return size(other) > size(*feature) })
	}
	unit := 1.0 // of a residual
	if d := f.target.data(); !f.opt.loss().Smooth() {
		unit = min(1, d.Total()/f.target.totalWeight())
	}
	for residual := range slices.Chunk(p.Residual(), p.Rows) {
		for i, r := range residual {
			misfit[i] = math.Abs(r)
		}
		sum, squares := feature.Sums(misfit)
		if total := kernel.Sum(misfit); p.Intercept && total > 0 {
			squares -= sum * sum / total
		}
		if feature.Active() && squares < vanished*unit*feature.Norm*feature.Norm {
			return true
		}
	}
	return false
}

// warnOfRareClasses tells of those that some fold's model will never have seen.
func (v *validation) warnOfRareClasses() {
	model := v.whole.model
	for class, name := range v.whole.classes {
		fold, several := -1, false
		for i, id := range v.ids {
			isOfClass := model.Outputs > 1 && model.Y[class*model.Rows+i] == 1 || model.Outputs == 1 && model.Y[i] == float64(class)
			if isOfClass && (model.Weights == nil || model.Weights[i] > 0) {
				fold, several = id, several || fold >= 0 && fold != id
			}
		}
		if fold >= 0 && !several && len(v.warnings) < mostWarnings {
			v.warnings = append(v.warnings, option.Sprintf("every row of the class %.40q is in one fold, so that fold's training rows lack it and its loss is too high; merge the class with another, or give other Folds.IDs", name))
		}
	}
}

// mostWarnings of one kind make the point.
const mostWarnings = 5
