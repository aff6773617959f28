package fit

import "math"

// Lambdas say which values of λ are wanted. The last is given in exactly one way.
type Lambdas struct {
	Ratio, Lambda, PerSample float64
	// Given, if not nil, has all of a path's, descending. Otherwise it has so many Points.
	Given  []float64
	Points int
	Linear bool
}

// A Grid is a path's values of λ, from λmax down to the last. They are computed as
// they are wanted, since every target in flight has its own.
type Grid struct {
	Lambdas
	Max, Last float64
}

func (l Lambdas) grid(lambdaMax float64, rows int) Grid {
	if l.Given != nil {
		return Grid{l, lambdaMax, l.Given[len(l.Given)-1]}
	}
	return Grid{l, lambdaMax, l.Ratio*lambdaMax + l.Lambda + l.PerSample*float64(rows)}
}

// At returns the i-th λ.
func (g Grid) At(i int) float64 {
	if g.Given != nil {
		return g.Given[i]
	}
	if i == g.Points-1 || !(g.Last < g.Max) {
		return g.Last
	}
	t := float64(i) / float64(g.Points-1)
	if g.Linear {
		return g.Max + t*(g.Last-g.Max)
	}
	return g.Max * math.Pow(g.Last/g.Max, t)
}
