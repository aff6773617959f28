package loss

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// multinomial is ln Σ exp(z_k) − yᵀz, for one-hot y.
var multinomial = Loss{
	Name: "multinomial", Bind: stateless(multinomialCalculus{}), MostClasses: MaxClasses, OutputPerClass: true, Smoothness: 0.5,
	Probabilities: softmax, Measures: classMeasures(softmax),
}

type multinomialCalculus struct{}

func (m multinomialCalculus) Residual(d Data, e, r []float64) float64 {
	var value kernel.ExactSum
	for top := d.From; top < d.To; top += batch {
		part := d
		part.From, part.To = top, min(top+batch, d.To)
		value.Add(m.batchResidual(&part, e, r))
	}
	return value.Value()
}

// batchResidual keeps the sum over the wrong classes apart, since it is all that
// is left of a row that is fitted well.
func (multinomialCalculus) batchResidual(d *Data, e, r []float64) (value float64) {
	var least, own, others, shortfall [batch]float64
	copy(least[:], d.output(e, 0))
	for k := 1; k < d.Outputs; k++ {
		for i, v := range d.output(e, k) {
			least[i] = min(least[i], v)
		}
	}
	for k := range d.Outputs {
		y, powers := d.output(d.Y, k), d.output(r, k)
		for i, v := range d.output(e, k) {
			powers[i] = least[i] - v
			shortfall[i] -= y[i] * powers[i]
		}
		kernel.ExpNegative(powers, powers)
		for i, power := range powers {
			own[i] += y[i] * power
			others[i] += (1 - y[i]) * power
		}
	}
	var scale [batch]float64
	for i := range d.To - d.From {
		w := d.weight(d.From + i)
		value += w * (math.Log1p(others[i]+(own[i]-1)) + shortfall[i])
		scale[i] = w / (own[i] + others[i])
	}
	for k := range d.Outputs {
		y, powers := d.output(d.Y, k), d.output(r, k)
		for i, power := range powers {
			powers[i] = scale[i] * (y[i]*others[i] - (1-y[i])*power)
		}
	}
	return value
}

func (multinomialCalculus) Slack(d Data, r []float64, _, t float64) (sum float64) {
	logT := math.Log(max(t, tiny))
	for k := range d.Outputs {
		residual := d.output(r, k)
		for i, y := range d.output(d.Y, k) {
			if w := d.weight(d.From + i); y != 0 && w > 0 {
				sum += w * relativeEntropy(residual[i]/w, t, logT)
			}
		}
	}
	return sum
}

// A row's curvature is ω(diag p − ppᵀ), and ωp = ωy − r.
func (multinomialCalculus) Curvature(d Data, r []float64, k, l int, h []float64) []float64 {
	if k == l {
		return logisticCalculus{}.Curvature(d, r[k*d.Rows:], 0, 0, h)
	}
	for i := d.From; i < d.To; i++ {
		w, a, b := d.weight(i), k*d.Rows+i, l*d.Rows+i
		h[i] = -(w*d.Y[a] - r[a]) * (w*d.Y[b] - r[b]) / (w + tiny)
	}
	return h
}

// Along takes the covariances of u and v under each row's probabilities.
func (multinomialCalculus) Along(d Data, r, u, v []float64) [3]float64 {
	var uu, uv, vv float64
	for i := d.From; i < d.To; i++ {
		w := d.weight(i)
		var meanU, meanV float64
		for at := i; at < len(r); at += d.Rows {
			share := w*d.Y[at] - r[at]
			meanU, meanV = meanU+share*u[at], meanV+share*v[at]
		}
		meanU, meanV = meanU/(w+tiny), meanV/(w+tiny)
		for at := i; at < len(r); at += d.Rows {
			share, a, b := w*d.Y[at]-r[at]+w*leastCurvature, u[at]-meanU, v[at]-meanV
			uu, uv, vv = uu+share*a*a, uv+share*a*b, vv+share*b*b
		}
	}
	return [3]float64{uu, uv, vv}
}
