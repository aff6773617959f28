package solve

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/penalty"
)

// A Preparer turns columns into a model's features. It serves one goroutine.
type Preparer struct {
	model   *Model
	total   float64 // of the weights
	values  []float64
	scratch []float64
	anchor  anchor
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
// as a constant beside an intercept or one with an infinite factor, gets a Unit and a Norm of 0.
func (p *Preparer) Feature(number int, c Column, factor float64) Feature {
	m, k := p.model, p.model.Outputs
	both := make([]float64, 2*k)
	f := Feature{Column: c, Number: number, Unit: 1, StoredScale: c.Scale, Coef: both[:k:k], Corr: both[k:]}
	mean, norm := p.moments(&f.Column, m.Intercept)
	if m.Intercept && norm > 0 && p.isFar(mean, norm) {
		f.shift(mean/c.Scale, m.Rows)
		mean, norm = p.moments(&f.Column, true)
	}
	if m.Standardize && number >= 0 { // a covariate may be constant, in place of an intercept
		spread := norm
		if !m.Intercept { // glmnet centres the variance even so
			_, spread = p.moments(&f.Column, true)
		}
		f.Unit = math.Sqrt(p.total) / spread
	}
	if p.Anchored() && norm > 0 && p.shiftByAnchor(&f) {
		_, norm = p.moments(&f.Column, false)
	}
	if factor > 0 {
		f.Unit, f.Ridge = f.Unit/factor, 1/factor
	}
	if norm == 0 || math.IsInf(f.Unit, 0) || math.IsInf(factor, 0) {
		f.Unit, f.Column = 0, Column{}
	}
	f.Scale, f.Norm = f.Scale*f.Unit, norm*f.Unit
	if m.Intercept {
		f.Mean = mean * f.Unit
	}
	return f
}

// farFromZero is the ratio of mean to standard deviation from which a feature is
// shifted. Below it, centring within the products costs at most 8 of their 53 bits.
const farFromZero = 256

func (p *Preparer) isFar(mean, centredNorm float64) bool {
	return math.Abs(mean)*math.Sqrt(p.total) > farFromZero*centredNorm
}

// shift replaces the column by a dense one, less the given unscaled value. The
// differences are exact for values within a factor of 2 of it.
func (f *Feature) shift(by float64, rows int) {
	values := unscaledValues(f.Column, rows)
	for i := range values {
		values[i] -= by
	}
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
	if c.Coding != nil { // which may spare it the decoding
		sum, squares := unscaled.Sums(p.model.Weights)
		if mean, norm, accurate := kernel.MomentsOfSums(sum, squares, p.total, centred); accurate {
			return mean * scale, norm * math.Abs(scale)
		}
	}
	unscaled.View(func(plain *Column) {
		if plain.PlainBytes() == 4*len(plain.Index) && p.model.Weights == nil { // all ones, and a count will do
			count := float64(len(plain.Index))
			mean, norm = plain.Scale*count/p.total, plain.Scale*math.Sqrt(count)
			if centred {
				norm *= math.Sqrt((p.total - count) / p.total)
			}
			return
		}
		values := plain.F64
		if values == nil || plain.Scale != 1 {
			p.values = plain.Values(p.values)
			values = p.values
		}
		mean, norm = kernel.Moments(plain.Index, values, p.model.Weights, p.total, centred)
	})
	return mean * scale, norm * math.Abs(scale)
}

// An anchor is an unpenalised feature that lies far from zero, in a model without an
// intercept. It can make up for a shift of other such features, as an intercept does.
// Without that they are so nearly collinear that their products lose most of their digits.
type anchor struct {
	values []float64 // unscaled
	mean   float64
}

// Anchor makes an unpenalised feature the one that makes up for the Shift of features
// prepared from now on, and reports whether it can be. It must then be first in
// Problem.Free.
func (p *Preparer) Anchor(f *Feature) bool {
	if p.model.Intercept || p.model.Value().Interval(f.Number, 1) != penalty.Line || p.anchor.values != nil || f.Norm == 0 {
		return false
	}
	mean, far := p.unscaledMean(f.Column)
	if far {
		p.anchor = anchor{values: unscaledValues(f.Column, p.model.Rows), mean: mean}
	}
	return far
}

// Anchored reports whether Anchor has taken a feature.
func (p *Preparer) Anchored() bool { return p.anchor.values != nil }

// unscaledMean returns a column's mean without its Scale, and whether that is far from zero.
func (p *Preparer) unscaledMean(c Column) (mean float64, far bool) {
	mean, norm := p.moments(&c, true)
	return mean / c.Scale, p.isFar(mean, norm)
}

// shiftByAnchor takes the multiple of the anchor that has the same mean from a feature,
// if that is far from zero, and reports whether it did.
func (p *Preparer) shiftByAnchor(f *Feature) bool {
	mean, far := p.unscaledMean(f.Column)
	if !far {
		return false
	}
	by, values := mean/p.anchor.mean, unscaledValues(f.Column, p.model.Rows)
	before := kernel.Largest(values)
	for i, a := range p.anchor.values {
		values[i] = math.FMA(-by, a, values[i])
	}
	if !(kernel.Largest(values) > dependence*before) { // only the rounding of by is left
		return false
	}
	f.Shift, f.Column = by, Column{Scale: f.Scale, F64: values}
	return true
}

func unscaledValues(c Column, rows int) []float64 {
	values := make([]float64, rows)
	c.Scale = 1
	c.AddTo(values, 1)
	return values
}
