package solve

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Certificate bounds how far coefficients are from optimal.
type Certificate struct {
	// Objective is at most Gap above the minimum.
	Objective, Gap float64
	// Largest is the largest dual norm of any block's products with the residual. For
	// ridge, see Strength.OnlyRidge.
	Largest float64
	// Scale times the residual is the feasible dual point behind Gap.
	Scale float64
}

// Evaluate fits Free, recomputes the residual and every Corr from the
// coefficients, and returns the certificate over Blocks.
func (p *Problem) Evaluate() Certificate { return p.EvaluateContext(context.Background()) }

// EvaluateContext is Evaluate, but gives up fitting Free once ctx is done. The
// certificate is then true and useless.
func (p *Problem) EvaluateContext(ctx context.Context) Certificate {
	p.predict()
	return p.Certify(p.evaluate(ctx, p.Blocks))
}

// evaluate is Evaluate for a residual that is up to date, and returns the largest
// dual norm. The blocks must include all active ones.
func (p *Problem) evaluate(ctx context.Context, blocks []*Block) (largest float64) {
	p.fitFree(ctx)
	return p.CorrelateAll(blocks)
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

// ridgeScore sums the Fenchel–Young gaps ½κw² + c²/2κ − wc, for κ = λρ. Under NonNeg, c²
// is that of its positive part.
func (p *Penalty) ridgeScore(b *Block, lambda float64) float64 {
	var sum float64
	for j := range b.Features {
		f := &b.Features[j]
		for k := 0; f.Ridge > 0 && k < len(f.Corr); k++ {
			c, pull := f.Corr[k], lambda*f.Ridge*f.Coef[k]
			if p.NonNeg && c < 0 {
				sum += pull * (pull - 2*c) / f.Ridge
			} else {
				sum += (c - pull) * (c - pull) / f.Ridge
			}
		}
	}
	return math.Sqrt(sum)
}

// smallBlock is how many features' sizes fit on the stack.
const smallBlock = 16

// ScoreAt returns the dual norm of a block's Corr, less the ridge's pull. The elastic
// net is a lasso with √(λ(1−α)ρ)·I appended to the features' rows.
func (p *Penalty) ScoreAt(b *Block, s Strength) float64 {
	if len(b.Features) == 1 && s.Ridge == 0 { // the commonest case, by a shorter way
		return p.Size(b.Features[0].Corr) / (p.Tau + (1-p.Tau)*b.Weight)
	}
	if s.OnlyRidge() {
		return p.ridgeScore(b, s.Ridge)
	}
	sizes, gradient := make([]float64, 0, smallBlock), make([]float64, 0, smallBlock)
	for j := range b.Features {
		f := &b.Features[j]
		gradient = gradient[:0]
		for k := 0; !f.screened && k < len(f.Corr); k++ {
			gradient = append(gradient, f.Corr[k]-s.Ridge*f.Ridge*f.Coef[k])
		}
		sizes = append(sizes, p.Size(gradient))
	}
	return p.DualNorm(sizes, b.Weight)
}

// totals are the sums over the coefficients that a certificate needs.
type totals struct {
	penalty, squares float64 // ΣΩ_g and Σρ‖w‖²
	aligned          float64 // ⟨W, c⟩, for the products c
	// terms is Σ‖b‖·‖w‖, with the features as they are and not centred.
	terms float64
}

func (p *Problem) totals() (t totals) {
	addTerm := func(f *Feature, size float64) { t.terms += (f.Norm + math.Abs(f.Mean)*p.rootWeight) * size }
	for j := range p.Free {
		addTerm(&p.Free[j], norm(p.Free[j].Coef))
	}
	for _, b := range p.Blocks {
		var sum, squares float64
		for j := range b.Features {
			f := &b.Features[j]
			size := norm(f.Coef)
			if size == 0 {
				continue
			}
			sum, squares, t.squares = sum+p.ownNorm(f.Coef, size), squares+size*size, t.squares+f.Ridge*size*size
			for k, w := range f.Coef {
				t.aligned += w * f.Corr[k]
			}
			addTerm(f, size)
		}
		t.penalty += p.Tau * sum
		if p.Tau < 1 {
			t.penalty += (1 - p.Tau) * b.Weight * math.Sqrt(squares)
		}
	}
	return t
}

// Norm returns ΣΩ_g of the coefficients.
func (p *Problem) Norm() float64 { return p.totals().penalty }

// Certify returns the certificate of the last evaluation, over any set of
// blocks that includes Blocks and whose dual norms are at most largest.
//
// With t = min(1, λα/largest), products c and q = λ(1−α)Σρ‖w‖², the gap is a
// sum of terms that are never negative, so nothing large cancels:
//
//	[F(z) + F*(−tr) + t·zᵀr] + ½(1−t)²q + [λαΩ(W) − t(⟨W, c⟩ − q)]
func (p *Problem) Certify(largest float64) Certificate {
	return p.CertifyAt(p.StrengthAt(p.Lambda), largest)
}

// CertifyAt is Certify for the same coefficients under another Strength.
func (p *Problem) CertifyAt(s Strength, largest float64) Certificate {
	return p.certify(s, largest, math.Inf(1))
}

// certify may overstate a gap that is above enough in any case, to save time.
func (p *Problem) certify(s Strength, largest, enough float64) Certificate {
	t := p.totals()
	penalty, ridge := s.Level*t.penalty, s.Ridge*t.squares
	c := Certificate{Objective: p.value + penalty + ridge/2, Largest: largest, Scale: 1}
	if math.IsInf(p.unfitted, 1) || math.IsNaN(largest) {
		c.Scale, c.Gap = 0, c.Objective // 0 is always feasible
		return c
	}
	if s.OnlyRidge() {
		c.Gap = largest*largest/(2*s.Ridge) + p.rounding(ridge, t.terms) + p.unfitted
		return c
	}
	if largest > s.Level {
		c.Scale = s.Level / largest
		c.Gap = (1 - c.Scale) * (1 - c.Scale) * ridge / 2
	}
	c.Gap += max(penalty-c.Scale*(t.aligned-ridge), 0) + p.rounding(penalty, t.terms) + p.unfitted
	if c.Gap > enough && !p.loss.Quadratic {
		c.Gap += (1 - c.Scale) * p.value // a bound on the slack
	} else if c.Scale < 1 {
		c.Gap += p.slack(c.Scale)
	}
	return c
}

// slack returns the loss's part of the gap, for the residual times scale.
func (p *Problem) slack(scale float64) float64 {
	if p.loss.Quadratic {
		return p.calculus.Slack(p.data(), p.r, p.value, scale)
	}
	sum := p.sumOverRows(func(d loss.Data) [3]float64 { return [3]float64{p.calculus.Slack(d, p.r, p.value, scale)} })[0]
	return max(0, min(sum, (1-scale)*p.value)) // the second cannot overflow
}

// typicalCurvature is the loss's smoothness, or its mean curvature if it has none.
func (p *Problem) typicalCurvature() float64 { return min(p.loss.Smoothness, p.unit) }

// epsilon is the largest relative error of one operation in float64.
const epsilon = 0x1p-53

// rounding returns the digits that the gap's own arithmetic may have lost, so that
// no more are claimed than were computed. A product of a feature and its
// coefficient is rounded before it cancels against the others, which moves the loss
// by about ε‖r‖·‖b‖·‖w‖. That counts when large features nearly cancel.
func (p *Problem) rounding(penalty, terms float64) float64 {
	// ‖r‖² ≤ 2·smoothness·loss holds for every smooth loss that is never negative.
	residual := math.Sqrt(2 * p.typicalCurvature() * p.value)
	return epsilon * (8*penalty + 2*residual*terms)
}

// LossAtOffset returns how much the loss of the last evaluation rises when offset
// is added to the Coef of the intercept or the anchor, as it is when they are rounded
// for a result.
func (p *Problem) LossAtOffset(offset []float64) float64 {
	if len(offset) == 0 {
		return 0
	}
	// That coefficient is optimal, so the rise is of second order.
	size := kernel.Norm(offset) * p.Free[0].Norm
	if p.loss.Quadratic || size*size <= epsilon*p.null {
		return p.typicalCurvature() * size * size / 2
	}
	e := slices.Clone(p.e)
	for k, by := range offset {
		p.Free[0].AddTo(p.output(e, k), -by)
	}
	return max(0, p.calculus.Residual(p.data(), e, make([]float64, len(e)))-p.value)
}

// radiusNoise keeps a radius above the rounding error of a gap that seems to be 0.
const radiusNoise = 32 * epsilon

// Radius returns how far the optimal dual point can be from c's, with each row
// divided by √ω: √(2·smoothness·gap) (Ndiaye et al., Gap Safe screening rules). That is
// infinite for a loss that is not smooth.
func (p *Problem) Radius(c Certificate) float64 {
	if !p.loss.Smooth() {
		return math.Inf(1)
	}
	return math.Sqrt(2 * p.loss.Smoothness * (c.Gap + radiusNoise*c.Objective))
}

// GapSafe is the Problem.Screen that applies the Gap Safe sphere to the block. A
// ridge changes the gap but not the test: it pulls nothing away from zero.
func GapSafe(p *Problem, b *Block, c Certificate) bool {
	sizes := make([]float64, 0, smallBlock)
	for j := range b.Features {
		if f := &b.Features[j]; f.screened {
			sizes = append(sizes, 0)
		} else {
			sizes = append(sizes, c.Scale*p.Size(f.Corr))
		}
	}
	return p.Rejects(sizes, b.Weight, b.Norm, p.Radius(c), p.Level())
}
