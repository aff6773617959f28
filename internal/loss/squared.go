package loss

import "github.com/dass-lasso/dass/internal/kernel"

// squared is ½‖y − z‖².
type squared struct{ common }

func (squared) Name() string                       { return "squared" }
func (squared) Takes() []Option                    { return []Option{Intercept, Offset, MultiTask} }
func (squared) Form() Form                         { return Form{Weighted: true, Normalised: true} }
func (squared) Prepare(t Target) (Response, error) { return t.location() }
func (squared) Geometry() Geometry                 { return Geometry{Least: 1, Most: 1} }
func (s squared) Bind(Data) Calculus               { return s }
func (squared) Origin(d Data) []float64            { return d.Y }
func (squared) Cost() float64                      { return arithmeticCost }

func (squared) Measures() []Measure {
	return []Measure{mse.byRow(squaredError), deviance.byRow(squaredError), mae.byRow(absoluteError)}
}

// RowBytes counts no curvature, which is ω, and no residual where that is the misfit itself.
func (squared) RowBytes(outputs int, weighted bool) int64 {
	if weighted {
		return 8 * int64(outputs)
	}
	return 0
}

func (s squared) NewPoint(d Data) Point {
	if d.Weights != nil {
		return s.common.NewPoint(d)
	}
	e := make([]float64, len(d.Y))
	return Point{E: e, R: e}
}

func (squared) Residual(d Data, at Point) (value float64) {
	for k := range d.Outputs {
		misfit, residual := d.output(at.E, k), d.output(at.R, k)
		if &at.E[0] != &at.R[0] {
			copy(residual, misfit)
		}
		if d.Weights != nil {
			kernel.Mul(residual, d.Weights[d.From:d.To])
		}
		value += kernel.Dot(misfit, residual) / 2
	}
	return value
}

// SlackBound is the slack itself.
func (squared) SlackBound(value, t float64) float64 { return (1 - t) * (1 - t) * value }

// Slack shares that evenly among the rows.
func (s squared) Slack(d Data, _ Point, value, t float64) float64 {
	return s.SlackBound(value, t) * (float64(d.To-d.From) / float64(d.Rows))
}

func (squared) Curvature(d Data, _ Point, _ int, _ *[]float64) []float64 { return d.Weights }

func (squared) Along(d Data, _ Point, u, v []float64) (sums [3]float64) {
	for k := range d.Outputs {
		for top := d.From; top < d.To; top += batch {
			at := k*d.Rows + top
			kernel.AddWeightedDots(&sums, d.weights(top, min(top+batch, d.To)), u[at:], v[at:])
		}
	}
	return sums
}
