package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// maxEpochs bounds the passes of one step, so that every solve ends.
const maxEpochs = 1000

// conjugateAfter is how many passes settle the support before conjugate
// gradients take over.
const conjugateAfter = 4

// minimise runs coordinate descent on the model, until a pass changes the
// gradient by at most factor times what the first did.
func (s *newton) minimise(ctx context.Context, factor float64) {
	s.anderson.reset(s.w)
	var first, sincePolish, noise float64
	for _, b := range s.spans { // what rounding a coefficient does to its gradient
		noise = max(noise, 0x1p-51*b.curvature*kernel.Norm(s.w[b.from*s.p.Outputs:b.to*s.p.Outputs]))
	}
	for epoch := 0; epoch < maxEpochs && ctx.Err() == nil; epoch++ {
		moved := s.epoch()
		if epoch == 0 {
			first = moved
		}
		if sincePolish += s.gramEpochWork(); !s.useGram {
			s.spent += s.epochWork
		}
		// A factorisation that is due is better tried even if the step could end: it is exact.
		due := s.polishCost(s.nonzeros()) <= sincePolish+s.epochWork*freeEpochs || s.onlyToPolish
		switch {
		case moved > 0 && s.useGram && (due && epoch%3 == 1 || factor == 0):
			if sincePolish = 0; s.polish(ctx) && factor == 0 && !s.p.NonNeg {
				return
			}
			factor, s.onlyToPolish = max(factor, 1e-9), false
			s.anderson.reset(s.w)
		case !(moved > max(factor*first, noise)):
			return
		case !s.useGram && s.spent >= s.price:
			s.currentGradient()
			s.forget(s.features...)
			s.buildGram(ctx)
		case !s.useGram && epoch%conjugateAfter == conjugateAfter-1 && s.canConjugate():
			epoch += s.conjugate(ctx, max(factor*first/4, noise)) / conjugateAfter * conjugateAfter
			s.anderson.reset(s.w)
		default:
			if guess := s.anderson.next(s.w); guess != nil {
				s.try(guess)
				s.anderson.reset(s.w)
			}
		}
	}
}

// epoch takes a proximal gradient step in each block, which for one coefficient
// is its exact minimiser. It returns the largest change in a gradient.
func (s *newton) epoch() (moved float64) {
	outputs := s.p.Outputs
	for i := range s.spans {
		b := &s.spans[i]
		if !(b.curvature > 0) {
			continue
		}
		w := s.w[b.from*outputs : b.to*outputs]
		s.x = kernel.Resize(s.x, len(w))
		for j := b.from; j < b.to; j++ {
			s.gradient(j)
			ridge := s.p.ridge(s.features[j])
			for at := j * outputs; at < (j+1)*outputs; at++ {
				s.x[at-b.from*outputs] = s.w[at] + (s.g[at]-ridge*s.w[at])/b.curvature
			}
		}
		b.penalty.prox(s.x, outputs, b.weight, b.level/b.curvature)
		for j := b.from; j < b.to; j++ {
			moved = max(moved, b.curvature*s.set(j, s.x[(j-b.from)*outputs:][:outputs]))
		}
	}
	return moved
}

// gradient brings one feature's part of g up to date.
func (s *newton) gradient(j int) {
	for k, outputs := 0, s.p.Outputs; k < outputs && !s.useGram; k++ {
		s.g[j*outputs+k] = s.g0[j*outputs+k] - s.dot(s.features[j], k)
	}
}

func (s *newton) currentGradient() {
	for j := range s.features {
		s.gradient(j)
	}
}

// set changes one feature's coefficients, and returns the largest change.
func (s *newton) set(j int, to []float64) (largest float64) {
	outputs := len(to)
	s.change = kernel.Resize(s.change, outputs)
	for k, v := range to {
		s.change[k], s.w[j*outputs+k] = v-s.w[j*outputs+k], v
		largest = max(largest, math.Abs(s.change[k]))
	}
	switch {
	case largest == 0:
	case !s.useGram:
		s.add(s.features[j], s.change)
	case s.gram.width == outputs:
		for k, d := range s.change {
			kernel.Axpy(-d, s.gram.row(j*outputs+k), s.g)
		}
	default:
		addOuter(s.g, -1, s.gram.row(j), s.change)
	}
	return largest
}

func (s *newton) setAll(w []float64) {
	outputs := s.p.Outputs
	for j := range s.features {
		s.set(j, w[j*outputs:(j+1)*outputs])
	}
}

// try moves to w if the model is lower there, and reports whether it was.
func (s *newton) try(w []float64) bool {
	p, outputs := s.p, s.p.Outputs
	s.currentGradient()
	was := &s.anderson.scratch
	*was = append(append((*was)[:0], s.w...), s.g...)
	oldW, oldG := (*was)[:len(w)], (*was)[len(w):]
	for _, b := range s.spans {
		for at := b.from * outputs; b.penalty.NonNeg && at < b.to*outputs; at++ {
			w[at] = max(w[at], 0)
		}
	}
	s.setAll(w)
	s.currentGradient()
	// A quadratic changes by the step times the mean of its two gradients.
	var rise float64
	for at := range w {
		ridge := p.ridge(s.features[at/outputs])
		rise += (w[at] - oldW[at]) * (ridge*(w[at]+oldW[at]) - s.g[at] - oldG[at]) / 2
	}
	for i := range s.spans {
		rise += s.spanPenalty(&s.spans[i], w) - s.spanPenalty(&s.spans[i], oldW)
	}
	if !(rise <= 0) {
		s.setAll(oldW)
	}
	return rise <= 0
}

func (s *newton) spanPenalty(b *span, w []float64) float64 {
	p := s.p
	p.sizes = p.sizes[:0]
	for j := b.from; j < b.to; j++ {
		p.sizes = append(p.sizes, p.Size(w[j*p.Outputs:(j+1)*p.Outputs]))
	}
	return b.level * p.norm(p.sizes, b.weight)
}

// approach moves to w, or part of the way if the model is not lower there. It
// reports whether it moved.
func (s *newton) approach(w []float64) bool {
	for tries := 0; tries < 6 && !math.IsNaN(kernel.Sum(w)*0); tries++ {
		if s.try(w) {
			return true
		}
		for at, from := range s.w {
			w[at] = from + (w[at]-from)/4
		}
	}
	return false
}
