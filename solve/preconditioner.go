package solve

import (
	"context"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A preconditioner turns the slope into a direction, by one of four stand-ins for
// the Hessian: its diagonal, that with the heaviest rows or with neighbouring features,
// or a Cholesky factor of the whole. The costlier ones are built, and renewed, once the
// steps taken without have cost as much. So a wrong choice costs time, within a small
// factor, and nothing else.
type preconditioner struct {
	s        *subproblem
	diagonal diagonal
	heavy    heavyRows
	near     neighbours
	factor   factor

	factored bool // whether the last direction came from it
	// credit is what may yet be spent on the factor, and without what has been spent on
	// steps without it, since it last served.
	credit, without float64
	// plainSteps counts those steps within the present subproblem, and worth is how
	// many of them a factor is thought to save in each.
	plainSteps, worth int
	// These are of the last subproblem. The order is its number of nonzeros at the start.
	strength Strength
	order    int
}

// leastWorth is how many steps a factor is worth unseen: about what a well
// conditioned problem takes.
const leastWorth = 16

// roughCredit is what such steps cost with neighbours, as a share of plain ones: a third
// as many, at a third of the price.
const roughCredit = 1.0 / 9

// follow begins a new subproblem.
func (m *preconditioner) follow(s *subproblem) {
	if m.plainSteps > 0 {
		m.worth = m.plainSteps
	}
	if s.Strength == m.strength { // only along a path does a factor go on serving
		m.without = 0
	}
	order := s.activeCount()
	if m.near.s != nil && len(s.columns) > 0 { // a factor would have had to follow the support, and saved that much less
		entered := float64(max(0, order-m.order))
		m.without = max(0, m.without-entered*float64(order)*kernel.ArithmeticCost(s.last()))
	}
	m.order = order
	m.s, m.strength, m.plainSteps = s, s.Strength, 0
	m.credit = float64(max(m.worth, leastWorth)) * s.cost
	if s.offers(kernel.HasRough) { // their steps will be rough, and a factor's entries are not
		m.credit *= roughCredit
	}
	m.diagonal.follow(s)
	m.heavy.release()
	m.near.release()
	m.factor.follow(s)
	if m.bytes() > s.matrixMemory() && !m.s.transient {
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
	if m.s.transient {
		// Many classes have a Hessian for each pair, and are seldom worth that.
		q := f.quote()
		return (m.s.coupled == nil || q.gram.anew.work+q.anew <= factorSteps*m.s.cost+m.without) && f.update(ctx, q, true)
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
