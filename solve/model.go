// Package solve is the in-core half of dass: losses, penalties, duality gaps
// and solvers, for features that are in memory. It does no I/O.
//
// Every model minimises, over coefficients W with a row w_j for each feature,
//
//	Σ_i ω_i·loss(y_i, (BW)_i + c) + λα·Σ_g Ω_g(W) + ½λ(1−α)·Σ_j ρ_j‖w_j‖²
//	Ω_g(W) = τ·Σ_{j∈g} ‖w_j‖ + (1−τ)·γ_g·‖W_g‖
//
// The lasso has one output, τ = α = 1, and a block g for each feature.
package solve

import (
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A Loss measures the misfit of one row.
type Loss string

// The losses.
const (
	Squared     Loss = "squared"     // ½‖y − z‖²
	Logistic    Loss = "logistic"    // ln(1 + eᶻ) − yz, for y in {0, 1}
	Multinomial Loss = "multinomial" // ln Σ exp(z_k) − yᵀz, for one-hot y
)

// smoothness returns the Lipschitz constant of the loss's gradient.
func (l Loss) smoothness() float64 {
	switch l {
	case Logistic:
		return 0.25
	case Multinomial:
		return 0.5
	}
	return 1
}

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
	// Intercept fits c. Standardize scales each feature to unit variance.
	Intercept, Standardize bool
	Penalty
}

// check returns an error unless the model's vectors have its shape.
func (m *Model) check() error {
	switch {
	case m.Rows < 1 || m.Outputs < 1 || len(m.Y) != m.Rows*m.Outputs:
		return fmt.Errorf("a model of %d rows and %d outputs cannot have %d values in Y", m.Rows, m.Outputs, len(m.Y))
	case m.Weights != nil && len(m.Weights) != m.Rows:
		return fmt.Errorf("a model of %d rows cannot have %d Weights", m.Rows, len(m.Weights))
	case m.Loss == Logistic && m.Outputs != 1:
		return fmt.Errorf("the logistic loss has one output, and not %d", m.Outputs)
	}
	return nil
}

// A Feature is a column as the solver sees it, with its coefficients.
type Feature struct {
	// Column is Unit times the dictionary's, which absorbs standardising and
	// the penalty factor. The dictionary's coefficients are Unit times Coef.
	Column
	Unit float64
	// Shift has been subtracted from each of the column's unscaled values, if it
	// lies far from zero and there is an intercept to make up for that.
	// StoredScale is the Scale that the column came with.
	Shift, StoredScale float64
	// Number is the feature's place in the dictionary, or −1 for the intercept.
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

// A Block is features that the penalty keeps or drops together.
type Block struct {
	ID       int
	Features []Feature
	// Weight is γ.
	Weight float64
	// Norm is an upper bound on the spectral norm of the features.
	Norm float64

	score float64 // the dual norm of Corr, as of the last evaluation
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

// A Preparer turns columns into a model's features. It serves one goroutine.
type Preparer struct {
	model   *Model
	total   float64 // of the weights
	values  []float64
	scratch []float64
}

// NewPreparer returns a Preparer.
func (m *Model) NewPreparer() *Preparer {
	p := &Preparer{model: m, total: float64(m.Rows)}
	if m.Weights != nil {
		p.total = kernel.Sum(m.Weights)
	}
	return p
}

// Feature prepares a column whose penalty is multiplied by factor; one with a
// factor of 0 belongs in Problem.Free. A feature that can change nothing, such
// as a constant beside an intercept, gets a Unit and a Norm of 0.
func (p *Preparer) Feature(number int, c Column, factor float64) Feature {
	m, k := p.model, p.model.Outputs
	both := make([]float64, 2*k)
	f := Feature{Column: c, Number: number, Unit: 1, StoredScale: c.Scale, Coef: both[:k:k], Corr: both[k:]}
	mean, norm := p.moments(&f.Column, m.Intercept)
	if m.Intercept && norm > 0 && math.Abs(mean)*math.Sqrt(p.total) > farFromZero*norm {
		f.shift(mean/c.Scale, m.Rows)
		mean, norm = p.moments(&f.Column, true)
	}
	if m.Standardize {
		spread := norm
		if !m.Intercept { // glmnet centres the variance even so
			_, spread = p.moments(&f.Column, true)
		}
		f.Unit = math.Sqrt(p.total) / spread
	}
	if factor > 0 {
		f.Unit, f.Ridge = f.Unit/factor, 1/factor
	}
	if norm == 0 || math.IsInf(f.Unit, 0) {
		f.Unit, f.Column = 0, Column{}
	}
	if f.Scale, f.Norm = f.Scale*f.Unit, norm*f.Unit; m.Intercept {
		f.Mean = mean * f.Unit
	}
	return f
}

// farFromZero is the ratio of mean to standard deviation from which a feature is
// shifted. Below it, centring within the products costs at most 8 of their 53 bits.
const farFromZero = 256

// shift replaces the column by a dense one, less the given unscaled value. The
// differences are exact for values within a factor of 2 of it.
func (f *Feature) shift(by float64, rows int) {
	values := slices.Repeat([]float64{-by}, rows)
	unscaled := f.Column
	unscaled.Scale = 1
	unscaled.AddTo(values, 1)
	f.Shift, f.Column = by, Column{Scale: f.Scale, F64: values}
}

// Values that lie between these can be squared and summed without their Scale.
const leastScale, largestScale = 1e-20, 1e20

// moments returns a column's weighted mean and norm. It scales the results and not
// the values, whose rounding would swamp a small spread about a large mean.
func (p *Preparer) moments(c *Column, centred bool) (mean, norm float64) {
	unscaled, scale := *c, c.Scale
	unscaled.Scale = 1
	if size := math.Abs(scale); size < leastScale || size > largestScale {
		fraction, exponent := math.Frexp(scale) // a power of 2 rounds nothing
		unscaled.Scale, scale = math.Ldexp(1, exponent), fraction
	}
	p.values = unscaled.Values(p.values)
	mean, norm = kernel.Moments(c.Index, p.values, p.model.Weights, p.total, centred)
	return mean * scale, norm * math.Abs(scale)
}

// Score returns the dual norm of the block's products with the residual, as of
// the last evaluation or Problem.Correlate.
func (b *Block) Score() float64 { return b.score }
