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

// advance moves the coefficients towards the solution at a new p.Lambda, and reports
// whether it could.
func (m *predictor) advance(p *Problem) (moved bool) {
	if p.Lambda == m.lambda {
		return false
	}
	share := (p.Lambda - m.lambda) / (m.lambda - m.before)
	if !p.loss.Quadratic {
		share = math.Log(p.Lambda/m.lambda) / math.Log(m.lambda/m.before)
	}
	now := predictor{lambda: p.Lambda, before: m.lambda}
	for f := range p.allFeatures {
		if f.Active() {
			now.features, now.coefs = append(now.features, f), append(now.coefs, f.Coef...)
		}
	}
	moved = share > 0 && share <= furthest && p.Lambda < m.lambda && p.Lambda >= leastRatio*m.lambda
	if moved {
		m.extrapolate(p, &now, share)
	}
	*m = now
	return moved
}

// extrapolate sets each coefficient w to w + share·(w − earlier), or to zero if it
// would pass through that.
func (m *predictor) extrapolate(p *Problem, now *predictor, share float64) {
	for _, f := range now.features {
		kernel.Scale(1+share, f.Coef)
	}
	for j, f := range m.features {
		if f.Active() {
			kernel.Axpy(-share, m.coefs[j*p.Outputs:(j+1)*p.Outputs], f.Coef)
		} else if p.Intercept {
			// It has left, and the intercept must not make up for it a second time.
			kernel.Axpy(-share*f.Mean, m.coefs[j*p.Outputs:(j+1)*p.Outputs], p.Free[0].Coef)
		}
	}
	for j, f := range now.features {
		turned := kernel.Dot(f.Coef, now.coefs[j*p.Outputs:]) < 0
		for k, w := range f.Coef {
			if p.Ungrouped {
				turned = w*now.coefs[j*p.Outputs+k] <= 0
			}
			if f.Number >= 0 && (turned && p.Level() > 0 || p.NonNeg && w < 0) {
				f.Coef[k] = 0
				if p.Intercept {
					p.Free[0].Coef[k] += f.Mean * w
				}
			}
		}
	}
}
