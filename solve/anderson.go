package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

const andersonDepth = 6

// An anderson extrapolates the iterates of coordinate descent towards their
// limit (Bertrand and Massias, 2021).
type anderson struct {
	iterates       [andersonDepth + 1][]float64
	count          int
	guess, scratch []float64
	factor         cholesky
}

func (a *anderson) reset(w []float64) {
	a.count = 0
	a.next(w)
}

// next records an iterate. Once there are enough, it returns the affine
// combination of them whose combined step is shortest, or else nil.
func (a *anderson) next(w []float64) []float64 {
	a.iterates[a.count] = append(a.iterates[a.count][:0], w...)
	if a.count++; a.count <= andersonDepth {
		return nil
	}
	steps := a.iterates[:andersonDepth] // each becomes minus the step that follows it
	for i := range steps {
		kernel.Axpy(-1, a.iterates[i+1], steps[i])
	}
	a.factor.reset(andersonDepth, a.factor.entries)
	var mix [andersonDepth]float64
	for i := range steps {
		for j := range i + 1 {
			a.factor.row(i)[j] = kernel.Dot(steps[i], steps[j])
		}
		mix[i] = 1
	}
	ok := a.factor.factorise(context.Background(), 1e-10)
	a.factor.solve(mix[:])
	total := kernel.Sum(mix[:])
	// Σ mix[i]·iterate[i+1], written from the last iterate backwards.
	a.guess = append(a.guess[:0], w...)
	for i, share := 1, 0.0; i < andersonDepth; i++ {
		share += mix[i-1] / total
		kernel.Axpy(share, steps[i], a.guess)
	}
	if a.reset(w); !ok || math.IsNaN(kernel.Sum(a.guess)*0) {
		return nil
	}
	for i, v := range w {
		if v == 0 {
			a.guess[i] = 0
		}
	}
	return a.guess
}
