package loss

import "github.com/dass-lasso/dass/internal/kernel"

// squared is ½‖y − z‖².
var squared = Loss{
	Name: "squared", Calculus: squaredCalculus{}, Quadratic: true, Smoothness: 1,
	HeldOut: squaredError, Measure: "mean squared error",
}

func squaredError(y, z []float64) (sum float64) {
	for k := range y {
		sum += (y[k] - z[k]) * (y[k] - z[k])
	}
	return sum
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

func (squaredCalculus) Along(d Data, _, u, v []float64) [3]float64 {
	var uu, uv, vv float64
	for k := range d.Outputs {
		u, v := d.output(u, k), d.output(v, k)
		if d.Weights == nil {
			uu, uv, vv = uu+kernel.Dot(u, u), uv+kernel.Dot(u, v), vv+kernel.Dot(v, v)
			continue
		}
		for i, w := range d.Weights[d.From:d.To] {
			uu, uv, vv = uu+w*u[i]*u[i], uv+w*u[i]*v[i], vv+w*v[i]*v[i]
		}
	}
	return [3]float64{uu, uv, vv}
}
