package solve

import "github.com/dass-lasso/dass/internal/kernel"

// A hessian multiplies by the loss's second derivative at some earlier point,
// without forming it: it keeps s = H·B·d for a step d, a feature at a time.
//
// With an intercept, a feature that fills much of its length is centred. That
// is only a change of variables, but it takes away its collinearity with the
// intercept. Sparser ones have little, and stay sparse.
type hessian struct {
	p      *Problem
	h      []float64 // see loss.curvature
	s      []float64
	sums   []float64 // of each output's s
	x, mix []float64
}

// centre returns what is subtracted from the feature.
func (q *hessian) centre(f *Feature) float64 {
	if 4*f.Len() < q.p.Rows {
		return 0
	}
	return f.Mean
}

// values returns the centred feature.
func (q *hessian) values(f *Feature) (index []uint32, x []float64) {
	mean := q.centre(f)
	if mean == 0 {
		q.x = f.Values(q.x)
		return f.Index, q.x
	}
	q.x = kernel.Resize(q.x, q.p.Rows)
	for i := range q.x {
		q.x[i] = -mean
	}
	f.AddTo(q.x, 1)
	return nil, q.x
}

// add adds H·b·changeᵀ to s.
func (q *hessian) add(f *Feature, change []float64) {
	p := q.p
	if q.h == nil && !p.Intercept {
		for k, d := range change {
			if d != 0 {
				f.AddTo(p.output(q.s, k), d)
			}
		}
		return
	}
	if len(change) == 1 && q.h != nil && !f.Dense() && q.centre(f) == 0 {
		q.sums[0] += f.AddWeighted(p.output(q.s, 0), change[0], q.h)
		return
	}
	index, x := q.values(f)
	if p.Loss == Multinomial {
		q.addCoupled(index, x, change)
		return
	}
	if q.h != nil {
		kernel.MulAt(x, index, q.h)
	}
	sum, weighted := kernel.Sum(x), Column{Index: index, F64: x, Scale: 1}
	for k, d := range change {
		if d != 0 {
			weighted.AddTo(p.output(q.s, k), d)
			q.sums[k] += d * sum
		}
	}
}

// addCoupled adds ω·x·p∘(d − pᵀd) to each row of s.
func (q *hessian) addCoupled(index []uint32, x, change []float64) {
	p := q.p
	if p.Weights != nil {
		kernel.MulAt(x, index, p.Weights)
	}
	q.mix = kernel.Zeroed(q.mix, len(x))
	for k, d := range change {
		if h := p.output(q.h, k); d != 0 && len(index) == 0 {
			kernel.Axpy(d, h[:len(x)], q.mix)
		} else if d != 0 {
			for at, i := range index {
				q.mix[at] += d * h[i]
			}
		}
	}
	for k, d := range change {
		h, s, mix, sum := p.output(q.h, k), p.output(q.s, k), q.mix[:len(x)], 0.0
		if len(index) == 0 {
			sum = addProduct(s, x, h, d, mix)
		}
		for at, i := range index {
			v := x[at] * h[i] * (d - mix[at])
			s[i], sum = s[i]+v, sum+v
		}
		q.sums[k] += sum
	}
}

// dot returns the centred feature's product with one output's s.
func (q *hessian) dot(f *Feature, k int) float64 {
	return f.Dot(q.p.output(q.s, k)) - q.centre(f)*q.sums[k]
}

// forget makes s zero again, when only these features have been added.
func (q *hessian) forget(features ...*Feature) {
	clear(q.sums)
	touched := 0
	for _, f := range features {
		if touched += f.Len(); 4*touched >= q.p.Rows {
			clear(q.s)
			return
		}
	}
	for _, f := range features {
		for k := range q.sums {
			f.Clear(q.p.output(q.s, k))
		}
	}
}

// curvature returns a bound on the second derivative along one feature.
func (q *hessian) curvature(f *Feature) (largest float64) {
	p := q.p
	if p.Loss == Squared {
		offset := f.Mean - q.centre(f)
		if largest = f.Norm * f.Norm; offset != 0 {
			largest += offset * offset * p.Free[0].Norm * p.Free[0].Norm
		}
		return largest
	}
	index, x := q.values(f)
	kernel.Mul(x, x)
	squares := Column{Index: index, F64: x, Scale: 1}
	if p.Loss == Logistic {
		return squares.Dot(q.h)
	}
	if p.Weights != nil {
		kernel.MulAt(x, index, p.Weights)
	}
	// Gershgorin gives 2·Σx²p(1−p); dropping −ppᵀ gives Σx²p. Either bounds it.
	var plain float64
	for k := range p.Outputs {
		h, sum := p.output(q.h, k), 0.0
		for at, v := range x {
			prob := h[squares.Row(at)]
			sum += v * prob * (1 - prob)
		}
		largest, plain = max(largest, 2*sum), max(plain, squares.Dot(h))
	}
	return min(largest, plain)
}
