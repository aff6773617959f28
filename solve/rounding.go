package solve

const (
	// epsilon is the largest relative error of one operation in float64.
	epsilon = 0x1p-53
	// objectiveNoise bounds the relative rounding error of the objective, whose sums
	// are pairwise.
	objectiveNoise = 512 * epsilon
	// A combination of features this close to zero is zero but for rounding, as when dummy
	// variables add up to the intercept.
	dependence = 1e-14
	// A solver gains if the gap has fallen to gapGain of what it was at the last gain,
	// or the objective by objectiveGain of the gap, and by more than its rounding.
	// Slower progress would take millions of checks to close the gap.
	gapGain, objectiveGain = 0.9, 1e-6
)

// gains reports whether an objective that has fallen so far, with this gap, is a gain.
func gains(objective, fallen, gap, gapBefore float64) bool {
	return fallen > max(objectiveNoise*objective, objectiveGain*gap) || gap < gapGain*gapBefore
}
