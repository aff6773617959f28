package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
)

// This file certifies the coefficients of a Problem.

// Evaluate fits Free, recomputes the residual and every Corr from the
// coefficients, and returns the certificate over Blocks.
func (p *Problem) Evaluate() Certificate { return p.EvaluateContext(context.Background()) }

// EvaluateContext is Evaluate, but gives up fitting Free once ctx is done. The
// certificate is then true and useless.
func (p *Problem) EvaluateContext(ctx context.Context) Certificate {
	p.prediction().predict()
	return p.Certify(p.evaluate(ctx, p.Blocks))
}

// evaluate is Evaluate for a residual that is up to date, and returns the largest
// dual norm. The blocks must include all active ones.
func (p *Problem) evaluate(ctx context.Context, blocks []*Block) (largest float64) {
	p.fitFree(ctx)
	return p.CorrelateAll(blocks)
}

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
	return p.totals(s).certificate(p.prediction(), s, largest, p.free.unfitted, enough)
}

func (p *Problem) totals(s Strength) totals {
	g := p.at(s)
	return sumTotals(p.now, &g, p.Free, p.Blocks)
}

// Norm returns ΣΩ_g of the coefficients.
func (p *Problem) Norm() float64 { return p.totals(Strength{}).penalty }

// LossAtOffset returns how much the loss of the last evaluation rises when offset
// is added to the Coef of the intercept or the anchor, as it is when they are rounded
// for a result.
func (p *Problem) LossAtOffset(offset []float64) float64 {
	if len(offset) == 0 {
		return 0
	}
	// That coefficient is optimal, so the rise is of second order.
	now, size := p.now, kernel.Norm(offset)*p.Free[0].Norm
	if now.Constant() || size*size <= epsilon*now.null {
		return now.typicalCurvature() * size * size / 2
	}
	now.makeImages()
	moved := loss.Point{E: now.image, R: now.previousImage}
	copy(moved.E, now.E)
	for k, by := range offset {
		p.Free[0].AddTo(p.output(moved.E, k), -by)
	}
	return max(0, now.calculus.Residual(p.data(), moved)-now.value)
}

// radiusNoise keeps a radius above the rounding error of a gap that seems to be 0.
const radiusNoise = 32 * epsilon

// Radius returns how far the optimal dual point can be from c's, with each row
// divided by √ω: √(2·smoothness·gap) (Ndiaye et al., Gap Safe screening rules). That is
// infinite for a loss that is not smooth.
func (p *Problem) Radius(c Certificate) float64 {
	if !p.now.Smooth() {
		return math.Inf(1)
	}
	return math.Sqrt(2 * p.now.Most * (c.Gap + radiusNoise*c.Objective))
}

// GapSafe is the Problem.Screen that applies the Gap Safe sphere to the block. A
// ridge changes the gap but not the test: it pulls nothing away from zero.
func GapSafe(p *Problem, b *Block, c Certificate) bool {
	g, sizes := p.regulariser(), make([]float64, 0, smallBlock)
	for j := range b.Features {
		if f := &b.Features[j]; f.screened {
			sizes = append(sizes, 0)
		} else {
			sizes = append(sizes, c.Scale*g.size(f))
		}
	}
	return g.Rejects(sizes, b.Weight, b.Norm, p.Radius(c), g.Level)
}
