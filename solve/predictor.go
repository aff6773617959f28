package solve

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A predictor starts a solve from the line through the last two solutions of a path.
// The lasso's path is piecewise linear in λ, and a classifier's nearly so in ln λ.
type predictor struct {
	// lambda is that of the present coefficients, and before that of the solution
	// before, which had these features and coefficients.
	lambda, before float64
	features       []*Feature
	coefs          []float64
}

const (
	// A line is followed to at most furthest times the distance between its points, and
	// to a λ of at least leastRatio of the last. The support changes too much beyond.
	furthest   = 2
	leastRatio = 0.5
)

// advance moves the coefficients towards the solution at a new λ, and reports
// whether it could.
func (m *predictor) advance(p *prediction, g *regulariser, lambda float64, free []Feature) (moved bool) {
	if lambda == m.lambda {
		return false
	}
	share := (lambda - m.lambda) / (m.lambda - m.before)
	if !p.Constant() {
		share = math.Log(lambda/m.lambda) / math.Log(m.lambda/m.before)
	}
	now := predictor{lambda: lambda, before: m.lambda}
	for f := range p.all {
		if f.Active() {
			now.features, now.coefs = append(now.features, f), append(now.coefs, f.Coef...)
		}
	}
	moved = share > 0 && share <= furthest && lambda < m.lambda && lambda >= leastRatio*m.lambda
	if moved {
		intercept := make([]float64, p.Outputs)
		if p.Intercept {
			intercept = free[0].Coef
		}
		m.extrapolate(g, &now, share, intercept)
	}
	*m = now
	return moved
}

// extrapolate sets each coefficient w to w + share·(w − earlier), but stops it at zero or at
// an end of its interval. The intercept makes up for that.
func (m *predictor) extrapolate(g *regulariser, now *predictor, share float64, intercept []float64) {
	outputs := len(intercept)
	for _, f := range now.features {
		kernel.Scale(1+share, f.Coef)
	}
	for j, f := range m.features {
		earlier := m.coefs[j*outputs : (j+1)*outputs]
		if f.Active() {
			kernel.Axpy(-share, earlier, f.Coef)
		} else { // it has left, and the intercept must not make up for it a second time
			kernel.Axpy(-share*f.Mean, earlier, intercept)
		}
	}
	for j, f := range now.features {
		in, tied := g.interval(f), g.Tied(outputs)
		for from := 0; f.Number >= 0 && from < outputs; from += tied {
			w := f.Coef[from : from+tied]
			turned := g.Level > 0 && kernel.Dot(w, now.coefs[j*outputs+from:]) <= 0
			for k, wanted := range w {
				w[k] = in.Clamp(wanted)
				if turned {
					w[k] = 0
				}
				intercept[from+k] += f.Mean * (wanted - w[k])
			}
		}
	}
}
