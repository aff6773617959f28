package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/team"
)

// heavyRows is the preconditioner for sparse features that overlap mostly in a few
// rows, as documents do in the commonest words. It takes the Hessian for D + UᵀU,
// where U is those rows and D the diagonal of the rest, and inverts that by
// Woodbury's identity:
//
//	D⁻¹ − D⁻¹Uᵀ C⁻¹ U D⁻¹,    C = I + U D⁻¹ Uᵀ.
//
// C has a row for each heavy row, however many features there are.
type heavyRows struct {
	s *subproblem
	// Feature j's part of U·D^−½ is rows and values, from starts[j] up to starts[j+1].
	starts []int32
	rows   []uint16
	values []float32
	scale  []float64 // D^−½
	// covered marks the features that C was summed over. The others keep their
	// diagonal step.
	covered []bool

	capacitance [][]float64 // the lower triangle of C
	factor      cholesky
	sums        [][]float64 // U D⁻¹ slope, in a part for each worker

	// age is the work spent on steps since C was factorised, or the subproblem began.
	age float64

	// found is the outcome of the last search for heavy rows, and lightAt the number of
	// variables at which one failed. It is not repeated until they have doubled.
	found   bool
	lightAt int
}

const (
	// A row's weight is its squared norm, over features of unit curvature. The
	// Hessian has an eigenvalue at least that large, where 1 is typical.
	// A row counts as heavy from heavyWeight, provided that some row reaches topWeight.
	heavyWeight, topWeight = 0.5, 4
	// choiceSteps is about how many steps choosing the rows and summing C cost, and
	// factorBudget how many its factorisation may.
	choiceSteps, factorBudget = 6, 6
	// leastLight is the least share of a feature's curvature that D keeps.
	leastLight = 0.01
	// staleShare of the features may enter or leave before C is renewed.
	staleShare = 0.01
	// perHeavyValue is the bytes of one entry of U, with room to grow.
	perHeavyValue = 8
)

func (m *heavyRows) release() { *m = heavyRows{found: m.found, lightAt: m.lightAt} }

func (m *heavyRows) bytes() int64 {
	return 2*triangleBytes(len(m.capacitance)) + int64(2*cap(m.rows)+4*cap(m.values)+16*len(m.starts))
}

// buy brings the preconditioner up to date, as far as that pays, and reports whether
// there is one. It takes its memory from the rival.
func (m *heavyRows) buy(ctx context.Context, diagonal *diagonal, rival *factor) bool {
	s := diagonal.s
	if m.s == nil {
		if len(s.w) <= 2*m.lightAt || s.curved || s.Outputs > 1 || m.age < choiceSteps*s.cost && !m.found {
			return false
		}
		rows := chooseRows(s, diagonal.curvature)
		m.found = rows != nil
		if rows == nil {
			m.lightAt = len(s.w)
			return false
		}
		rival.release()
		m.extract(s, rows, diagonal.curvature)
		m.age = math.Inf(1)
	}
	changed, movable := 0, 0
	for j, covered := range m.covered {
		if s.movable(j) {
			movable++
		}
		if covered != m.wants(j) {
			changed++
		}
	}
	if float64(changed) > staleShare*float64(movable) && m.age >= factorCost(len(m.capacitance)) {
		m.renew(ctx)
	}
	return m.factor.order() > 0
}

func (m *heavyRows) wants(j int) bool { return m.s.movable(j) && m.starts[j] < m.starts[j+1] }

// eachSparse visits the rows and values of the subproblem's sparse features.
func eachSparse(s *subproblem, want func(j int) bool, visit func(j int, rows []uint32, values []float64)) {
	var values []float64
	for j, c := range s.columns {
		if want(j) && !c.Dense() {
			c.View(func(plain *Column) {
				values = plain.Values(values)
				visit(j, plain.Index, values)
			})
		}
	}
}

// chooseRows returns the heaviest rows that time and memory allow for, or nil.
func chooseRows(s *subproblem, curvature []float64) (rows []uint32) {
	weights := s.image
	clear(weights)
	eachSparse(s, s.movable, func(j int, rows []uint32, values []float64) {
		scale := 1 / curvature[j]
		for k, i := range rows {
			weights[i] += values[k] * values[k] * scale
		}
	})
	kernel.Mul(weights, s.curvature(0))
	if kernel.Largest(weights) < topWeight {
		return nil
	}
	for i, weight := range weights {
		if weight >= heavyWeight {
			rows = append(rows, uint32(i))
		}
	}
	slices.SortStableFunc(rows, func(a, b uint32) int { return cmp.Compare(weights[b], weights[a]) })
	count := min(len(rows), math.MaxUint16)
	for count > 0 && (factorCost(count) > factorBudget*s.cost || 4*triangleBytes(count) > s.matrixMemory()) {
		count = count * 9 / 10
	}
	// Those that are left out must be as much lighter than the heaviest as light rows are.
	if count == 0 || count < len(rows) && weights[rows[count]]*topWeight > weights[rows[0]]*heavyWeight {
		return nil
	}
	rows = rows[:count]
	slices.Sort(rows) // a feature's entries then ascend
	return rows
}

// extract sets U and D. Features for which there is no memory get no entries.
func (m *heavyRows) extract(s *subproblem, rows []uint32, curvature []float64) {
	m.s, m.scale, m.covered = s, make([]float64, len(s.features)), make([]bool, len(s.features))
	m.starts, m.capacitance = make([]int32, len(s.features)+1), make([][]float64, len(rows))
	place, roots, h := s.image, slices.Repeat([]float64{1}, len(rows)), s.curvature(0)
	clear(place)
	for at, i := range rows {
		place[i] = float64(at + 1)
		m.capacitance[at] = make([]float64, at+1)
		m.capacitance[at][at] = 1
		if h != nil {
			roots[at] = math.Sqrt(h[i])
		}
	}
	room := int((s.matrixMemory() - m.bytes()) / perHeavyValue / 2) // growing keeps two copies
	eachSparse(s, func(int) bool { return len(m.rows) < room }, func(j int, rows []uint32, values []float64) {
		// Entries are relative to the feature's norm, which keeps them within float32's range.
		first, scale, heavy := len(m.values), 1/math.Sqrt(curvature[j]), 0.0
		for k, i := range rows {
			if place[i] != 0 {
				at := int(place[i]) - 1
				value := values[k] * roots[at] * scale
				m.rows, m.values, heavy = append(m.rows, uint16(at)), append(m.values, float32(value)), heavy+value*value
			}
		}
		light := max(1-heavy, leastLight)
		for k := first; k < len(m.values); k++ {
			m.values[k] *= float32(1 / math.Sqrt(light))
		}
		m.scale[j] = 1 / math.Sqrt(light*curvature[j])
		m.starts[j+1] = int32(len(m.rows))
	})
	for j := range s.features { // those that were skipped
		m.starts[j+1] = max(m.starts[j+1], m.starts[j])
	}
}

func (m *heavyRows) feature(j int) ([]uint16, []float32) {
	return m.rows[m.starts[j]:m.starts[j+1]], m.values[m.starts[j]:m.starts[j+1]]
}

// renew makes C that of the movable features, and factorises it.
func (m *heavyRows) renew(ctx context.Context) {
	workers := team.Parts(m.s.Workers, factorCost(len(m.capacitance)))
	team.Run(workers, func(worker int) { // each owns some rows of C
		for j, covered := range m.covered {
			if covered == m.wants(j) {
				continue
			}
			rows, values := m.feature(j)
			for k, i := range rows {
				if int(i)%workers == worker {
					a := float64(values[k])
					if covered {
						a = -a
					}
					kernel.AddAt(m.capacitance[i], a, rows[:k+1], values)
				}
			}
		}
	})
	for j := range m.covered {
		m.covered[j] = m.wants(j)
	}
	m.factor.truncate(0)
	for _, row := range m.capacitance {
		copy(m.factor.grow(), row)
	}
	if !m.factor.factorise(ctx, 0, 0, m.s.Workers) {
		m.factor.truncate(0)
	}
	m.age = 0
}

// direct replaces the diagonal step d for the covered features.
func (m *heavyRows) direct(d []float64) {
	s := m.s
	parts := team.Parts(s.Workers, float64(len(m.rows))/2)
	eachCovered := func(visit func(part, j int)) {
		team.Run(parts, func(part int) {
			from, to := team.Share(part, parts, len(m.covered))
			for j := from; j < to; j++ {
				if m.covered[j] && s.movable(j) {
					visit(part, j)
				}
			}
		})
	}
	m.sums = kernel.Resize(m.sums, parts)
	for part := range m.sums {
		m.sums[part] = kernel.Zeroed(m.sums[part], m.factor.order())
	}
	eachCovered(func(part, j int) {
		rows, values := m.feature(j)
		kernel.AddAt(m.sums[part], s.slope[j]*m.scale[j], rows, values)
	})
	sum := m.sums[0]
	for _, part := range m.sums[1:] {
		kernel.Axpy(1, part, sum)
	}
	m.factor.forward(sum, s.Workers)
	m.factor.backward(sum, 0, s.Workers)
	eachCovered(func(_, j int) {
		rows, values := m.feature(j)
		d[j] = (s.slope[j]*m.scale[j] - kernel.DotAt(sum, rows, values)) * m.scale[j]
	})
}
