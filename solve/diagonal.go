package solve

import "github.com/dass-lasso/dass/internal/kernel"

// A diagonal is the preconditioner that knows each feature's own curvature and that
// of the penalty, but nothing of how features overlap.
type diagonal struct {
	s *subproblem
	// curvature is that of the loss and the ridge, for each variable, and inverse 1 over that.
	curvature, inverse []float64
	age                int // in steps; the curvature is due when this is 0
	// For each term: its bend, and that of the group around it.
	bends, outerBends []float64
}

const (
	// renewAfter is how many steps share a curvature that costs half of one.
	renewAfter = 32
	// centredShare keeps a curvature positive when centring cancels its digits.
	centredShare = 1e-12
)

func (m *diagonal) follow(s *subproblem) { m.s, m.age = s, 0 }

// refresh computes the curvature, if that is due.
func (m *diagonal) refresh() {
	s := m.s
	due := m.age == 0 || !s.Constant() && m.age%renewAfter == 0
	m.age++
	if !due {
		return
	}
	m.curvature, m.inverse = kernel.Resize(m.curvature, len(s.w)), kernel.Resize(m.inverse, len(s.w))
	for k := range s.Outputs {
		m.measure(k)
	}
	// A penalised feature's classes share their mean, which takes fewer steps on rare words.
	for at := s.free * s.Outputs; s.coupled != nil && at < len(s.w); at += s.Outputs {
		own := m.curvature[at : at+s.Outputs]
		mean := kernel.Sum(own) / float64(s.Outputs)
		for k := range own {
			own[k] = mean
		}
	}
	for at := range m.inverse {
		m.inverse[at] = 1 / m.curvature[at]
	}
}

// measure sets the curvature of one output's variables.
func (m *diagonal) measure(k int) {
	s := m.s
	if s.Constant() {
		for j, f := range s.features {
			m.curvature[j*s.Outputs+k] = f.Norm*f.Norm + s.ridge(f)
		}
		return
	}
	h := s.curvature(k)
	total := kernel.Sum(h)
	// Where steps are rough, measuring would cost several. A feature's rows have about the same
	// curvature as others, unless it has a large effect. That is left for a renewal to find.
	guess, mean := m.age == 1, total/(s.rootWeight*s.rootWeight)
	s.eachRun(s.columns, 1, func(from, to int) {
		for j := from; j < to; j++ {
			f := s.features[j]
			if guess && mean > 0 && kernel.HasRough(&f.Column) {
				m.curvature[j*s.Outputs+k] = mean*f.Norm*f.Norm + s.ridge(f)
				continue
			}
			sum, squares := f.Sums(h)
			m.curvature[j*s.Outputs+k] = max(squares-2*f.Mean*sum+f.Mean*f.Mean*total, centredShare*squares) + s.ridge(f)
		}
	})
}

// enteringShare is how large the slope of the held variables must be, in squares
// and against that of the others, for them to be let go.
const enteringShare = 0.1

// holdBack keeps variables at zero while there is much more to gain on the support.
// Most that seem due then are not, and each change of the support sets conjugate
// gradients back (Dostál, Box constrained quadratic programming with proportioning
// and projections, 1997).
func (m *diagonal) holdBack() {
	s := m.s
	var entering, others float64
	for at, slope := range s.slope {
		gain := slope * slope * m.inverse[at]
		if s.held[at] {
			entering += gain
		} else {
			others += gain
		}
	}
	if entering == 0 || entering >= enteringShare*others {
		return
	}
	for at, held := range s.held {
		if held {
			s.slope[at] = 0
		}
	}
	s.setAxes()
}

// direct sets d to the slope divided by the curvature. Each term adds bend·I to that
// and takes away bend·axis·axisᵀ, which is the Sherman–Morrison formula's to undo.
func (m *diagonal) direct(d []float64) {
	s := m.s
	if !s.curved {
		copy(d, s.slope)
		kernel.Mul(d, m.inverse)
		return
	}
	clear(d)
	m.addBends(d)
	for at, slope := range s.slope {
		d[at] = slope / (m.curvature[at] + d[at])
	}
	for i := range s.terms {
		t, bend := &s.terms[i], m.bends[i]
		if bend == 0 {
			continue
		}
		own := func(at int) float64 { return m.curvature[int(t.from)+at] + m.outerBends[i] }
		var softness float64
		for at, v := range s.axis(t) {
			softness += v / t.reach * v / t.reach * own(at) / (own(at) + bend)
		}
		length := bend * s.radial(t, d) / softness
		for at, v := range s.axis(t) {
			d[int(t.from)+at] += length * v / t.reach / (own(at) + bend)
		}
	}
}

// addBends sets the terms' bends, and adds each to the sums of its variables.
func (m *diagonal) addBends(sums []float64) {
	s := m.s
	m.bends, m.outerBends = kernel.Resize(m.bends, len(s.terms)), kernel.Resize(m.outerBends, len(s.terms))
	for i := len(s.terms) - 1; i >= 0; i-- {
		t := &s.terms[i]
		curvature := kernel.Largest(m.curvature[t.from:t.to])
		m.bends[i], m.outerBends[i] = s.bend(t, curvature), sums[t.from]
		for at := t.from; at < t.to; at++ {
			sums[at] += m.bends[i]
		}
	}
}
