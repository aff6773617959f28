package solve

import (
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/team"
)

// A subproblem is the loss and the penalty over the free features and some blocks.
//
// With an intercept, steps are taken along centred features. That is only a change
// of variables, but it takes away their collinearity with the intercept.
type subproblem struct {
	*prediction
	variables
	// free counts the unpenalised features, which come first.
	free    int
	columns []*Column
	// cuts shares the columns among the workers, and means has each feature's Mean.
	cuts    []int
	means   []float64
	bundles bundles
	rough   roughPasses
	row     []float64 // scratch, over the outputs
	// transient reports that a step with a factor has a new Hessian, and none is kept.
	transient bool
	// cost is about the nanoseconds of one step, on one core.
	cost float64
}

// Rough nanoseconds of a step, apart from its passes.
const perStep, perVariable = 3000, 40

// gather takes the coefficients and Corr of the free features and of these blocks.
func (s *subproblem) gather(p *prediction, g regulariser, free []Feature, blocks []*Block) {
	s.lay(g, p.Outputs, free, blocks)
	clear(s.columns)
	s.bundles.empty()
	s.rough.current = false
	s.prediction, s.free, s.columns, s.means = p, len(free), s.columns[:0], s.means[:0]
	for _, f := range s.features {
		s.columns, s.means = append(s.columns, &f.Column), append(s.means, f.Mean)
	}
	s.cuts = cut(s.columns, p.Outputs, p.Workers)
	s.cost = perStep + perVariable*float64(len(s.w)) + 2*cost(s.columns)*float64(p.Outputs) + 3*p.rowCost
}

const (
	// mostProbes is how many new features of a Gram matrix share one reading of the others.
	mostProbes = 32
	// probeShare is the part of the memory for matrices that their vectors may take.
	probeShare = 8
)

// matrixMemory returns what is left of Memory for a preconditioner.
func (s *subproblem) matrixMemory() int64 {
	wanted := int64(8 * (len(s.Y)*(max(s.Workers, 1)-1) + mostProbes*s.Rows))
	vectors := max(s.vectorBytes(), min(wanted, s.Memory/partialShare+s.Memory/probeShare))
	return s.Memory - s.bundles.bytes() - s.rough.bytes() - vectors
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
	free := s.free * s.Outputs
	for at, slope := range s.slope[:free] {
		size := slope / s.features[at/s.Outputs].Norm
		unfitted += size * size / s.unit
	}
	if s.OnlyRidge() {
		return s.ridgeGap(free) + unfitted
	}
	short := excess / (s.Level + excess)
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
	if s.last().Dense() && !s.rough.current { // those are best selected, to fill the kernels' blocks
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
	s.settleAtBounds(x)
}

// runProducts sets the corr of one run of the columns, before centring.
func (s *subproblem) runProducts(run int) {
	from, to := s.cuts[run], s.cuts[run+1]
	if s.bundles.current {
		s.bundles.runs[run].Products(s.R, s.corr[from:])
		return
	}
	kernel.Products(s.columns[from:to], s.outputs(s.R), s.corr[from*s.Outputs:])
}

// runCombine adds one run of the columns, times their part of x, to v.
func (s *subproblem) runCombine(run int, x, v []float64) {
	from, to := s.cuts[run], s.cuts[run+1]
	if s.bundles.current {
		s.bundles.runs[run].Combine(x[from:], v)
		return
	}
	if s.rough.current {
		s.rough.runs[run].Combine(s.columns[from:to], x[from:], v)
		return
	}
	kernel.Combine(s.columns[from:to], x[from*s.Outputs:], s.outputs(v))
}

// last returns the last column, which stands for the penalised ones if there are any.
func (s *subproblem) last() *Column { return s.columns[len(s.columns)-1] }

// offers reports whether the penalised columns have an ability, which serves only one output.
func (s *subproblem) offers(ability func(*Column) bool) bool {
	return s.Outputs == 1 && len(s.columns) > s.free && ability(s.last())
}

// correlateRoughly adds the products with the residual's change to corr.
func (s *subproblem) correlateRoughly() {
	change := s.rough.known
	kernel.Blend(change, -1, 1, s.R)
	team.Run(len(s.cuts)-1, func(run int) {
		from, to := s.cuts[run], s.cuts[run+1]
		s.rough.runs[run].AddProducts(s.columns[from:to], change, s.corr[from:])
	})
	if s.Intercept {
		kernel.Axpy(-kernel.Sum(change), s.means, s.corr)
	}
	copy(s.rough.known, s.R)
}

// confine keeps the step d to where it may go, and where it changes anything.
func (s *subproblem) confine(d []float64) {
	if s.idleIntercept {
		d[0] = 0
	}
	for j := 0; s.coupled != nil && j < s.free; j++ {
		s.dropCommonShift(j, d)
	}
	s.variables.confine(d)
}

// dropCommonShift takes from a free feature's part of d what it adds to all classes alike, as
// far as its interval allows. That changes no probability, so nothing would stop rounding
// errors there from growing until they swamp the coefficients.
func (s *subproblem) dropCommonShift(j int, d []float64) {
	first, in := j*s.Outputs, s.interval(s.features[j])
	step := d[first : first+s.Outputs]
	common := kernel.Sum(step) / float64(s.Outputs)
	for k := range step {
		if !s.movable(first + k) {
			return
		}
		next := s.w[first+k] + step[k]
		common = min(max(common, min(0, next-in.Upper)), max(0, next-in.Lower))
	}
	for k := range step {
		step[k] -= common
	}
}
