package solve

import (
	"math"
	"math/bits"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/team"
)

// neighbours is the preconditioner for features that are correlated mostly with those next
// to them, and cheap to compare, as genotypes are.
//
// It regresses each active feature on the few before it, and takes what is
// left of each as uncorrelated. That gives a sparse factor L of the inverse,
//
//	D^−½ LᵀL D^−½,
//
// where D is the diagonal (Vecchia 1988; Kolotilina and Yeremin 1993). The correlations are
// unweighted: the rows' weights and curvatures change them little.
type neighbours struct {
	s    *subproblem
	rows []neighbourRow
	// scaled is D^−½ times the slope.
	scaled []float64
}

// reach is how many features before it each is compared with. More gain few steps.
const reach = 8

// A neighbourRow belongs to one feature. Its k-th entries are for the feature k+1 before it.
type neighbourRow struct {
	cosines, weights [reach]float32
	// used has a bit for each of those that was regressed on, and own is L's diagonal.
	used uint16
	own  float32
}

// perNeighbourRow is a row and its part of scaled.
const perNeighbourRow = 8*reach + 16

func (m *neighbours) release() { m.s = nil }

func (m *neighbours) bytes() int64 { return perNeighbourRow * int64(cap(m.rows)) }

// buy measures the correlations, which costs about a step, and reports whether it could.
func (m *neighbours) buy(diagonal *diagonal, rival *factor) bool {
	s := diagonal.s
	if m.s != nil {
		return true
	}
	needed := perNeighbourRow*int64(len(s.w)) + int64(len(s.cuts)-1)*(reach+1)*kernel.PlanesBytes(s.Rows)
	if !s.offers(kernel.HasPlanes) || s.curved || needed > s.matrixMemory() {
		return false
	}
	if needed+rival.bytes() > s.matrixMemory() {
		rival.release()
	}
	m.s, m.rows = s, kernel.Zeroed(m.rows, len(s.w))
	team.Run(len(s.cuts)-1, func(run int) { m.measure(s.cuts[run], s.cuts[run+1], diagonal.curvature) })
	return true
}

// measure sets the cosines of some rows. A ridge is part of the curvature, and lowers them.
func (m *neighbours) measure(from, to int, curvature []float64) {
	s := m.s
	var planes [reach + 1]kernel.Planes
	var shares [reach + 1]float64
	first := max(s.free, from-reach)
	for j := first; j < to; j++ {
		own := j % len(planes)
		shares[own] = 0
		if !kernel.HasPlanes(s.columns[j]) { // it was shifted
			continue
		}
		planes[own].Load(s.columns[j])
		shares[own] = math.Sqrt(max(0, 1-s.ridgeAt(j)/curvature[j]))
		for k := 0; j >= from && k < min(reach, j-first); k++ {
			if other := (j - 1 - k) % len(planes); shares[other] > 0 {
				m.rows[j].cosines[k] = float32(planes[own].Cosine(&planes[other], s.Intercept) * shares[own] * shares[other])
			}
		}
	}
}

// neighbourDamping is added to each feature's own correlation. It bounds the step along
// two that are the same.
const neighbourDamping = 0.005

// regress sets a row of L, from the Cholesky factor of the correlations among the features
// that it uses and, last, its own.
func (m *neighbours) regress(j int, used uint16) {
	var members [reach + 1]int
	count := 0
	for rest := used; rest != 0; count++ {
		k := bits.Len16(rest) - 1
		members[count], rest = j-1-k, rest&^(1<<k)
	}
	members[count] = j
	var factor [reach + 1][reach + 1]float64
	for a, feature := range members[:count+1] {
		row, square := &factor[a], 1+neighbourDamping
		for b, other := range members[:a] {
			entry := float64(m.rows[feature].cosines[feature-other-1])
			for c := range b {
				entry -= row[c] * factor[b][c]
			}
			row[b] = entry * factor[b][b]
			square -= row[b] * row[b]
		}
		row[a] = 1 / math.Sqrt(max(square, neighbourDamping)) // the inverse saves divisions
	}
	// The row is the last of the factor's inverse.
	var x [reach + 1]float64
	x[count] = 1
	own := &m.rows[j]
	own.used, own.weights = used, [reach]float32{}
	for a := count; a >= 0; a-- {
		x[a] *= factor[a][a]
		for b := range a {
			x[b] -= factor[a][b] * x[a]
		}
		if a < count {
			own.weights[j-1-members[a]] = float32(x[a])
		}
	}
	own.own = float32(x[count])
}

// direct corrects the diagonal's direction d among the variables that are not held.
func (m *neighbours) direct(d, inverse []float64) {
	s := m.s
	m.scaled = kernel.Resize(m.scaled, len(d))
	var before uint16 // which of the last features are not held
	for j := s.free; j < len(d); j++ {
		used := before & (1<<reach - 1)
		before <<= 1
		if s.held[j] {
			continue
		}
		before |= 1
		row := &m.rows[j]
		if row.own == 0 || row.used != used {
			m.regress(j, used)
		}
		m.scaled[j] = s.slope[j] * math.Sqrt(inverse[j])
		left := float64(row.own) * m.scaled[j]
		for rest := used; rest != 0; rest &= rest - 1 {
			k := bits.TrailingZeros16(rest)
			left += float64(row.weights[k]) * m.scaled[j-1-k]
		}
		d[j] = float64(row.own) * left
		for rest := used; rest != 0; rest &= rest - 1 {
			k := bits.TrailingZeros16(rest)
			d[j-1-k] += float64(row.weights[k]) * left
		}
	}
	for j := s.free; j < len(d); j++ {
		if !s.held[j] {
			d[j] *= math.Sqrt(inverse[j])
		}
	}
}
