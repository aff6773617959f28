// Package solve is the in-core half of dass: losses, penalties, duality gaps
// and solvers, for features that are in memory. It does no I/O.
//
// Every model minimises, over coefficients W with a row w_j for each feature,
//
//	Σ_i ω_i·loss(y_i, (BW)_i + c + offset_i) + λα·Σ_g Ω_g(W) + ½λ(1−α)·Σ_j ρ_j‖w_j‖²
//	Ω_g(W) = τ·Σ_{j∈g} ‖w_j‖ + (1−τ)·γ_g·‖W_g‖
//
// The lasso has one output, τ = α = 1, and a block g for each feature.
package solve

import (
	"errors"
	"fmt"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Loss measures the misfit of one row.
type Loss string

// The losses.
const (
	Squared     Loss = "squared"     // ½‖y − z‖²
	Logistic    Loss = "logistic"    // ln(1 + eᶻ) − yz, for y in {0, 1}
	Multinomial Loss = "multinomial" // ln Σ exp(z_k) − yᵀz, for one-hot y
	Poisson     Loss = "poisson"     // eᶻ − yz + y ln y − y, for y ≥ 0
	Cox         Loss = "cox"         // half the deviance of the partial likelihood, with Breslow's ties
)

// A Column is a feature's values. Dot and AddTo are its two products; Values
// and Row list what it holds.
type Column = kernel.Column

// A Model is all of a problem but its features and λ.
type Model struct {
	Loss Loss
	// Rows is the length of a feature, and Outputs the number of tasks or classes.
	Rows, Outputs int
	// Y holds the target of each output, one after another. Every other vector
	// over rows and outputs is laid out the same way.
	Y []float64
	// Weights are ω, or nil for ones.
	Weights []float64
	// Times are for Cox, whose Y is 1 for an event and 0 for censoring.
	Times []float64
	// Offset, if not nil, has a number for each row that is added to its predictions.
	Offset []float64
	// Intercept fits c. Under Cox it has no meaning, but the centring that comes with it is faster.
	// Standardize scales each feature to unit variance.
	Intercept, Standardize bool
	Penalty
}

// check returns an error unless the model's vectors have its shape.
func (m *Model) check() error {
	switch l := loss.OrDefault(m.Loss); {
	case m.Rows < 1 || m.Outputs < 1 || len(m.Y) != m.Rows*m.Outputs:
		return fmt.Errorf("a model of %d rows and %d outputs cannot have %d values in Y", m.Rows, m.Outputs, len(m.Y))
	case m.Weights != nil && len(m.Weights) != m.Rows:
		return fmt.Errorf("a model of %d rows cannot have %d Weights", m.Rows, len(m.Weights))
	case m.Offset != nil && len(m.Offset) != m.Rows:
		return fmt.Errorf("a model of %d rows cannot have %d values in Offset", m.Rows, len(m.Offset))
	case l.Survival && len(m.Times) != m.Rows:
		return fmt.Errorf("a model of %d rows cannot have %d Times", m.Rows, len(m.Times))
	case m.Ungrouped && m.Tau < 1:
		return errors.New("an Ungrouped penalty must have a Tau of 1")
	case !l.Quadratic && l.Outputs(m.Outputs) != m.Outputs:
		return fmt.Errorf("the %s loss has one output, and not %d", l.Name, m.Outputs)
	}
	return nil
}

func (m *Model) data() loss.Data {
	return loss.Data{Rows: m.Rows, Outputs: m.Outputs, To: m.Rows, Y: m.Y, Weights: m.Weights, Times: m.Times}
}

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
