package loss

import (
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// multinomial is ln Σ exp(z_k) − yᵀz, for one-hot y.
type multinomial struct{ common }

func (multinomial) Name() string                         { return "multinomial" }
func (multinomial) Takes() []Option                      { return []Option{Intercept, Ungrouped} }
func (multinomial) Form() Form                           { return Form{MostClasses: MaxClasses, OutputPerClass: true} }
func (m multinomial) Prepare(t Target) (Response, error) { return t.labels(m.Name(), m.Form()) }
func (multinomial) Geometry() Geometry                   { return Geometry{Most: 0.5} }
func (m multinomial) Bind(Data) Calculus                 { return m }
func (multinomial) Link(z []float64) []float64           { return softmax(z) }
func (multinomial) Measures() []Measure                  { return classMeasures(softmax) }
func (multinomial) Separation() string                   { return "separates the classes" }

func (m multinomial) Residual(d Data, at Point) float64 {
	var value kernel.ExactSum
	for top := d.From; top < d.To; top += batch {
		part := d
		part.From, part.To = top, min(top+batch, d.To)
		value.Add(m.batchResidual(&part, at.E, at.R))
	}
	return value.Value()
}

// batchResidual keeps the sum over the wrong classes apart, since it is all that
// is left of a row that is fitted well.
func (multinomial) batchResidual(d *Data, e, r []float64) (value float64) {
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

func (multinomial) Slack(d Data, at Point, _, t float64) (sum float64) {
	logT := math.Log(max(t, tiny))
	for k := range d.Outputs {
		residual := d.output(at.R, k)
		for i, y := range d.output(d.Y, k) {
			if w := d.weight(d.From + i); y != 0 && w > 0 {
				sum += w * relativeEntropy(residual[i]/w, t, logT)
			}
		}
	}
	return sum
}

func (multinomial) Curvature(d Data, at Point, buf *[]float64) []float64 {
	mean := kernel.Zeroed(*buf, d.Rows)
	var own [batch]float64
	for top := 0; top < d.Rows; top += batch {
		h := own[:min(batch, d.Rows-top)]
		for r := range slices.Chunk(at.R, d.Rows) {
			setVariances(h, &d, r, top)
			kernel.Axpy(1/float64(d.Outputs), h, mean[top:])
		}
	}
	*buf = mean
	return mean
}

// Mixed has a row's curvature as ω(diag p − ppᵀ), where ωp = ωy − r.
func (multinomial) Mixed(d Data, r []float64, k, l int, h []float64) []float64 {
	if k == l {
		setVariances(h, &d, r[k*d.Rows:], 0)
		return h
	}
	for i := d.From; i < d.To; i++ {
		w, a, b := d.weight(i), k*d.Rows+i, l*d.Rows+i
		h[i] = -(w*d.Y[a] - r[a]) * (w*d.Y[b] - r[b]) / (w + tiny)
	}
	return h
}

// Along takes the covariances of u and v under each row's probabilities.
func (multinomial) Along(d Data, point Point, u, v []float64) [3]float64 {
	r := point.R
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
