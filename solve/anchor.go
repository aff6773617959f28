package solve

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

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
	if p.model.Intercept || p.model.NonNeg || p.anchor.values != nil || f.Norm == 0 {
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
