package dass

import (
	"math"
	"slices"
)

// A layout says which features form each block, and how each is penalised.
// Without groups, block j is feature j.
type layout struct {
	features int
	groupOf  []int
	starts   []int32 // of each group in members
	members  []int32
	weights  []float64
	factors  []float64
	tau      float64
	free     []int // the unpenalised features
}

func newLayout(m *Model, features int) *layout {
	l := &layout{features: features, groupOf: m.Groups, factors: m.PenaltyFactors, weights: m.GroupWeights, tau: m.Tau}
	if m.Groups != nil {
		groups := slices.Max(m.Groups) + 1
		l.starts, l.members = make([]int32, groups+2), make([]int32, features)
		for _, g := range m.Groups {
			l.starts[g+2]++
		}
		for g := range groups {
			if m.GroupWeights == nil {
				l.weights = append(l.weights, math.Sqrt(float64(l.starts[g+2])))
			}
			l.starts[g+2] += l.starts[g+1]
		}
		for j, g := range m.Groups {
			l.members[l.starts[g+1]] = int32(j)
			l.starts[g+1]++
		}
	}
	for j := 0; j < features && (l.factors != nil || m.GroupWeights != nil); j++ {
		if l.factor(j) == 0 {
			l.free = append(l.free, j)
		}
	}
	return l
}

// bytes includes the caller's groups and factors, which stay in memory too.
func (l *layout) bytes() int64 {
	return int64(8*(len(l.groupOf)+len(l.factors)+len(l.weights)+len(l.free)) + 4*(len(l.starts)+len(l.members)))
}

func (l *layout) grouped() bool { return l.groupOf != nil }

func (l *layout) blocks() int {
	if l.grouped() {
		return len(l.weights)
	}
	return l.features
}

func (l *layout) blockOf(feature int) int {
	if l.grouped() {
		return l.groupOf[feature]
	}
	return feature
}

func (l *layout) size(block int) int {
	if l.grouped() {
		return int(l.starts[block+1] - l.starts[block])
	}
	return 1
}

func (l *layout) appendMembers(features []int, block int) []int {
	if !l.grouped() {
		return append(features, block)
	}
	for _, j := range l.members[l.starts[block]:l.starts[block+1]] {
		features = append(features, int(j))
	}
	return features
}

// weight returns γ. A group that is not penalised has only free features, so
// any positive weight serves for its empty block.
func (l *layout) weight(block int) float64 {
	if l.grouped() && (l.weights[block] > 0 || l.tau > 0) {
		return l.weights[block]
	}
	return 1
}

// factor returns the multiplier of a feature's penalty.
func (l *layout) factor(feature int) float64 {
	switch {
	case l.grouped() && l.tau == 0 && l.weights[l.groupOf[feature]] == 0:
		return 0
	case l.factors != nil:
		return l.factors[feature]
	}
	return 1
}
