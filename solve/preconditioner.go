package solve

import (
	"context"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A preconditioner turns the slope into a direction, by one of four stand-ins for
// the Hessian: its diagonal, that with the heaviest rows or with neighbouring features,
// or a Cholesky factor of the whole. The dearer ones are bought, and renewed, once the steps taken without
// have cost as much. So a wrong choice costs time, within a small factor, and
// nothing else.
type preconditioner struct {
	s        *subproblem
	diagonal diagonal
	heavy    heavyRows
	near     neighbours
	factor   factor

	// exact asks for a current factor at every step, whatever its price.
	exact    bool
	factored bool // whether the last direction came from it
	// credit is what may yet be spent on the factor, and without what has been spent on
	// steps without it, since it last served.
	credit, without float64
	// plainSteps counts those steps within the present subproblem, and worth is how
	// many of them a factor is thought to save in each.
	plainSteps, worth int
	// These are of the last subproblem. The order is its number of nonzeros at the start.
	lambda float64
	order  int
}

// leastWorth is how many steps a factor is worth unseen: about what a well
// conditioned problem takes.
const leastWorth = 16

// genotypeCredit is what such steps cost with neighbours, as a share of plain ones: a third
// as many, at a third of the price.
const genotypeCredit = 1.0 / 9

// follow begins a new subproblem.
func (m *preconditioner) follow(s *subproblem) {
	if m.plainSteps > 0 {
		m.worth = m.plainSteps
	}
	if s.Lambda == m.lambda { // only along a path does a factor go on serving
		m.without = 0
	}
	order := s.activeCount()
	if m.near.s != nil { // a factor would have had to follow the support, and saved that much less
		entered := float64(max(0, order-m.order))
		m.without = max(0, m.without-entered*float64(order)*kernel.CallsCost(s.Rows))
	}
	m.order = order
	m.s, m.lambda, m.plainSteps = s, s.Lambda, 0
	m.credit = float64(max(m.worth, leastWorth)) * s.cost
	if s.hasGenotypes() { // their steps will be rough, and a factor's entries are not
		m.credit *= genotypeCredit
	}
	m.diagonal.follow(s)
	m.heavy.release()
	m.near.release()
	m.factor.follow(s)
	if m.bytes() > s.matrixMemory() && !m.exact {
		m.release()
	}
}

func (m *preconditioner) bytes() int64 { return m.heavy.bytes() + m.near.bytes() + m.factor.bytes() }

func (m *preconditioner) release() {
	m.heavy.release()
	m.near = neighbours{}
	m.factor.release()
}

// direct sets the direction d, and reports whether a step of length 1 along it
// sets some coefficient to zero.
func (m *preconditioner) direct(ctx context.Context, d []float64) (lands bool) {
	s := m.s
	m.factored = m.buyFactor(ctx)
	if m.factored {
		lands = m.factor.direct(ctx, d)
		s.confine(d)
		if kernel.Dot(s.slope, d) > 0 {
			return lands
		}
	}
	m.diagonal.refresh()
	m.diagonal.holdBack()
	m.diagonal.direct(d)
	switch {
	case m.factored:
	case m.near.buy(&m.diagonal, &m.factor):
		m.near.direct(d, m.diagonal.inverse)
	case m.heavy.buy(ctx, &m.diagonal, &m.factor):
		m.heavy.direct(d)
	}
	s.confine(d)
	return false
}

// factorSteps is about how many steps a subproblem takes with a factor.
const factorSteps = 4

// buyFactor brings the factor up to date and reports true, if that is worth its price.
func (m *preconditioner) buyFactor(ctx context.Context) bool {
	f := &m.factor
	if m.exact {
		return f.update(ctx, f.quote(), true)
	}
	saving := float64(max(m.worth, leastWorth, m.plainSteps)) * m.s.cost
	if factorSteps*solveCost(m.s.movableCount()) > saving {
		return false
	}
	q := f.quote()
	if q.bytes > m.s.matrixMemory() || q.price() > m.credit+m.without {
		return false
	}
	m.heavy.release()
	m.credit, m.without = max(0, m.credit-q.price()), 0
	return f.update(ctx, q, false)
}

// briskShare is how much of a brisk step's cost counts towards renewing the factor.
const briskShare = 0.25

// review accounts for a step.
func (m *preconditioner) review(brisk bool) {
	cost := m.s.cost
	switch {
	case !m.factored:
		m.without += cost
		m.plainSteps++
		m.heavy.age += cost
	case brisk:
		m.credit += cost
		m.factor.age(briskShare * cost)
	default:
		m.credit += cost
		m.factor.age(cost)
	}
}

func (s *subproblem) activeCount() (count int) {
	for _, w := range s.w {
		if w != 0 {
			count++
		}
	}
	return count
}

func (s *subproblem) movableCount() int {
	count := len(s.w)
	for at, held := range s.held {
		if held && s.slope[at] == 0 {
			count--
		}
	}
	return count
}

// confine lets each term that is zero move only outwards along its axis.
func (s *subproblem) confine(d []float64) {
	s.dropCommonShift(d)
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

// dropCommonShift takes from the free features' part of d what it adds to all classes
// alike. That changes no probability, so nothing would stop rounding errors there from
// growing until they swamp the coefficients.
func (s *subproblem) dropCommonShift(d []float64) {
	if s.loss.Survival && s.Intercept { // the same holds for what is added to all rows
		d[0] = 0
	}
	for j := 0; s.loss.OutputPerClass && j < len(s.Free); j++ {
		w, step := s.w[j*s.Outputs:(j+1)*s.Outputs], d[j*s.Outputs:(j+1)*s.Outputs]
		common := kernel.Sum(step) / float64(s.Outputs)
		if s.NonNeg && s.Free[j].Number >= 0 { // only downwards, and as far as the bounds allow
			for k := range step {
				common = max(0, min(common, w[k]+step[k]))
			}
		}
		for k := range step {
			step[k] -= common
		}
	}
}
