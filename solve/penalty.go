package solve

import (
	"math"

	"github.com/dass-lasso/dass/internal/penalty"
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
	// Limits, if not nil, take the place of NonNeg. Unless each is 0 or infinite, τ must be 1.
	Limits *Limits
}

// Limits keep the dictionary's coefficients, in its own units, between Lower ≤ 0 and Upper ≥ 0.
// Each is empty for no limit, or has one for all features, or one for each by its Number.
type Limits struct{ Lower, Upper []float64 }

// Value returns the mathematics of the penalty.
//
// Deprecated: It serves only dass's own packages. Use the other methods.
func (p *Penalty) Value() *penalty.Penalty {
	value := &penalty.Penalty{Tau: p.Tau, Ungrouped: p.Ungrouped}
	if p.Limits != nil {
		value.Constraint = (*penalty.Limits)(p.Limits)
	} else if p.NonNeg {
		value.Constraint = penalty.NonNegative{}
	}
	return value
}

// Size returns the norm of one feature's products or coefficients that counts
// against the penalty: under NonNeg, that of their positive part. If Ungrouped, it is
// the largest, which is the dual of the ℓ1 norm. It knows no feature, and so no Limits.
func (p *Penalty) Size(x []float64) float64 {
	in := penalty.Line
	if p.NonNeg {
		in.Lower = 0
	}
	return p.Value().Size(x, in)
}

// DualNorm returns the dual of Ω for a block whose features' products have these
// sizes, which it reorders.
func (p *Penalty) DualNorm(sizes []float64, weight float64) float64 {
	return p.Value().DualNorm(sizes, weight)
}

// Rejects reports whether a block is zero at the optimum, given that the optimal
// dual point is within radius of one whose products with the block's features
// have these sizes. Feasible points have a DualNorm of at most level, and norm
// bounds the block's spectral norm. This is the group-level test.
func (p *Penalty) Rejects(sizes []float64, weight, norm, radius, level float64) bool {
	return p.Value().Rejects(sizes, weight, norm, radius, level)
}

// RejectsFeature is the feature-level test that goes with Rejects.
func (p *Penalty) RejectsFeature(size, norm, radius, level float64) bool {
	return p.Value().RejectsFeature(size, norm, radius, level)
}

// A Strength is the two multiples of the penalty that follow from λ.
type Strength struct {
	// Level is λα, and Ridge λ(1−α).
	Level, Ridge float64
}

// StrengthAt returns the Strength at a λ.
func (p *Penalty) StrengthAt(lambda float64) Strength {
	return Strength{Level: lambda * p.L1Ratio, Ridge: lambda * (1 - p.L1Ratio)}
}

// OnlyRidge reports that the penalty is smooth, so that every residual is a dual point. A
// block's score is then √(2λ × its part of the gap), and stands in for its dual norm.
func (s Strength) OnlyRidge() bool { return s.Level == 0 && s.Ridge > 0 }

// Join returns the score of two sets of blocks together: the larger, or for ridge the
// root of the sum of squares.
func (s Strength) Join(a, b float64) float64 {
	if s.OnlyRidge() {
		return math.Hypot(a, b)
	}
	return max(a, b)
}

// ScoreAt returns the dual norm of a block's Corr, less the ridge's pull. The elastic
// net is a lasso with √(λ(1−α)ρ)·I appended to the features' rows.
func (p *Penalty) ScoreAt(b *Block, s Strength) float64 {
	g := p.at(s)
	return g.score(b)
}

func (p *Penalty) at(s Strength) regulariser { return regulariser{*p.Value(), s} }

// A regulariser is a penalty at one Strength, as it applies to features.
type regulariser struct {
	penalty.Penalty
	Strength
}

func (g *regulariser) interval(f *Feature) penalty.Interval { return g.Interval(f.Number, f.Unit) }

// ridge returns λ(1−α)ρ.
func (g *regulariser) ridge(f *Feature) float64 { return g.Ridge * f.Ridge }

// size returns that of a feature's Corr.
func (g *regulariser) size(f *Feature) float64 { return g.Size(f.Corr, g.interval(f)) }

// smallBlock is how many features' sizes fit on the stack.
const smallBlock = 16

// score is Penalty.ScoreAt.
func (g *regulariser) score(b *Block) float64 {
	if f := b.Features; len(f) == 1 && g.Ridge == 0 && g.Constraint == nil { // the commonest case, by a shorter way
		return g.Size(f[0].Corr, penalty.Line) / (g.Tau + (1-g.Tau)*b.Weight)
	}
	if g.OnlyRidge() {
		return g.ridgeScore(b)
	}
	sizes, buf := make([]float64, 0, smallBlock), make([]float64, 0, smallBlock)
	for j := range b.Features {
		var size float64
		if f := &b.Features[j]; !f.screened {
			buf, _ = g.gradient(buf, f)
			size = g.Size(buf, g.interval(f))
		}
		sizes = append(sizes, size)
	}
	return g.DualNorm(sizes, b.Weight)
}

// gradient returns a feature's Corr in buf, less the ridge's pull and what its interval
// absorbs, with the charge for the latter.
func (g *regulariser) gradient(buf []float64, f *Feature) (_ []float64, charge float64) {
	buf = buf[:0]
	for k, c := range f.Corr {
		buf = append(buf, c-g.ridge(f)*f.Coef[k])
	}
	return buf, g.Absorb(buf, f.Coef, g.interval(f), g.Level)
}

// ridgeScore returns √(2λ × the block's part of the gap).
func (g *regulariser) ridgeScore(b *Block) float64 {
	var sum float64
	for j := range b.Features {
		f := &b.Features[j]
		for k := 0; f.Ridge > 0 && k < len(f.Corr); k++ {
			sum += penalty.RidgeGap(f.Coef[k], f.Corr[k], g.ridge(f), g.interval(f)) / f.Ridge
		}
	}
	return math.Sqrt(sum)
}
