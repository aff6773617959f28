package loss

import (
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// What the losses for labels share.

const (
	// leastCurvature keeps Newton's steps finite where a row is fitted perfectly.
	leastCurvature = 1e-14
	// leastProbability is glmnet's floor, which keeps one confident mistake from
	// making a held-out deviance infinite.
	leastProbability = 1e-5
	// nearOne is how near 1 a scale must be for a slack to need no logarithm. That
	// overstates it by about this share.
	nearOne = 1e-3
	// tiny stands in for 0 under a logarithm or as a divisor.
	tiny = 1e-300
)

// relativeEntropy returns KL(q‖p) for q = t·p + (1−t)·y, where wrong is the
// probability that p gives to the classes other than y.
func relativeEntropy(wrong, t, logT float64) float64 {
	right := max(1-wrong, tiny)
	if short := 1 - t; short < nearOne*right { // its bound by the second derivative is tight
		return short * short * wrong / (2 * t * right)
	}
	return t*wrong*logT + (1-t*wrong)*math.Log1p((1-t)*wrong/right)
}

func softmax(z []float64) []float64 {
	p, top := make([]float64, len(z)), slices.Max(z)
	for k := range p {
		p[k] = math.Exp(z[k] - top)
	}
	kernel.Scale(1/kernel.Sum(p), p)
	return p
}

// classMeasures returns the measures that compare a row's probabilities with its class.
func classMeasures(probabilities func(z []float64) []float64) []Measure {
	compared := func(score func(y, p []float64) float64) rowScore {
		return func(y, z []float64) float64 {
			if len(y) == 1 { // the number of one of two classes
				y = []float64{1 - y[0], y[0]}
			}
			return score(y, probabilities(z))
		}
	}
	return []Measure{
		deviance.byRow(compared(classDeviance)), class.byRow(compared(misclassified)),
		mse.byRow(compared(squaredError)), mae.byRow(compared(absoluteError)),
	}
}

func classDeviance(y, p []float64) float64 {
	return -2 * math.Log(min(max(kernel.Dot(y, p), leastProbability), 1-leastProbability))
}

// misclassified takes the first of classes that are equally likely.
func misclassified(y, p []float64) float64 { return 1 - y[slices.Index(p, slices.Max(p))] }
