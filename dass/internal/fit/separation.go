package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/solve"
)

// separation returns the warning for a fit whose unpenalised part, which has just been fitted,
// has no finite best value. That is certified, and yet unlikely to be what was meant.
func separation(p *solve.Problem, target *response.Response, names dict.Catalog) (warning string, err error) {
	separable, ok := target.Loss.(loss.Separable)
	if !ok || !slices.ContainsFunc(p.Free, func(free solve.Feature) bool { return free.Number != solve.InterceptNumber }) {
		return "", nil
	}
	const advice = ", alone or with other unpenalised terms, so its weight has no finite best value and the one given is arbitrary; make it a penalised feature, or leave it out"
	misfit, data := make([]float64, p.Rows), *target.Data()
	unit := min(1, cmp.Or(target.Loss.Magnitude(data), 1))
	for j := range p.Free {
		feature := &p.Free[j]
		if feature.Number == solve.InterceptNumber || !separates(p, feature, unit, misfit) {
			continue
		}
		name := target.Describe(feature.Number)
		if feature.Number >= 0 {
			found, err := names.Names([]int{feature.Number})
			if err != nil {
				return "", err
			}
			name = fmt.Sprintf("the unpenalised feature %.60s", cmp.Or(found[0], strconv.Itoa(feature.Number+1)))
		}
		return name + " " + separable.Separation() + advice, nil
	}
	return "", nil
}

// vanished is the share of a feature's spread, or of the loss, that is left in the rows that
// are not fitted perfectly. A weight that has run off to infinity leaves about 1e-10.
const vanished = 1e-7

// separates reports whether a feature has weight, and varies only among the rows that some
// output fits perfectly. With all rows so fitted, the one with most weight is to blame. The
// unit is that of a residual.
func separates(p *solve.Problem, feature *solve.Feature, unit float64, misfit []float64) bool {
	size := func(x solve.Feature) float64 {
		if x.Number == solve.InterceptNumber {
			return 0
		}
		return x.Norm * kernel.Norm(x.Coef)
	}
	if p.Certify(0).Objective < vanished*p.Null() {
		return !slices.ContainsFunc(p.Free, func(other solve.Feature) bool { return size(other) > size(*feature) })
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
