package loss

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// logistic is ln(1 + eᶻ) − yz, for y in {0, 1}.
type logistic struct{ common }

func (logistic) Name() string                         { return "logistic" }
func (logistic) Takes() []Option                      { return []Option{Intercept, Offset, Positive} }
func (logistic) Form() Form                           { return Form{MostClasses: 2} }
func (l logistic) Prepare(t Target) (Response, error) { return t.labels(l.Name(), l.Form()) }
func (logistic) Geometry() Geometry                   { return Geometry{Most: 0.25, Binomial: true} }
func (l logistic) Bind(Data) Calculus                 { return l }
func (logistic) Link(z []float64) []float64           { return softmax([]float64{0, z[0]}) }
func (l logistic) Measures() []Measure                { return append(classMeasures(l.Link), auc) }
func (logistic) Separation() string                   { return "separates the classes" }

func (logistic) Residual(d Data, at Point) float64 {
	var value kernel.ExactSum
	var losses [batch]float64
	for top := d.From; top < d.To; top += batch {
		end := min(top+batch, d.To)
		kernel.Logistic(losses[:], at.R[top:end], d.Y[top:end], at.E[top:end])
		value.Add(kernel.Dot(d.weights(top, end), losses[:]))
		kernel.Mul(at.R[top:end], d.weights(top, end))
	}
	return value.Value()
}

func (logistic) Slack(d Data, at Point, _, t float64) (sum float64) {
	logT := math.Log(max(t, tiny))
	for i := d.From; i < d.To; i++ {
		if w := d.weight(i); w > 0 {
			sum += w * relativeEntropy(math.Abs(at.R[i])/w, t, logT)
		}
	}
	return sum
}

func (logistic) Curvature(d Data, at Point, _ int, buf *[]float64) []float64 {
	*buf = kernel.Resize(*buf, d.Rows)
	setVariances(*buf, &d, at.R, 0)
	return *buf
}

func (logistic) Along(d Data, at Point, u, v []float64) [3]float64 {
	return alongRows(d, u, v, func(h []float64, top int) { setVariances(h, &d, at.R, top) })
}

// setVariances sets h to ω·p·(1 − p) for the rows from first on, given one output's residual.
func setVariances(h []float64, d *Data, r []float64, first int) {
	for from := 0; from < len(h); from += batch {
		top, end := first+from, first+min(from+batch, len(h))
		kernel.Bernoulli(h[from:], r[top:end], d.weights(top, end), leastCurvature)
	}
}
