package loss

import "github.com/dass-lasso/dass/internal/kernel"

// squared is ½‖y − z‖².
var squared = Loss{
	Name: "squared", Bind: stateless(squaredCalculus{}), Quadratic: true, Smoothness: 1,
	Measures: []Measure{mse.byRow(squaredError), deviance.byRow(squaredError), mae.byRow(absoluteError)},
}

type squaredCalculus struct{}

func (squaredCalculus) Residual(d Data, e, r []float64) (value float64) {
	for k := range d.Outputs {
		misfit, residual := d.output(e, k), d.output(r, k)
		if &e[0] != &r[0] {
			copy(residual, misfit)
		}
		if d.Weights != nil {
			kernel.Mul(residual, d.Weights[d.From:d.To])
		}
		value += kernel.Dot(misfit, residual) / 2
	}
	return value
}

func (squaredCalculus) Slack(_ Data, _ []float64, value, t float64) float64 {
	return (1 - t) * (1 - t) * value
}

func (squaredCalculus) Curvature(d Data, _ []float64, _, _ int, _ []float64) []float64 {
	return d.Weights
}

func (squaredCalculus) Along(d Data, _, u, v []float64) (sums [3]float64) {
	for k := range d.Outputs {
		for top := d.From; top < d.To; top += batch {
			at := k*d.Rows + top
			kernel.AddWeightedDots(&sums, d.weights(top, min(top+batch, d.To)), u[at:], v[at:])
		}
	}
	return sums
}
