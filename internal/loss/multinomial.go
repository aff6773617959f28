package loss

import (
	"math"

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
	var room [6][batch]float64
	n := d.To - d.From
	least, own, others, shortfall, scale, part := room[0][:n], room[1][:n], room[2][:n], room[3][:n], room[4][:n], room[5][:n]
	copy(least, d.output(e, 0))
	for k := 1; k < d.Outputs; k++ {
		for i, v := range d.output(e, k) {
			if v < least[i] {
				least[i] = v
			}
		}
	}
	for k := range d.Outputs {
		y, powers := d.output(d.Y, k), d.output(r, k)
		copy(powers, least)
		kernel.Axpy(-1, d.output(e, k), powers)
		kernel.Axpy(-1, product(part, y, powers), shortfall)
		kernel.ExpNegative(powers, powers)
		kernel.Axpy(1, product(part, y, powers), own)
		kernel.Axpy(-1, part, powers) // which leaves those of the wrong classes
		kernel.Axpy(1, powers, others)
	}
	for i := range n {
		w := d.weight(d.From + i)
		value += w * (math.Log1p(others[i]+(own[i]-1)) + shortfall[i])
		scale[i] = w / (own[i] + others[i])
	}
	for k := range d.Outputs {
		residual := d.output(r, k)
		kernel.Blend(residual, -1, 1, product(part, d.output(d.Y, k), others))
		kernel.Mul(residual, scale)
	}
	return value
}

// product sets out to that of x and y, element by element, and returns it.
func product(out, x, y []float64) []float64 {
	copy(out, x)
	kernel.Mul(out, y)
	return out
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

func (multinomial) Curvature(d Data, at Point, k int, buf *[]float64) []float64 {
	return logistic{}.Curvature(d, Point{R: at.R[k*d.Rows:]}, 0, buf)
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
func (multinomial) Along(d Data, at Point, u, v []float64) (sums [3]float64) {
	for top := d.From; top < d.To; top += batch {
		part := d
		part.From, part.To = top, min(top+batch, d.To)
		addCovariances(&sums, &part, at.R, u, v)
	}
	return sums
}

func addCovariances(sums *[3]float64, d *Data, r, u, v []float64) {
	var room [5][batch]float64
	n, weights := d.To-d.From, d.weights(d.From, d.To)
	shares, meanU, meanV, a, b := room[0][:n], room[1][:n], room[2][:n], room[3][:n], room[4][:n]
	setShares := func(k int) { kernel.Axpy(-1, d.output(r, k), product(shares, d.output(d.Y, k), weights)) }
	for k := range d.Outputs {
		setShares(k)
		kernel.Axpy(1, product(a, d.output(u, k), shares), meanU)
		kernel.Axpy(1, product(b, d.output(v, k), shares), meanV)
	}
	for i, w := range weights {
		meanU[i], meanV[i] = meanU[i]/(w+tiny), meanV[i]/(w+tiny)
	}
	for k := range d.Outputs {
		setShares(k)
		kernel.Axpy(leastCurvature, weights, shares)
		copy(a, d.output(u, k))
		copy(b, d.output(v, k))
		kernel.Axpy(-1, meanU, a)
		kernel.Axpy(-1, meanV, b)
		kernel.AddWeightedDots(sums, shares, a, b)
	}
}
