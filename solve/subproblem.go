package solve

import (
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/team"
)

// A subproblem is a Problem over the free features and some blocks, laid out flat.
// Its vectors have a number for each variable: feature j's k-th output is at
// j·Outputs + k.
//
// With an intercept, steps are taken along centred features. That is only a change
// of variables, but it takes away their collinearity with the intercept.
type subproblem struct {
	*Problem
	features []*Feature
	columns  []*Column
	// cuts shares the columns among the workers, and means has each feature's Mean.
	cuts    []int
	means   []float64
	terms   []term
	bundles bundles
	rough   roughPasses
	// zeros lists the terms that are zero.
	zeros []*term
	// curved reports that some term has several variables.
	curved bool

	// w is the coefficients, and corr the products with the residual.
	w, corr []float64
	// slope is minus the objective's least subgradient, which is 0 at the minimum.
	slope []float64
	// held marks the variables that are zero at a kink of the penalty or at a bound.
	held []bool
	// cost is about the nanoseconds of one step, on one core.
	cost float64
}

// A term is level·‖w‖ over a range of variables, or with a level of 0 the bound w ≥ 0
// on one. Terms come after those that lie within them.
//
// Either is smooth until it reaches zero. Its axis is the unit vector along w, or
// while that is zero along the slope, the way in which it would leave.
type term struct {
	from, to int32
	level    float64
	// size is ‖w‖, and reach the norm of the vector that gives the axis.
	size, reach float64
}

func (t *term) scalar() bool { return t.to-t.from == 1 }

// Rough nanoseconds of a step, apart from its passes.
const perStep, perVariable = 3000, 40

// gather takes the coefficients and Corr of the free features and of these blocks.
func (s *subproblem) gather(p *Problem, blocks []*Block) {
	clear(s.features)
	clear(s.columns)
	s.bundles.empty()
	s.rough.current = false
	s.Problem, s.curved = p, false
	s.features, s.columns, s.means, s.terms, s.w, s.corr = s.features[:0], s.columns[:0], s.means[:0], s.terms[:0], s.w[:0], s.corr[:0]
	for j := range p.Free {
		s.addFeature(&p.Free[j])
	}
	for _, b := range blocks {
		s.addBlock(b)
	}
	s.slope, s.held = kernel.Resize(s.slope, len(s.w)), kernel.Resize(s.held, len(s.w))
	s.cuts = cut(s.columns, p.Outputs, p.Workers)
	s.cost = perStep + perVariable*float64(len(s.w)) + 2*cost(s.columns)*float64(p.Outputs) + 3*p.lossCost()
}

func (s *subproblem) addFeature(f *Feature) {
	from := len(s.w)
	s.features, s.columns, s.means = append(s.features, f), append(s.columns, &f.Column), append(s.means, f.Mean)
	s.w, s.corr = append(s.w, f.Coef...), append(s.corr, f.Corr...)
	for at := from; s.NonNeg && f.Number >= 0 && at < len(s.w); at++ {
		s.terms = append(s.terms, term{from: int32(at), to: int32(at + 1)})
	}
}

func (s *subproblem) addBlock(b *Block) {
	first, own, shared := len(s.w), s.Level()*s.Tau, s.Level()*(1-s.Tau)*b.Weight
	if len(b.Features) == 1 && !s.Ungrouped {
		own, shared = 0, own+shared
	}
	for j := range b.Features {
		if f := &b.Features[j]; !f.screened && f.Norm > 0 {
			from := len(s.w)
			s.addFeature(f)
			for tied := s.tied(s.Outputs); from < len(s.w); from += tied {
				s.addNorm(from, from+tied, own)
			}
		}
	}
	s.addNorm(first, len(s.w), shared)
}

// addNorm adds a term over a range of variables.
func (s *subproblem) addNorm(from, to int, level float64) {
	if level > 0 && from < to {
		s.terms = append(s.terms, term{from: int32(from), to: int32(to), level: level})
		s.curved = s.curved || to-from > 1
	}
}

// scatter hands the coefficients back to the features.
func (s *subproblem) scatter() {
	for j, f := range s.features {
		copy(f.Coef, s.w[j*s.Outputs:])
	}
}

// scatterCorr hands the products back to the features.
func (s *subproblem) scatterCorr() {
	for j, f := range s.features {
		copy(f.Corr, s.corr[j*s.Outputs:])
	}
}

// extent returns Σ‖b‖·|x|, which scales the rounding error of the image of x.
func (s *subproblem) extent(x []float64) (sum float64) {
	for j, f := range s.features {
		sum += (f.Norm + math.Abs(f.Mean)*s.rootWeight) * norm(x[j*s.Outputs:(j+1)*s.Outputs])
	}
	return sum
}

// correlate brings corr up to date with the residual.
func (s *subproblem) correlate() {
	if s.rough.current {
		s.correlateRoughly()
		return
	}
	team.Run(len(s.cuts)-1, s.runProducts)
	if s.Intercept {
		kernel.AddOuter(s.corr, -1, s.means, s.sums)
	}
}

// setSlope sets the slope, what is held, and the terms' sizes and axes.
func (s *subproblem) setSlope() {
	copy(s.slope, s.corr)
	clear(s.held)
	for at := 0; s.L1Ratio < 1 && at < len(s.w); at++ {
		s.slope[at] -= s.ridgeAt(at) * s.w[at]
	}
	s.zeros = s.zeros[:0]
	for i := range s.terms {
		t := &s.terms[i]
		if w := s.w[t.from]; w != 0 && t.scalar() { // the commonest case, by a shorter way
			t.size, t.reach = math.Abs(w), math.Abs(w)
			s.slope[t.from] -= math.Copysign(t.level, w)
		} else {
			s.subtractTerm(t)
		}
	}
	s.setAxes()
}

// subtractTerm takes a term's least subgradient from the slope.
func (s *subproblem) subtractTerm(t *term) {
	w, slope := s.w[t.from:t.to], s.slope[t.from:t.to]
	t.size = norm(w)
	t.reach = t.size
	switch {
	case t.size > 0:
		kernel.Axpy(-t.level/t.size, w, slope)
		return
	case t.level == 0:
		slope[0] = max(slope[0], 0)
	default:
		shrink(slope, t.level)
	}
	s.zeros = append(s.zeros, t)
	for at := t.from; at < t.to; at++ {
		s.held[at] = true
	}
}

// setAxes must follow any change of the slope.
func (s *subproblem) setAxes() {
	for _, t := range s.zeros {
		t.reach = norm(s.slope[t.from:t.to])
	}
}

// axis returns the term's axis times its reach.
func (s *subproblem) axis(t *term) []float64 {
	if t.size > 0 {
		return s.w[t.from:t.to]
	}
	return s.slope[t.from:t.to]
}

// radial returns the part of x along the axis of a term whose reach is not 0.
func (s *subproblem) radial(t *term, x []float64) float64 {
	if t.scalar() && t.size > 0 {
		return x[t.from] * math.Copysign(1, s.w[t.from])
	}
	return kernel.Dot(s.axis(t), x[t.from:t.to]) / t.reach
}

// movable reports whether a step may change a variable.
func (s *subproblem) movable(at int) bool { return !s.held[at] || s.slope[at] != 0 }

func (s *subproblem) ridgeAt(at int) float64 { return s.ridge(s.features[at/s.Outputs]) }

func norm(x []float64) float64 {
	if len(x) == 1 {
		return math.Abs(x[0])
	}
	return kernel.Norm(x)
}

// estimatedGap returns the leading part of the subproblem's duality gap, which is
// cheap enough for every step: (1 − t)·penalty − t·⟨w, slope⟩.
func (s *subproblem) estimatedGap() float64 {
	var penalty, excess, unfitted float64
	for i := range s.terms {
		t := &s.terms[i]
		penalty += t.level * t.size
		own := s.slope[t.from] * math.Copysign(1, s.w[t.from])
		if !t.scalar() || t.size == 0 {
			own = s.excess(t)
		}
		if own > excess && t.level > 0 {
			excess = own
		}
	}
	free := len(s.Free) * s.Outputs
	for at, slope := range s.slope[:free] {
		size := slope / s.features[at/s.Outputs].Norm
		unfitted += size * size / s.unit
	}
	if s.StrengthAt(s.Lambda).OnlyRidge() {
		return s.ridgeGap(free) + unfitted
	}
	short := excess / (s.Level() + excess)
	slack := short * short * s.value
	return short*penalty + math.Abs(kernel.Dot(s.w[free:], s.slope[free:])) + slack + unfitted
}

// ridgeGap returns Σ slope²/2λρ over the variables from the first that is penalised.
func (s *subproblem) ridgeGap(first int) (gap float64) {
	for at := first; at < len(s.slope); at++ {
		gap += s.slope[at] * s.slope[at] / (2 * s.ridgeAt(at))
	}
	return gap
}

// excess returns by how much the products of a term that is zero, or has several
// variables, are above its level.
func (s *subproblem) excess(t *term) float64 {
	slope := s.slope[t.from:t.to]
	if t.size == 0 {
		return norm(slope)
	}
	// ‖slope + level·axis‖ − level, to second order.
	return (kernel.Dot(slope, s.w[t.from:t.to])/t.size*2*t.level + kernel.Dot(slope, slope)) / (2 * t.level)
}

// addImage adds a times the change in the predictions that the step x makes to v.
// It suits a step that moves few variables.
func (s *subproblem) addImage(v []float64, a float64, x []float64) {
	first := 0
	if s.Intercept {
		first = 1
		s.selected.add(s.features[0], s.interceptStep(x))
	}
	for at := first * s.Outputs; at < len(x); at++ {
		if x[at] != 0 {
			j := at / s.Outputs
			s.selected.add(s.features[j], x[j*s.Outputs:(j+1)*s.Outputs])
			at = (j+1)*s.Outputs - 1
		}
	}
	kernel.Scale(a, s.selected.numbers)
	s.addSelected(v)
}

// setImage sets the image to the change in the predictions that the step x makes.
func (s *subproblem) setImage(x []float64) {
	clear(s.image)
	if s.columns[len(s.columns)-1].Dense() && !s.rough.current { // those are best selected, to fill the kernels' blocks
		s.addImage(s.image, 1, x)
		return
	}
	if s.Intercept {
		defer copy(x, slices.Clone(x[:s.Outputs]))
		copy(x, s.interceptStep(x))
	}
	s.combine(s.image, len(s.cuts)-1, func(run int, sum []float64) { s.runCombine(run, x, sum) })
}

// interceptStep returns what the step x adds to the intercept, whose features are
// not centred.
func (s *subproblem) interceptStep(x []float64) []float64 {
	s.row = append(s.row[:0], x[:s.Outputs]...)
	if s.Outputs == 1 {
		s.row[0] -= kernel.Dot(s.means, x)
		return s.row
	}
	for j, mean := range s.means {
		kernel.Axpy(-mean, x[j*s.Outputs:(j+1)*s.Outputs], s.row)
	}
	return s.row
}

// move adds the step x to the coefficients.
func (s *subproblem) move(x []float64) {
	first := 0
	if s.Intercept {
		first = s.Outputs
		kernel.Axpy(1, s.interceptStep(x), s.w)
	}
	kernel.Axpy(1, x[first:], s.w[first:])
}

// penaltyRise returns how much the step x adds to the penalty and the ridge. It is
// accurate however short the step.
func (s *subproblem) penaltyRise(x []float64) (rise float64) {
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
	for at := 0; s.L1Ratio < 1 && at < len(x); at++ {
		rise += s.ridgeAt(at) * x[at] * (s.w[at] + x[at]/2)
	}
	return rise
}

// penaltyAlong returns xᵀHy for the Hessian H of the penalty and the ridge. That of
// a norm is level·(I − axis·axisᵀ)/size.
func (s *subproblem) penaltyAlong(x, y []float64) (sum float64) {
	for i := 0; s.curved && i < len(s.terms); i++ {
		if t := &s.terms[i]; !t.scalar() && t.size > 0 {
			axis, alongX, alongY := s.axis(t), s.radial(t, x)/t.size, s.radial(t, y)/t.size
			for at, w := range axis {
				sum += t.level / t.size * (x[int(t.from)+at] - alongX*w) * (y[int(t.from)+at] - alongY*w)
			}
		}
	}
	for at := 0; s.L1Ratio < 1 && at < len(x); at++ {
		sum += s.ridgeAt(at) * x[at] * y[at]
	}
	return sum
}

// stiffness is how much more a zero term resists turning than the loss resists its
// growth. It can leave zero only along its axis.
const stiffness = 1e4

// bend returns a term's curvature across its axis, given the loss's along it.
func (s *subproblem) bend(t *term, curvature float64) float64 {
	switch {
	case t.scalar() || t.reach == 0:
		return 0
	case t.size > 0:
		return t.level / t.size
	}
	return curvature * (stiffness + t.level/t.reach)
}
