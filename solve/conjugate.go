package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A conjugate stands in for the polisher when a support is too large to
// factorise: it solves the same linear system by conjugate gradients, which need
// about the square root of the passes that coordinate descent does.
type conjugate struct {
	support                         []int
	residual, direction, image, end []float64
	u                               []float64 // over rows
}

const maxConjugateSteps = 200

// canConjugate reports whether the model is quadratic while no sign changes.
func (s *newton) canConjugate() bool {
	return s.p.Outputs == 1 && len(s.spans) == len(s.features) && 8*int64(s.p.Rows) <= s.p.Memory-s.p.Matrices()
}

// conjugate improves w on its support, until no gradient there is off by more
// than aim, or so many signs have changed that the support must be wrong.
func (s *newton) conjugate(ctx context.Context, aim float64) (steps int) {
	p, c := s.p, &s.cg
	c.support, c.residual, c.end = c.support[:0], c.residual[:0], append(c.end[:0], s.w...)
	for j, b := range s.spans {
		if w := s.w[j]; b.curvature > 0 && (w != 0 || b.level == 0 && !b.penalty.NonNeg) {
			s.gradient(j)
			pull := math.Copysign(b.level*(p.Tau+(1-p.Tau)*b.weight), w) + p.ridge(s.features[j])*w
			c.support, c.residual = append(c.support, j), append(c.residual, s.g[j]-pull)
		}
	}
	c.direction, c.image = kernel.Zeroed(c.direction, len(c.support)), kernel.Resize(c.image, len(c.support))
	previous := math.Inf(1)
	for ; steps < maxConjugateSteps && ctx.Err() == nil; steps++ {
		var size, worst, crossed float64
		for i, j := range c.support {
			r := c.residual[i]
			size, worst = size+r*r/s.spans[j].curvature, max(worst, math.Abs(r))
			if s.crossed(j, c.end[j]) {
				crossed = max(crossed, math.Abs(c.end[j])*s.spans[j].curvature)
			}
		}
		// Setting a crossed coefficient back to zero undoes any finer progress.
		if worst <= aim || worst < crossed/8 {
			break
		}
		for i, j := range c.support {
			c.direction[i] = c.residual[i]/s.spans[j].curvature + size/previous*c.direction[i]
		}
		s.multiply()
		length := size / kernel.Dot(c.direction, c.image)
		if previous = size; !(length > 0 && length < 1e12) {
			break
		}
		for i, j := range c.support {
			c.end[j] += length * c.direction[i]
		}
		kernel.Axpy(-length, c.image, c.residual)
		s.spent += s.epochWork / 2
	}
	for _, j := range c.support {
		if s.crossed(j, c.end[j]) {
			c.end[j] = 0
		}
	}
	s.approach(c.end)
	return steps
}

// crossed reports whether coefficient j would pass its kink on the way to w.
func (s *newton) crossed(j int, w float64) bool {
	return w*s.w[j] < 0 && (s.spans[j].level > 0 || s.spans[j].penalty.NonNeg)
}

// multiply sets the image of the direction under the model's Hessian.
func (s *newton) multiply() {
	c := &s.cg
	c.u = kernel.Zeroed(c.u, s.p.Rows)
	var offset, sum float64
	for i, j := range c.support {
		s.features[j].AddTo(c.u, c.direction[i])
		offset += c.direction[i] * s.centre(s.features[j])
	}
	for i := 0; offset != 0 && i < len(c.u); i++ {
		c.u[i] -= offset
	}
	if kernel.Mul(c.u, s.h); s.p.Intercept {
		sum = kernel.Sum(c.u)
	}
	for i, j := range c.support {
		f := s.features[j]
		c.image[i] = f.Dot(c.u) - s.centre(f)*sum + s.p.ridge(f)*c.direction[i]
	}
}
