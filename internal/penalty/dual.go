package penalty

import (
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// Size returns the dual of ‖w_j‖ for one feature's products, less those that its interval
// stops at zero.
func (p *Penalty) Size(c []float64, in Interval) float64 {
	if len(c) == 1 && !in.Stops(0, c[0]) { // the commonest case, by a shorter way
		return math.Abs(c[0])
	}
	var squares, largest float64
	for _, v := range c {
		if !in.Stops(0, v) {
			squares, largest = squares+v*v, max(largest, math.Abs(v))
		}
	}
	if p.Ungrouped {
		return largest
	}
	return math.Sqrt(squares)
}

// JoinSquares takes one more output's products into the squares of many features' sizes.
func (p *Penalty) JoinSquares(squares, products []float32) {
	for k, v := range products {
		if p.Ungrouped {
			squares[k] = max(squares[k], v*v)
		} else {
			squares[k] += v * v
		}
	}
}

// Absorb takes from a feature's products c what the ends of its interval bear: where w is at
// an end other than 0, the multiplier μ by which c exceeds the gradient of level·‖w‖. What is
// left must be within the level, as for any feature. It returns Σ μ·w, which the conjugate of
// the interval charges for that.
func (p *Penalty) Absorb(c, w []float64, in Interval, level float64) (charge float64) {
	for k, v := range w {
		if v == 0 || !in.Stops(v, c[k]) {
			continue
		}
		gradient := math.Copysign(level, v)
		if p.Tied(len(w)) > 1 {
			gradient = level * v / kernel.Norm(w)
		}
		if multiplier := c[k] - gradient; multiplier*v > 0 {
			c[k], charge = gradient, charge+multiplier*v
		}
	}
	return charge
}

// RidgeGap returns 2κ times the Fenchel–Young gap of ½κw² within an interval, at the product c.
// With b the best coefficient for c, that gap is (w − b)·(½κ(w + b) − c).
func RidgeGap(w, c, kappa float64, in Interval) float64 {
	best := min(max(c, kappa*in.Lower), kappa*in.Upper) // times κ
	distance := kappa*w - best
	return distance * (distance + 2*(best-c))
}

// DualNorm returns the dual of Ω for a block whose features' products have these
// sizes, which it reorders. That is the ν with Σ (size − ντ)₊² = (ν(1−τ)γ)², a
// multiple of Burdakov's ε-norm (Ndiaye et al., Gap Safe screening rules, §5).
func (p *Penalty) DualNorm(sizes []float64, weight float64) float64 {
	tau, rest := p.Tau, (1-p.Tau)*weight
	if len(sizes) == 1 {
		return sizes[0] / (tau + rest)
	}
	if len(sizes) == 0 {
		return 0
	}
	top := slices.Max(sizes)
	if rest == 0 || top == 0 {
		return top / (tau + rest)
	}
	if tau > 0 {
		slices.Sort(sizes)
	}
	// With the k largest above the threshold, ν is the smaller root of
	// (kτ² − rest²)ν² − 2τ·Σs·ν + Σs² = 0. Σs²·k − (Σs)² is kept as k·spread.
	var mean, spread, nu float64
	for k := 1; k <= len(sizes); k++ {
		s, count := sizes[len(sizes)-k]/top, float64(k)
		if k > 1 && tau > 0 && s <= nu*tau {
			break
		}
		step := s - mean
		mean += step / count
		spread += step * (s - mean)
		squares := spread + count*mean*mean
		nu = squares / (tau*count*mean + math.Sqrt(max(0, rest*rest*squares-tau*tau*count*spread)))
	}
	return nu * top
}

// Rejects reports whether a block is zero at the optimum, given that the optimal
// dual point is within radius of one whose products with the block's features
// have these sizes. Feasible points have a DualNorm of at most level, and norm
// bounds the block's spectral norm. This is the group-level test.
func (p *Penalty) Rejects(sizes []float64, weight, norm, radius, level float64) bool {
	level *= 1 - margin
	var excess, top float64
	for _, s := range sizes {
		if over := s - p.Tau*level; over > 0 {
			excess += over * over
		}
		top = max(top, s)
	}
	reach := math.Sqrt(excess) + radius*norm - max(0, p.Tau*level-top)
	return reach < (1-p.Tau)*weight*level
}

// RejectsFeature is the feature-level test that goes with Rejects.
func (p *Penalty) RejectsFeature(size, norm, radius, level float64) bool {
	return norm == 0 || size+radius*norm < p.Tau*level*(1-margin)
}

// margin keeps an active feature, which sits exactly on the threshold, from
// being rejected by rounding.
const margin = 1e-9
