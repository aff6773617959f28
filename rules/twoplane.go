package rules

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A wedge is a ball cut by two half-spaces: the region of the two-hyperplane test.
type wedge struct {
	first, second dome
	tau           float64 // the product of the normals
}

// CutTwice returns the part of the ball that lies in both half-spaces.
func (b Ball) CutTwice(h1, h2 HalfSpace) Region {
	first, cuts := b.Cut(h1).(dome)
	if !cuts {
		return b.Cut(h2)
	}
	second, cuts := b.Cut(h2).(dome)
	if !cuts {
		return first
	}
	return wedge{first, second, kernel.Dot(h1.Normal, h2.Normal)}
}

func (w wedge) Vectors() [][]float64 { return append(w.first.Vectors(), w.second.normal) }

func (w wedge) Enclosure() Ball {
	if w.second.psi > w.first.psi {
		return w.second.Enclosure()
	}
	return w.first.Enclosure()
}

// Bound equals (38), but comes from the Lagrange dual: for any μ ≥ 0,
//
//	max bᵀz ≤ ‖b − μ₁n₁ − μ₂n₂‖ − μ₁ψ₁ − μ₂ψ₂.
//
// The two domes are the best μ with a zero in it, and the rest is the best μ
// without. So a μ spoilt by nearly parallel planes is weaker, and still safe.
func (w wedge) Bound(products []float64, norm float64) float64 {
	t1, t2, psi1, psi2, tau := products[1], products[2], w.first.psi, w.second.psi, w.tau
	reach := min(domeMaximum(psi1, t1, norm), domeMaximum(psi2, t2, norm))
	det := 1 - tau*tau
	a1, a2 := (psi1-tau*psi2)/det, (psi2-tau*psi1)/det
	c1, c2 := (t1-tau*t2)/det, (t2-tau*t1)/det
	if rim := 1 - a1*psi1 - a2*psi2; det > 0 && rim > 0 {
		nu := math.Sqrt(max(0, norm*norm-c1*t1-c2*t2) / rim)
		mu1, mu2 := max(0, c1+nu*a1), max(0, c2+nu*a2)
		squares := norm*norm + mu1*(mu1-2*t1) + mu2*(mu2-2*t2) + 2*mu1*mu2*tau
		size := norm + mu1 + mu2
		if both := math.Sqrt(max(0, squares)+roundoff*size*size) - mu1*psi1 - mu2*psi2; both < reach {
			reach = both
		}
	}
	return products[0] + w.first.ball.Radius*reach
}
