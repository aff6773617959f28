package rules

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A refined region is the intersection of the domes of the iteratively refined
// dome test (Algorithm 2): each plane with its own ball and with every earlier
// one. Ball k+1 is the circumsphere of ball k cut by plane k.
type refined struct {
	vectors [][]float64 // the first centre, and the normals
	radii   []float64
	psi     [][]float64 // psi[k][j] is the depth of plane k in ball j ≤ k
	last    Ball
}

func newRefined(b Ball) *refined { return &refined{vectors: [][]float64{b.Centre}, last: b} }

// refine adds a plane, and reports whether it made the last ball smaller.
func (r *refined) refine(h HalfSpace) bool {
	if h.depth(r.last) <= 0 {
		return false
	}
	r.radii = append(r.radii, r.last.Radius)
	height, size := kernel.Dot(h.Normal, r.vectors[0]), kernel.Norm(r.vectors[0])
	psi := make([]float64, len(r.radii))
	for j, radius := range r.radii {
		psi[j] = depth(height, h.Offset, radius, size)
		if j < len(r.psi) {
			height -= r.psi[j][j] * radius * kernel.Dot(h.Normal, r.vectors[j+1]) // (35)
		}
	}
	r.vectors, r.psi = append(r.vectors, h.Normal), append(r.psi, psi)
	psi[len(psi)-1] = max(psi[len(psi)-1], 0)
	r.last = dome{r.last, h.Normal, psi[len(psi)-1]}.Enclosure()
	return true
}

func (r *refined) Vectors() [][]float64 { return r.vectors }
func (r *refined) Enclosure() Ball      { return r.last }

// Bound is the least of the domes' bounds, and so may exceed the maximum over
// their intersection.
func (r *refined) Bound(products []float64, norm float64) float64 {
	if len(r.radii) == 0 {
		return r.last.Bound(products, norm)
	}
	centre, bound := products[0], math.Inf(1)
	for j, radius := range r.radii {
		for k := j; k < len(r.psi); k++ {
			bound = min(bound, centre+radius*domeMaximum(r.psi[k][j], products[k+1], norm))
		}
		centre -= r.psi[j][j] * radius * products[j+1]
	}
	return bound
}
