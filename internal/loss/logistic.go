package loss

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// logistic is ln(1 + eᶻ) − yz, for y in {0, 1}.
var logistic = Loss{
	Name: "logistic", Calculus: logisticCalculus{}, MostClasses: 2, Smoothness: 0.25, Binomial: true,
	Probabilities: twoProbabilities, Measure: "deviance",
	HeldOut: func(y, z []float64) float64 { return deviance(twoProbabilities(z)[int(y[0])]) },
}

func twoProbabilities(z []float64) []float64 { return softmax([]float64{0, z[0]}) }

type logisticCalculus struct{}

// With m = ±z, signed so that it is positive for the wrong class, the loss is
// max(m, 0) + ln(1 + e^−|m|).
func (logisticCalculus) Residual(d Data, e, r []float64) float64 {
	var value kernel.ExactSum
	var small, logs [batch]float64
	for top := d.From; top < d.To; top += batch {
		end := min(top+batch, d.To)
		y, e, r := d.Y[top:end], e[top:end], r[top:end]
		for i, v := range e {
			small[i] = -math.Abs(v)
		}
		kernel.ExpNegative(small[:len(e)])
		kernel.Log1pUnit(logs[:], small[:len(e)])
		for i, v := range e {
			sign := 2*y[i] - 1
			wrong := (1 + math.Copysign(1, sign*v)) / 2 // 0 or 1, with no branch to mispredict
			logs[i] += wrong * sign * v
			r[i] = sign * (wrong + (1-wrong)*small[i]) / (1 + small[i])
		}
		if d.Weights == nil {
			value.Add(kernel.Sum(logs[:len(e)]))
		} else {
			value.Add(kernel.Dot(logs[:len(e)], d.Weights[top:end]))
			kernel.Mul(r, d.Weights[top:end])
		}
	}
	return value.Value()
}

func (logisticCalculus) Slack(d Data, r []float64, _, t float64) (sum float64) {
	logT := math.Log(max(t, tiny))
	for i := d.From; i < d.To; i++ {
		if w := d.weight(i); w > 0 {
			sum += w * relativeEntropy(math.Abs(r[i])/w, t, logT)
		}
	}
	return sum
}

// logisticCurvature returns ω·p(1 − p) for a row with this residual.
func logisticCurvature(d *Data, r float64, i int) float64 {
	if d.Weights == nil {
		return math.Abs(r) - r*r + leastCurvature
	}
	w := d.Weights[i]
	return math.Abs(r)*(1-math.Abs(r)/(w+tiny)) + w*leastCurvature
}

func (logisticCalculus) Curvature(d Data, r []float64, _, _ int, h []float64) []float64 {
	for i := d.From; i < d.To; i++ {
		h[i] = logisticCurvature(&d, r[i], i)
	}
	return h
}

func (logisticCalculus) Along(d Data, r, u, v []float64) [3]float64 {
	var uu, uv, vv float64
	for i := d.From; i < d.To; i++ {
		h := logisticCurvature(&d, r[i], i)
		uu, uv, vv = uu+h*u[i]*u[i], uv+h*u[i]*v[i], vv+h*v[i]*v[i]
	}
	return [3]float64{uu, uv, vv}
}
