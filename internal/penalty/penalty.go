// Package penalty holds the mathematics of the penalty. For a block g of features, each with
// a row w_j of coefficients, that is
//
//	Ω(W) = τ·Σ_j ‖w_j‖ + (1−τ)·γ·‖W‖,
//
// or infinity if a coefficient is outside its interval. The solvers, the certifier and the
// rules ask a Penalty, and never which options made it.
package penalty

import (
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A Penalty is Ω.
type Penalty struct {
	Tau float64
	// Ungrouped takes the ℓ1 norm for ‖w_j‖, in place of the Euclidean one.
	Ungrouped bool
	// Constraint is nil if there is none. Unless it is Conic, Tau must be 1.
	Constraint Constraint
}

// Interval returns that of a feature whose coefficients are counted in this unit. A negative
// number stands for one that is not of the dictionary.
func (p *Penalty) Interval(feature int, unit float64) Interval {
	if p.Constraint == nil || feature < 0 {
		return Line
	}
	in := p.Constraint.Interval(feature)
	if unit > 0 {
		in.Lower, in.Upper = in.Lower/unit, in.Upper/unit
	}
	return in
}

// Conic reports that the penalty grows in proportion along any ray that it allows.
func (p *Penalty) Conic() bool { return p.Constraint == nil || p.Constraint.Conic() }

// Tied returns how many of a feature's coefficients are zero or not together.
func (p *Penalty) Tied(outputs int) int {
	if p.Ungrouped {
		return 1
	}
	return outputs
}

// Own returns ‖w_j‖ for one feature's coefficients, given their Euclidean norm.
func (p *Penalty) Own(w []float64, euclidean float64) (sum float64) {
	if !p.Ungrouped {
		return euclidean
	}
	for _, v := range w {
		sum += math.Abs(v)
	}
	return sum
}

// Value returns Ω, given Σ‖w_j‖, ‖W‖² and γ.
func (p *Penalty) Value(own, squares, weight float64) float64 {
	if p.Tau == 1 {
		return own
	}
	return p.Tau*own + (1-p.Tau)*weight*math.Sqrt(squares)
}

// Prox replaces x, the coefficients of a block's features one after another, by the
// minimiser of ½‖w − x‖² + level·Ω(w). The features have these intervals.
func (p *Penalty) Prox(x []float64, intervals []Interval, weight, level float64) {
	outputs := len(x) / len(intervals)
	for j, in := range intervals {
		for part := range slices.Chunk(x[j*outputs:(j+1)*outputs], p.Tied(outputs)) {
			shrinkWithin(part, in, level*p.Tau)
		}
	}
	if p.Tau < 1 {
		Shrink(x, level*(1-p.Tau)*weight)
	}
}

// bisections leave less than a rounding error of a share.
const bisections = 54

// shrinkWithin is Shrink within an interval. The result is w = Clamp(s·x), for the share s
// with s·(‖w‖ + length) = ‖w‖.
func shrinkWithin(x []float64, in Interval, length float64) {
	beyond := false
	for k, v := range x {
		if in.Stops(0, v) {
			x[k] = 0
		}
		beyond = beyond || !in.Contains(x[k])
	}
	if !beyond || len(x) == 1 || kernel.Norm(x) <= length {
		Shrink(x, length)
		x[0] = in.Clamp(x[0])
		return
	}
	low, high := 0.0, 1.0
	for range bisections {
		share, size := (low+high)/2, 0.0
		for _, v := range x {
			size = math.Hypot(size, in.Clamp(share*v))
		}
		if share*(size+length) < size {
			low = share
		} else {
			high = share
		}
	}
	for k, v := range x {
		x[k] = in.Clamp(high * v)
	}
}

// Shrink shortens x by length, or to zero.
func Shrink(x []float64, length float64) {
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
