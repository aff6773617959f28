package solve

import "math"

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

// totals are the sums over the coefficients that a certificate needs.
type totals struct {
	penalty, squares float64 // ΣΩ_g and Σρ‖w‖²
	aligned          float64 // ⟨W, c⟩ for the products c, less what intervals charge
	// terms is Σ‖b‖·‖w‖, with the features as they are and not centred.
	terms float64
}

func sumTotals(p *prediction, g *regulariser, free []Feature, blocks []*Block) (t totals) {
	addTerm := func(f *Feature, size float64) { t.terms += (f.Norm + math.Abs(f.Mean)*p.rootWeight) * size }
	for j := range free {
		addTerm(&free[j], norm(free[j].Coef))
	}
	buf := make([]float64, 0, p.Outputs)
	for _, b := range blocks {
		var own, squares float64
		for j := range b.Features {
			f := &b.Features[j]
			size := norm(f.Coef)
			if size == 0 {
				continue
			}
			own, squares, t.squares = own+g.Own(f.Coef, size), squares+size*size, t.squares+f.Ridge*size*size
			for k, w := range f.Coef {
				t.aligned += w * f.Corr[k]
			}
			if g.Constraint != nil {
				_, charge := g.gradient(buf, f)
				t.aligned -= charge
			}
			addTerm(f, size)
		}
		t.penalty += g.Value(own, squares, b.Weight)
	}
	return t
}

// certificate returns the gap as Problem.Certify describes it. To save time, it may overstate
// one that is above enough in any case.
func (t totals) certificate(p *prediction, s Strength, largest, unfitted, enough float64) Certificate {
	penalty, ridge := s.Level*t.penalty, s.Ridge*t.squares
	c := Certificate{Objective: p.value + penalty + ridge/2, Largest: largest, Scale: 1}
	if math.IsInf(unfitted, 1) || math.IsNaN(largest) {
		c.Scale, c.Gap = 0, c.Objective // 0 is always feasible
		return c
	}
	if s.OnlyRidge() {
		c.Gap = largest*largest/(2*s.Ridge) + t.rounding(p, ridge) + unfitted
		return c
	}
	if largest > s.Level {
		c.Scale = s.Level / largest
		c.Gap = (1 - c.Scale) * (1 - c.Scale) * ridge / 2
	}
	c.Gap += max(penalty-c.Scale*(t.aligned-ridge), 0) + t.rounding(p, penalty) + unfitted
	if c.Gap > enough {
		c.Gap += p.calculus.SlackBound(p.value, c.Scale)
	} else if c.Scale < 1 {
		c.Gap += p.slack(c.Scale)
	}
	return c
}

// rounding returns the digits that the gap's own arithmetic may have lost, so that
// no more are claimed than were computed. A product of a feature and its
// coefficient is rounded before it cancels against the others, which moves the loss
// by about ε‖r‖·‖b‖·‖w‖. That counts when large features nearly cancel.
func (t totals) rounding(p *prediction, penalty float64) float64 {
	// ‖r‖² ≤ 2·smoothness·loss holds for every smooth loss that is never negative.
	residual := math.Sqrt(2 * p.typicalCurvature() * p.value)
	return epsilon * (8*penalty + 2*residual*t.terms)
}
