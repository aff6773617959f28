package solve

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// Coordinate descent finds the support quickly and then crawls when features are
// correlated. On a fixed support the penalty is smooth, so a Newton step there
// finishes the job; for the lasso it is exact.
type polisher struct {
	factor      cholesky
	support     []int  // places in newton.w
	kinked      []bool // whether each must not cross zero
	slope, step []float64
	trial       []float64
}

// nonzeros returns the size of the support.
func (s *newton) nonzeros() int {
	n := s.p.Outputs * len(s.p.Free)
	for _, v := range s.w[n:] {
		if v != 0 {
			n++
		}
	}
	return n
}

// polishCost returns the work of polishing a support of n, which is infinite if
// that does not fit.
func (s *newton) polishCost(n int) float64 {
	if !s.gramFits(n) {
		return math.Inf(1)
	}
	return float64(n*n) * (4 + float64(n)/40)
}

// polish reports whether it moved.
func (s *newton) polish(ctx context.Context) bool {
	z := &s.polisher
	defer func() { z.factor.entries = nil }() // they are the gram's spare
	// A singular matrix (duplicates, more features than rows) gives a huge step
	// along its null space, which the first zero crossing cuts short.
	for damping := 1e-12; ; damping *= 1e3 {
		if s.smoothModel(); z.factor.factorise(ctx, damping) {
			break
		} else if damping > 1e-4 || ctx.Err() != nil {
			return false
		}
	}
	z.trial = append(z.trial[:0], s.w...)
	for len(z.support) > 0 && ctx.Err() == nil {
		z.step = append(z.step[:0], z.slope...)
		z.factor.solve(z.step)
		length, blocker := 1.0, -1
		for i, at := range z.support {
			if w := z.trial[at]; z.kinked[i] && w*z.step[i] < 0 && -w/z.step[i] < length {
				length, blocker = -w/z.step[i], i
			}
		}
		for i, at := range z.support {
			z.trial[at] += length * z.step[i]
		}
		if blocker < 0 {
			break
		}
		z.trial[z.support[blocker]] = 0
		kernel.Scale(1-length, z.slope)
		z.factor.remove(blocker)
		z.support, z.kinked = slices.Delete(z.support, blocker, blocker+1), slices.Delete(z.kinked, blocker, blocker+1)
		z.slope = slices.Delete(z.slope, blocker, blocker+1)
	}
	return s.approach(z.trial) // norms of several coefficients are not quadratic
}

// smoothModel sets the support, with minus the gradient and the Hessian on it.
func (s *newton) smoothModel() {
	p, z, outputs := s.p, &s.polisher, s.p.Outputs
	z.support, z.kinked, z.slope = z.support[:0], z.kinked[:0], z.slope[:0]
	for _, b := range s.spans {
		kinked := b.penalty.NonNeg || b.level > 0 && outputs == 1 && (p.Tau > 0 || b.to-b.from == 1)
		for at := b.from * outputs; at < b.to*outputs; at++ {
			if s.w[at] != 0 || b.level == 0 && !kinked {
				z.support, z.kinked = append(z.support, at), append(z.kinked, kinked)
				z.slope = append(z.slope, s.g[at]-p.ridge(s.features[at/outputs])*s.w[at])
			}
		}
	}
	z.factor.reset(len(z.support), s.gram.spare[:0])
	s.gram.spare = z.factor.entries
	for i, at := range z.support {
		row := z.factor.row(i)
		if s.gram.width == outputs {
			source := s.gram.row(at)
			for j := range row {
				row[j] = source[z.support[j]]
			}
		} else {
			for j := range row {
				if row[j] = 0; at%outputs == z.support[j]%outputs {
					row[j] = s.gram.row(at / outputs)[z.support[j]/outputs]
				}
			}
		}
		row[i] += p.ridge(s.features[at/outputs])
	}
	next := 0
	for _, b := range s.spans {
		first := next
		for j := b.from; j < b.to; j++ {
			from := next
			for next < len(z.support) && z.support[next] < (j+1)*outputs {
				next++
			}
			s.addNorm(from, next, b.level*p.Tau)
		}
		s.addNorm(first, next, b.level*(1-p.Tau)*b.weight)
	}
}

// addNorm adds level·‖w‖ over support[from:to] to the smooth model. With
// u = w/‖w‖, its gradient is level·u and its Hessian level·(I − uuᵀ)/‖w‖.
func (s *newton) addNorm(from, to int, level float64) {
	z := &s.polisher
	if level == 0 {
		return
	}
	var norm float64
	for _, at := range z.support[from:to] {
		norm = math.Hypot(norm, s.w[at])
	}
	for i := from; i < to; i++ {
		u, row := s.w[z.support[i]]/norm, z.factor.row(i)
		z.slope[i] -= level * u
		for j := from; j < i; j++ {
			row[j] -= level * u * s.w[z.support[j]] / norm / norm
		}
		row[i] += level * (1 - u*u) / norm
	}
}
