package loss

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// logistic is ln(1 + eᶻ) − yz, for y in {0, 1}.
var logistic = Loss{
	Name: "logistic", Bind: stateless(logisticCalculus{}), MostClasses: 2, Smoothness: 0.25, Binomial: true,
	Probabilities: twoProbabilities, Measures: append(classMeasures(twoProbabilities), auc),
}

func twoProbabilities(z []float64) []float64 { return softmax([]float64{0, z[0]}) }

type logisticCalculus struct{}

func (logisticCalculus) Residual(d Data, e, r []float64) float64 {
	var value kernel.ExactSum
	var losses [batch]float64
	for top := d.From; top < d.To; top += batch {
		end := min(top+batch, d.To)
		kernel.Logistic(losses[:], r[top:end], d.Y[top:end], e[top:end])
		value.Add(kernel.Dot(d.weights(top, end), losses[:]))
		kernel.Mul(r[top:end], d.weights(top, end))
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

func (logisticCalculus) Curvature(d Data, r []float64, _, _ int, h []float64) []float64 {
	for top := d.From; top < d.To; top += batch {
		end := min(top+batch, d.To)
		kernel.Bernoulli(h[top:], r[top:end], d.weights(top, end), leastCurvature)
	}
	return h
}

func (logisticCalculus) Along(d Data, r, u, v []float64) (sums [3]float64) {
	var h [batch]float64
	for top := d.From; top < d.To; top += batch {
		end := min(top+batch, d.To)
		kernel.Bernoulli(h[:], r[top:end], d.weights(top, end), leastCurvature)
		kernel.AddWeightedDots(&sums, h[:end-top], u[top:], v[top:])
	}
	return sums
}
