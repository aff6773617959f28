package solve

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A loss works on e = offset − (BW + c), where the offset is Y for the squared
// loss and 0 for the others.
type loss interface {
	// residual sets r to minus the gradient in the predictions, and returns the loss.
	residual(e, r []float64) float64
	// slack returns the Fenchel–Young gap F(z) + F*(−t·r) + t·zᵀr, given F(z).
	// By convexity it is at most (1 − t)·F(z).
	slack(r []float64, value, t float64) float64
	// curvature returns the h that hessian.add needs, reusing buf.
	curvature(r, buf []float64) []float64
}

func newLoss(m *Model) loss {
	switch m.Loss {
	case Logistic:
		return logistic{m}
	case Multinomial:
		return &multinomial{Model: m}
	}
	return squared{m}
}

func (m *Model) weight(i int) float64 {
	if m.Weights == nil {
		return 1
	}
	return m.Weights[i]
}

// output returns one output's part of a vector over rows and outputs.
func (m *Model) output(v []float64, k int) []float64 { return v[k*m.Rows : (k+1)*m.Rows] }

type squared struct{ *Model }

// Without weights, r is e itself.
func (l squared) residual(e, r []float64) float64 {
	if l.Weights != nil {
		copy(r, e)
		for k := range l.Outputs {
			kernel.Mul(l.output(r, k), l.Weights)
		}
	}
	return kernel.Dot(e, r) / 2
}

func (squared) slack(_ []float64, value, t float64) float64 { return (1 - t) * (1 - t) * value }

func (l squared) curvature(_, _ []float64) []float64 { return l.Weights }

// leastCurvature keeps Newton's steps finite where a row is fitted perfectly.
const leastCurvature = 1e-14

// relativeEntropy returns KL(q‖p) for q = t·p + (1−t)·y, where wrong is the
// probability that p gives to the classes other than y.
func relativeEntropy(wrong, t float64) float64 {
	right := max(1-wrong, 1e-300)
	return t*wrong*math.Log(max(t, 1e-300)) + (1-t*wrong)*math.Log1p((1-t)*wrong/right)
}

type logistic struct{ *Model }

func (l logistic) residual(e, r []float64) float64 {
	// Without weights, logarithms are taken of products of many terms at once.
	var value kernel.ExactSum
	product := 1.0
	for i, y := range l.Y {
		sign, w := 2*y-1, l.weight(i)
		misfit := sign * e[i]
		small := math.Exp(-math.Abs(misfit))
		wrong := small / (1 + small)
		if misfit > 0 {
			wrong = 1 - wrong
			value.Add(w * misfit)
		}
		if r[i] = w * sign * wrong; w != 1 || small < 1e-4 {
			value.Add(w * math.Log1p(small))
		} else if product *= 1 + small; product > 1e200 {
			value.Add(math.Log(product))
			product = 1
		}
	}
	return value.Value() + math.Log(product)
}

func (l logistic) slack(r []float64, value, t float64) (sum float64) {
	for i, v := range r {
		if w := l.weight(i); w > 0 {
			sum += w * relativeEntropy(math.Abs(v)/w, t)
		}
	}
	return min(sum, (1-t)*value) // the second cannot overflow
}

func (l logistic) curvature(r, h []float64) []float64 {
	h = kernel.Zeroed(h, len(r))
	for i, v := range r {
		if w := l.weight(i); w > 0 {
			h[i] = max(math.Abs(v)*(1-math.Abs(v)/w), w*leastCurvature)
		}
	}
	return h
}

type multinomial struct {
	*Model
	row []float64
}

func (l *multinomial) residual(e, r []float64) float64 {
	var value kernel.ExactSum
	n := l.Rows
	l.row = kernel.Resize(l.row, l.Outputs)
	for i := range n {
		least, class := e[i], 0
		for k := range l.row {
			if least = min(least, e[k*n+i]); l.Y[k*n+i] != 0 {
				class = k
			}
		}
		var others float64
		for k := range l.row {
			if l.row[k] = math.Exp(least - e[k*n+i]); k != class {
				others += l.row[k]
			}
		}
		w, total := l.weight(i), others+l.row[class]
		value.Add(w * (math.Log1p(others+(l.row[class]-1)) + (e[class*n+i] - least)))
		for k, v := range l.row {
			r[k*n+i] = -w * v / total
		}
		r[class*n+i] = w * others / total
	}
	return value.Value()
}

func (l *multinomial) slack(r []float64, value, t float64) (sum float64) {
	for at, y := range l.Y {
		if w := l.weight(at % l.Rows); y != 0 && w > 0 {
			sum += w * relativeEntropy(r[at]/w, t)
		}
	}
	return min(sum, (1-t)*value)
}

// The curvature of a row is ω(diag p − ppᵀ), so h holds the probabilities p.
func (l *multinomial) curvature(r, h []float64) []float64 {
	h = kernel.Zeroed(h, len(r))
	for at, v := range r {
		if w := l.weight(at % l.Rows); w > 0 {
			h[at] = (l.Y[at]-v/w)*(1-float64(l.Outputs)*leastCurvature) + leastCurvature
		}
	}
	return h
}
