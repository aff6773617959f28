package rules

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A HalfSpace is {θ : Normalᵀθ ≤ Offset}, with a unit Normal. The zero
// HalfSpace stands for all of space.
type HalfSpace struct {
	Normal []float64
	Offset float64
}

// NewHalfSpace returns {θ : vᵀθ ≤ c}, and keeps v.
func NewHalfSpace(v []float64, c float64) HalfSpace {
	norm := kernel.Norm(v)
	if !(norm > 0) || math.IsInf(norm, 0) {
		return HalfSpace{}
	}
	kernel.Scale(1/norm, v)
	return HalfSpace{v, c / norm}
}

// depth returns ψ, (24): how far beyond the plane the ball's centre lies, in
// radii, rounded down. It is −1 if the plane cuts nothing off.
func (h HalfSpace) depth(b Ball) float64 {
	if h.Normal == nil || !(b.Radius > 0) || math.IsInf(b.Radius, 0) {
		return -1
	}
	return depth(kernel.Dot(h.Normal, b.Centre), h.Offset, b.Radius, kernel.Norm(b.Centre))
}

func depth(height, offset, radius, size float64) float64 {
	return max(-1, min(1, (height-offset-roundoff*size)/radius))
}

// A dome is a ball cut by a half-space.
type dome struct {
	ball   Ball
	normal []float64
	psi    float64
}

// Cut returns the part of the ball that lies in the half-space.
func (b Ball) Cut(h HalfSpace) Region {
	if psi := h.depth(b); psi > -1 {
		return dome{b, h.Normal, psi}
	}
	return b
}

func (d dome) Vectors() [][]float64 { return [][]float64{d.ball.Centre, d.normal} }

func (d dome) Bound(products []float64, norm float64) float64 {
	return products[0] + d.ball.Radius*domeMaximum(d.psi, products[1], norm)
}

// domeMaximum returns M₁/r, (27): the maximum of bᵀz for ‖z‖ ≤ 1 and nᵀz ≤ −ψ,
// where t = nᵀb.
func domeMaximum(psi, t, norm float64) float64 {
	if t < -psi*norm {
		return norm
	}
	return min(norm, -psi*t+otherSide(norm, t)*otherSide(1, psi))
}

// Enclosure returns the circumsphere, (25) and (26).
func (d dome) Enclosure() Ball {
	if d.psi <= 0 {
		return d.ball
	}
	return Ball{combine(1, d.ball.Centre, -d.psi*d.ball.Radius, d.normal), d.ball.Radius * otherSide(1, d.psi)}
}
