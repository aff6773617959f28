package solve

import (
	"math"
	"slices"
)

// A Penalty is the part of a Model that is multiplied by λ.
type Penalty struct {
	// L1Ratio is α, and Tau is τ, both in [0, 1]. τ is 1 without groups.
	L1Ratio, Tau float64
	// NonNeg constrains every coefficient of the dictionary to be at least 0.
	NonNeg bool
	// Ungrouped takes the ℓ1 norm of a feature's coefficients in place of the Euclidean
	// one, so that each output has a support of its own.
	Ungrouped bool
}

// Size returns the norm of one feature's products or coefficients that counts
// against the penalty: under NonNeg, that of their positive part. If Ungrouped, it is
// the largest, which is the dual of the ℓ1 norm.
func (p *Penalty) Size(x []float64) float64 {
	if len(x) == 1 {
		if p.NonNeg && x[0] < 0 {
			return 0
		}
		return math.Abs(x[0])
	}
	var squares, largest float64
	for _, v := range x {
		if v > 0 || !p.NonNeg {
			squares, largest = squares+v*v, max(largest, math.Abs(v))
		}
	}
	if p.Ungrouped {
		return largest
	}
	return math.Sqrt(squares)
}

// ownNorm returns the penalty's norm of one feature's coefficients, given their Euclidean one.
func (p *Penalty) ownNorm(w []float64, euclidean float64) (sum float64) {
	if !p.Ungrouped {
		return euclidean
	}
	for _, v := range w {
		sum += math.Abs(v)
	}
	return sum
}

// tied returns how many of a feature's coefficients are zero or not together.
func (p *Penalty) tied(outputs int) int {
	if p.Ungrouped {
		return 1
	}
	return outputs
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

// prox replaces x, the coefficients of a block's features one after another, by
// the minimiser of ½‖w − x‖² + level·Ω(w).
func (p *Penalty) prox(x []float64, outputs int, weight, level float64) {
	if p.NonNeg {
		for i, v := range x {
			x[i] = max(v, 0)
		}
	}
	if p.Tau > 0 {
		for part := range slices.Chunk(x, p.tied(outputs)) {
			shrink(part, level*p.Tau)
		}
	}
	if p.Tau < 1 {
		shrink(x, level*(1-p.Tau)*weight)
	}
}

// shrink shortens x by length, or to zero.
func shrink(x []float64, length float64) {
	if len(x) == 1 {
		switch {
		case x[0] > length:
			x[0] -= length
		case x[0] < -length:
			x[0] += length
		default:
			x[0] = 0
		}
		return
	}
	var squares float64
	for _, v := range x {
		squares += v * v
	}
	if squares <= length*length {
		clear(x)
		return
	}
	factor := 1 - length/math.Sqrt(squares)
	for i := range x {
		x[i] *= factor
	}
}
