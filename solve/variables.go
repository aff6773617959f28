package solve

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/penalty"
)

// variables are the coefficients that a solve may move, laid out flat, with the penalty as
// terms over them. Feature j's k-th output is at j·width + k.
type variables struct {
	regulariser
	width    int
	features []*Feature
	terms    []term
	// zeros lists the terms that are zero.
	zeros []*term
	// curved reports that some term has several variables, and limited that some has an origin.
	curved, limited bool

	// w is the coefficients, and corr the products with the residual.
	w, corr []float64
	// slope is minus the objective's least subgradient, which is 0 at the minimum.
	slope []float64
	// held marks the variables that are at a kink of the penalty or at a bound.
	held []bool
}

// A term is level·‖w‖ over a range of variables, or with a level of 0 a bound on one. Terms
// come after those that lie within them.
//
// Either is smooth until it reaches zero. Its axis is the unit vector along w, or
// while that is zero along the slope, the way in which it would leave.
type term struct {
	from, to int32
	level    float64
	// origin is where a bound lies. It is negative for a lower one, if only as −0.
	origin float64
	// size is ‖w − origin‖, and reach the norm of the vector that gives the axis.
	size, reach float64
}

func (t *term) scalar() bool { return t.to-t.from == 1 }

// inward returns the sign of a step that leaves a bound.
func (t *term) inward() float64 { return -math.Copysign(1, t.origin) }

// lay takes the coefficients and Corr of the free features and of these blocks.
func (s *variables) lay(g regulariser, outputs int, free []Feature, blocks []*Block) {
	clear(s.features)
	s.regulariser, s.width, s.curved, s.limited = g, outputs, false, false
	s.features, s.terms, s.w, s.corr = s.features[:0], s.terms[:0], s.w[:0], s.corr[:0]
	for j := range free {
		s.addFeature(&free[j], 0)
	}
	for _, b := range blocks {
		s.addBlock(b)
	}
	s.slope, s.held = kernel.Resize(s.slope, len(s.w)), kernel.Resize(s.held, len(s.w))
}

func (s *variables) addBlock(b *Block) {
	first, own, shared := len(s.w), s.Level*s.Tau, s.Level*(1-s.Tau)*b.Weight
	if len(b.Features) == 1 {
		own, shared = own+shared, 0
	}
	for j := range b.Features {
		if f := &b.Features[j]; !f.screened && f.Norm > 0 {
			s.addFeature(f, own)
		}
	}
	s.addNorm(first, len(s.w), shared)
}

// addFeature adds its variables, and its own norm at this level. A bound at zero lies within
// the norm's kink, and any other outside it.
func (s *variables) addFeature(f *Feature, level float64) {
	first := len(s.w)
	s.features, s.w, s.corr = append(s.features, f), append(s.w, f.Coef...), append(s.corr, f.Corr...)
	s.addBounds(f, true)
	for from, tied := first, s.Tied(s.width); from < len(s.w); from += tied {
		s.addNorm(from, from+tied, level)
	}
	s.addBounds(f, false)
}

// addBounds adds the ends of the last feature's interval that are zero, or the others.
func (s *variables) addBounds(f *Feature, zero bool) {
	if s.Constraint == nil {
		return
	}
	in := s.interval(f)
	for _, end := range [2]float64{-math.Abs(in.Lower), math.Abs(in.Upper)} {
		if math.IsInf(end, 0) || zero != (end == 0) {
			continue
		}
		for at := len(s.w) - s.width; at < len(s.w); at++ {
			s.terms = append(s.terms, term{from: int32(at), to: int32(at + 1), origin: end})
		}
		s.limited = s.limited || !zero
	}
}

// addNorm adds a term over a range of variables.
func (s *variables) addNorm(from, to int, level float64) {
	if level > 0 && from < to {
		s.terms = append(s.terms, term{from: int32(from), to: int32(to), level: level})
		s.curved = s.curved || to-from > 1
	}
}

// scatter hands the coefficients back to the features.
func (s *variables) scatter() {
	for j, f := range s.features {
		copy(f.Coef, s.w[j*s.width:])
	}
}

// scatterCorr hands the products back to the features.
func (s *variables) scatterCorr() {
	for j, f := range s.features {
		copy(f.Corr, s.corr[j*s.width:])
	}
}

// setSlope sets the slope, what is held, and the terms' sizes and axes.
func (s *variables) setSlope() {
	copy(s.slope, s.corr)
	clear(s.held)
	for at := 0; s.Ridge > 0 && at < len(s.w); at++ {
		s.slope[at] -= s.ridgeAt(at) * s.w[at]
	}
	s.zeros = s.zeros[:0]
	for i := range s.terms {
		t := &s.terms[i]
		if w := s.w[t.from] - t.origin; w != 0 && t.scalar() { // the commonest case, by a shorter way
			t.size, t.reach = math.Abs(w), math.Abs(w)
			s.slope[t.from] -= math.Copysign(t.level, w)
		} else {
			s.subtractTerm(t)
		}
	}
	s.setAxes()
}

// subtractTerm takes from the slope the least subgradient of a term that is zero, or has
// several variables.
func (s *variables) subtractTerm(t *term) {
	w, slope := s.w[t.from:t.to], s.slope[t.from:t.to]
	t.size = norm(w)
	t.reach = t.size
	switch {
	case t.level == 0:
		t.size = 0
		if slope[0]*t.inward() < 0 {
			slope[0] = 0
		}
	case t.size > 0:
		kernel.Axpy(-t.level/t.size, w, slope)
		return
	default:
		penalty.Shrink(slope, t.level)
	}
	s.zeros = append(s.zeros, t)
	for at := t.from; at < t.to; at++ {
		s.held[at] = true
	}
}

// setAxes must follow any change of the slope.
func (s *variables) setAxes() {
	for _, t := range s.zeros {
		t.reach = norm(s.slope[t.from:t.to])
	}
}

// axis returns a norm's axis times its reach.
func (s *variables) axis(t *term) []float64 {
	if t.size > 0 {
		return s.w[t.from:t.to]
	}
	return s.slope[t.from:t.to]
}

// radial returns the part of x along the axis of a bound, or of a norm whose reach is not 0.
func (s *variables) radial(t *term, x []float64) float64 {
	if t.level == 0 {
		return x[t.from] * t.inward()
	}
	if t.scalar() && t.size > 0 {
		return x[t.from] * math.Copysign(1, s.w[t.from])
	}
	return kernel.Dot(s.axis(t), x[t.from:t.to]) / t.reach
}

// movable reports whether a step may change a variable.
func (s *variables) movable(at int) bool { return !s.held[at] || s.slope[at] != 0 }

func (s *variables) ridgeAt(at int) float64 { return s.ridge(s.features[at/s.width]) }

func (s *variables) activeCount() (count int) {
	for _, w := range s.w {
		if w != 0 {
			count++
		}
	}
	return count
}

func (s *variables) movableCount() int {
	count := len(s.w)
	for at, held := range s.held {
		if held && s.slope[at] == 0 {
			count--
		}
	}
	return count
}

// stopLength returns the length of the step x at which a term of this size reaches
// zero, or infinity if that is above 1.
func (s *variables) stopLength(t *term, size float64, x []float64) float64 {
	if t.reach > 0 || t.level == 0 {
		if rate := s.radial(t, x); size+rate <= 0 && rate < 0 {
			return max(size, 0) / -rate
		}
	}
	return math.Inf(1)
}

// excess returns by how much the products of a term that is zero, or has several
// variables, are above its level.
func (s *variables) excess(t *term) float64 {
	slope := s.slope[t.from:t.to]
	if t.size == 0 {
		return norm(slope)
	}
	// ‖slope + level·axis‖ − level, to second order.
	return (kernel.Dot(slope, s.w[t.from:t.to])/t.size*2*t.level + kernel.Dot(slope, slope)) / (2 * t.level)
}

// penaltyRise returns how much the step x adds to the penalty and the ridge. It is
// accurate however short the step.
func (s *variables) penaltyRise(x []float64) (rise float64) {
	for i := range s.terms {
		t := &s.terms[i]
		if w := s.w[t.from]; t.scalar() && w*(w+x[t.from]) > 0 { // the commonest case, by a shorter way
			rise += math.Copysign(t.level, w) * x[t.from]
			continue
		}
		var growth, squares float64
		for at := t.from; at < t.to; at++ {
			moved := s.w[at] + x[at]
			growth, squares = growth+x[at]*(s.w[at]+moved), squares+moved*moved
		}
		if growth != 0 {
			rise += t.level * growth / (math.Sqrt(squares) + t.size)
		}
	}
	for at := 0; s.Ridge > 0 && at < len(x); at++ {
		rise += s.ridgeAt(at) * x[at] * (s.w[at] + x[at]/2)
	}
	return rise
}

// penaltyAlong returns xᵀHy for the Hessian H of the penalty and the ridge. That of
// a norm is level·(I − axis·axisᵀ)/size.
func (s *variables) penaltyAlong(x, y []float64) (sum float64) {
	for i := 0; s.curved && i < len(s.terms); i++ {
		if t := &s.terms[i]; !t.scalar() && t.size > 0 {
			axis, alongX, alongY := s.axis(t), s.radial(t, x)/t.size, s.radial(t, y)/t.size
			for at, w := range axis {
				sum += t.level / t.size * (x[int(t.from)+at] - alongX*w) * (y[int(t.from)+at] - alongY*w)
			}
		}
	}
	for at := 0; s.Ridge > 0 && at < len(x); at++ {
		sum += s.ridgeAt(at) * x[at] * y[at]
	}
	return sum
}

// stiffness is how much more a zero term resists turning than the loss resists its
// growth. It can leave zero only along its axis.
const stiffness = 1e4

// bend returns a term's curvature across its axis, given the loss's along it.
func (s *variables) bend(t *term, curvature float64) float64 {
	switch {
	case t.scalar() || t.reach == 0:
		return 0
	case t.size > 0:
		return t.level / t.size
	}
	return curvature * (stiffness + t.level/t.reach)
}

// confine lets each term that is zero move only outwards along its axis.
func (s *variables) confine(d []float64) {
	for _, t := range s.zeros {
		length := 0.0
		if t.reach > 0 {
			length = max(0, s.radial(t, d)) / t.reach
		}
		for at := t.from; at < t.to; at++ {
			d[at] = length * s.slope[at]
		}
	}
}

// settleAtBounds puts the variables that the step x has brought within rounding of a bound at it.
func (s *variables) settleAtBounds(x []float64) {
	for i := 0; s.limited && i < len(s.terms); i++ {
		t := &s.terms[i]
		rounding := 4 * epsilon * (math.Abs(t.origin) + math.Abs(x[t.from]))
		if t.origin != 0 && (s.w[t.from]-t.origin)*t.inward() <= rounding {
			s.w[t.from] = t.origin
		}
	}
}
