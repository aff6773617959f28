package loss

import (
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
)

// huber is e²/2 where the misfit e = y − z is at most δ in size, and δ|e| − δ²/2 beyond (Huber,
// Robust estimation of a location parameter, 1964). With ρ for e clipped to ±δ, both are ρ(e − ρ/2).
type huber struct {
	common
	delta float64
}

func (huber) Name() string            { return "huber" }
func (huber) Takes() []Option         { return []Option{Intercept, Offset, "Options.Delta"} }
func (huber) Geometry() Geometry      { return Geometry{Most: 1} }
func (h huber) Bind(Data) Calculus    { return h }
func (huber) Origin(d Data) []float64 { return d.Y }

// Cost is that of a few loops that have no vector kernel.
func (huber) Cost() float64 { return 4 * arithmeticCost }

// Form leaves a target its own norm, since δ is in its units.
func (huber) Form() Form { return Form{Weighted: true} }

func (h huber) With(p Parameters) (Loss, error) {
	if !(p.Delta >= LeastValue && p.Delta <= MostValue) {
		return nil, option.Refuse("Options.Delta", "Options.Loss=huber needs Options.Delta, the size of residual from which a row counts as an outlier; it is in the response's units, and between 1e-100 and 1e100")
	}
	h.delta = p.Delta
	return h, nil
}

// Prepare centres on the median. An outlier could take the mean so far away that subtracting it
// would cost the other rows their digits.
func (h huber) Prepare(t Target) (Response, error) {
	intercept := t.Intercept
	t.Intercept = false
	r, err := t.location()
	if err != nil {
		return r, err
	}
	y := make([]float64, 0, r.Rows)
	for i, v := range r.Y {
		if r.weight(i) > 0 {
			y = append(y, v)
		}
	}
	slices.Sort(y)
	median := y[len(y)/2]
	r.Warning = h.warnOfOutliers(y)
	if intercept {
		y = y[:r.Rows]
		for i, v := range r.Y {
			y[i] = v - median
		}
		r.Y, r.Means = y, []float64{median}
	}
	return r, nil
}

// swamping is how many times the ordinary rows' share of the objective one row may have, before
// the default tolerance leaves the coefficients only a digit or two.
const swamping = 1e4

// warnOfOutliers tells of one so far out that the tolerance, as a share of the objective, says little.
func (h huber) warnOfOutliers(sorted []float64) string {
	n := len(sorted)
	median, spread := sorted[n/2], max(sorted[n*3/4]-sorted[n/4], h.delta)
	farthest := sorted[0]
	if sorted[n-1]-median > median-farthest {
		farthest = sorted[n-1]
	}
	if math.Abs(farthest-median) <= swamping*spread*float64(n) {
		return ""
	}
	return option.Sprintf("the response %g is nearly all of the objective, so Options.Tolerance says little about the other rows; mark it as missing, or give it any nearer value that is still an outlier, which has the same best fit", farthest)
}

func (h huber) Measures() []Measure {
	twice := func(y, z []float64) float64 { return 2 * h.of(y[0]-z[0]) }
	return []Measure{deviance.byRow(twice), mse.byRow(squaredError), mae.byRow(absoluteError)}
}

func (h huber) clip(e float64) float64 { return min(max(e, -h.delta), h.delta) }

func (h huber) of(e float64) float64 { return h.clip(e) * (e - h.clip(e)/2) }

func (h huber) Residual(d Data, at Point) float64 {
	var value kernel.ExactSum
	var losses [batch]float64
	for top := d.From; top < d.To; top += batch {
		end := min(top+batch, d.To)
		for i, e := range at.E[top:end] {
			losses[i], at.R[top+i] = h.of(e), h.clip(e)
		}
		value.Add(kernel.Dot(d.weights(top, end), losses[:]))
		kernel.Mul(at.R[top:end], d.weights(top, end))
	}
	return value.Value()
}

// Slack is Σω(1 − t)·ρ·(e − (1 + t)ρ/2), since the conjugate is the squared loss's within ±δ.
func (h huber) Slack(d Data, at Point, _, t float64) (sum float64) {
	for i := d.From; i < d.To; i++ {
		sum += at.R[i] * (at.E[i] - (1+t)*h.clip(at.E[i])/2)
	}
	return (1 - t) * sum
}

// outlierCurvature times δ/|e| stands in for an outlier's curvature of 0, which would leave
// Newton's step without a length where few rows are within δ. At 1 it would be that of
// reweighted least squares, whose steps are safe and short. On random problems with δ down to 1e-7
// of the noise, a third of this failed to finish more often, and so did seven times it.
const outlierCurvature = 0.03

func (h huber) Curvature(d Data, at Point, _ int, buf *[]float64) []float64 {
	*buf = kernel.Resize(*buf, d.Rows)
	h.setCurvatures(*buf, &d, at.E, 0)
	return *buf
}

func (h huber) Along(d Data, at Point, u, v []float64) [3]float64 {
	return alongRows(d, u, v, func(part []float64, top int) { h.setCurvatures(part, &d, at.E, top) })
}

func (h huber) setCurvatures(part []float64, d *Data, e []float64, top int) {
	for i := range part {
		part[i] = d.weight(top + i)
		if size := math.Abs(e[top+i]); size > h.delta {
			part[i] *= outlierCurvature * h.delta / size
		}
	}
}
