package solve

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A Column is a feature's values. Dot and AddTo are its two products; Values
// and Row list what it holds.
type Column = kernel.Column

// A Feature is a column as the solver sees it, with its coefficients.
type Feature struct {
	// Column is Unit times the dictionary's, which absorbs standardising and
	// the penalty factor. The dictionary's coefficients are Unit times Coef.
	Column
	Unit float64
	// Shift has been subtracted from each of the column's unscaled values, if it
	// lies far from zero and there is an intercept to make up for that. With an anchor
	// in the intercept's place, Shift times the anchor's unscaled values has.
	// StoredScale is the Scale that the column came with.
	Shift, StoredScale float64
	// Number is the feature's place in the dictionary, or InterceptNumber, or a
	// CovariateNumber.
	Number int
	// Coef has a coefficient for each output, and Corr the feature's products
	// with the residual as of the last evaluation.
	Coef, Corr []float64
	// Norm is weighted by ω and, with an intercept, taken about Mean.
	Norm, Mean float64
	// Ridge is ρ.
	Ridge float64

	// screened is set only within the solvers of this package, which clear it.
	screened bool
}

// InterceptNumber is the Number of the intercept.
const InterceptNumber = -1

// CovariateNumber returns the Number of the k-th covariate: an unpenalised feature that is
// not of the dictionary, and may have either sign. Given that Number, it returns k.
func CovariateNumber(k int) int { return InterceptNumber - 1 - k }

// A Block is features that the penalty keeps or drops together.
type Block struct {
	ID       int
	Features []Feature
	// Weight is γ.
	Weight float64
	// Norm is an upper bound on the spectral norm of the features.
	Norm float64

	score float64 // the dual norm of Corr, as of the last evaluation
	// stamp is that of a residual for which a solver has already set all of Corr.
	stamp uint64
}

// Active reports whether any coefficient is not zero.
func (b *Block) Active() bool {
	for j := range b.Features {
		if b.Features[j].Active() {
			return true
		}
	}
	return false
}

// Active reports whether any coefficient is not zero.
func (f *Feature) Active() bool { return !allZero(f.Coef) }

func allZero(x []float64) bool {
	for _, v := range x {
		if v != 0 {
			return false
		}
	}
	return true
}

// Score returns the dual norm of the block's products with the residual, as of
// the last evaluation or Problem.Correlate.
func (b *Block) Score() float64 { return b.score }

func norm(x []float64) float64 {
	if len(x) == 1 {
		return math.Abs(x[0])
	}
	return kernel.Norm(x)
}
