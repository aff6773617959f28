package workset

import (
	"math"
	"slices"
)

// A Layout says which features form each block, and how each is penalised.
// Without groups, block j is feature j.
type Layout struct {
	Features int
	// GroupOf is nil without groups.
	GroupOf []int
	// Free lists the unpenalised features.
	Free []int

	starts  []int32 // of each group in members
	members []int32
	weights []float64
	factors []float64
	tau     float64
}

// NewLayout takes the fields of a dass.Model that bear these names.
func NewLayout(features int, groups []int, groupWeights, penaltyFactors []float64, tau float64) *Layout {
	l := &Layout{Features: features, GroupOf: groups, factors: penaltyFactors, weights: groupWeights, tau: tau}
	if groups != nil {
		l.sortMembers()
	}
	for g := 0; groups != nil && groupWeights == nil && g < l.Blocks(); g++ {
		l.weights = append(l.weights, math.Sqrt(float64(l.Size(g))))
	}
	for j := 0; j < features && (penaltyFactors != nil || groupWeights != nil); j++ {
		if l.Factor(j) == 0 {
			l.Free = append(l.Free, j)
		}
	}
	return l
}

// sortMembers lists the features by group, with a counting sort.
func (l *Layout) sortMembers() {
	groups := slices.Max(l.GroupOf) + 1
	l.starts, l.members = make([]int32, groups+2), make([]int32, l.Features)
	for _, g := range l.GroupOf {
		l.starts[g+2]++
	}
	for g := range groups {
		l.starts[g+2] += l.starts[g+1]
	}
	for j, g := range l.GroupOf {
		l.members[l.starts[g+1]] = int32(j)
		l.starts[g+1]++
	}
	l.starts = l.starts[:groups+1]
}

// A Shape is what a memory plan must know of a Layout.
type Shape struct {
	Features, Blocks int
	// Largest counts the features of the largest block, and Free the unpenalised ones.
	Largest, Free int
	// Factors reports that there are penalty factors.
	Grouped, Factors bool
}

// Shape describes the layout.
func (l *Layout) Shape() Shape {
	s := Shape{Features: l.Features, Blocks: l.Blocks(), Largest: 1, Free: len(l.Free), Grouped: l.Grouped(), Factors: l.factors != nil}
	for g := 0; s.Grouped && g < s.Blocks; g++ {
		s.Largest = max(s.Largest, l.Size(g))
	}
	return s
}

// Bytes returns the memory of a Layout, with the caller's groups and factors.
func (s Shape) Bytes() int64 {
	bytes := 8 * s.Free
	if s.Grouped {
		bytes += (8 + 4) * (s.Features + s.Blocks + 1) // a number or weight, and an index
	}
	if s.Factors {
		bytes += 8 * s.Features
	}
	return int64(bytes)
}

// Grouped reports whether there are groups.
func (l *Layout) Grouped() bool { return l.GroupOf != nil }

// Blocks returns the number of blocks.
func (l *Layout) Blocks() int {
	if l.Grouped() {
		return len(l.starts) - 1
	}
	return l.Features
}

// BlockOf returns a feature's block.
func (l *Layout) BlockOf(feature int) int {
	if l.Grouped() {
		return l.GroupOf[feature]
	}
	return feature
}

// Size returns the number of features in a block.
func (l *Layout) Size(block int) int {
	if l.Grouped() {
		return int(l.starts[block+1] - l.starts[block])
	}
	return 1
}

// AppendMembers appends a block's features.
func (l *Layout) AppendMembers(features []int, block int) []int {
	if !l.Grouped() {
		return append(features, block)
	}
	for _, j := range l.members[l.starts[block]:l.starts[block+1]] {
		features = append(features, int(j))
	}
	return features
}

// Weight returns γ. A group that is not penalised has only free features, so
// any positive weight serves for its empty block.
func (l *Layout) Weight(block int) float64 {
	if l.Grouped() && (l.weights[block] > 0 || l.tau > 0) {
		return l.weights[block]
	}
	return 1
}

// Factor returns the multiplier of a feature's penalty.
func (l *Layout) Factor(feature int) float64 {
	switch {
	case l.Grouped() && l.tau == 0 && l.weights[l.GroupOf[feature]] == 0:
		return 0
	case l.factors != nil:
		return l.factors[feature]
	}
	return 1
}
