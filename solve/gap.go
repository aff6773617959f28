package solve

import (
	"math"
	"sync"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A Certificate bounds how far coefficients are from optimal.
type Certificate struct {
	// Objective is at most Gap above the minimum.
	Objective, Gap float64
	// Largest is the largest dual norm of any block's products with the residual.
	Largest float64
	// Scale times the residual is the feasible dual point behind Gap.
	Scale float64
}

// Evaluate fits Free, recomputes the residual and every Corr from the
// coefficients, and returns the certificate over Blocks.
func (p *Problem) Evaluate() Certificate {
	p.predict()
	return p.Certify(p.evaluate(p.Blocks))
}

// evaluate is Evaluate for a residual that is up to date, and returns the largest
// dual norm. The blocks must include all active ones.
func (p *Problem) evaluate(blocks []*Block) (largest float64) {
	p.fitFree()
	p.correlateAll(blocks)
	for _, b := range blocks {
		largest = max(largest, p.rescore(b))
	}
	return largest
}

// worthAWorker is the work from which another goroutine pays for itself.
const worthAWorker = 300e3

func (p *Problem) correlateAll(blocks []*Block) {
	var total float64
	for i := 0; p.Workers > 1 && i < len(blocks); i++ {
		for j := range blocks[i].Features {
			total += work(&blocks[i].Features[j])
		}
	}
	workers := max(1, min(p.Workers, int(total*float64(p.Outputs)/worthAWorker)))
	share := func(first int) {
		for i := first; i < len(blocks); i += workers {
			p.correlateBlock(blocks[i])
		}
	}
	var wg sync.WaitGroup
	for first := 1; first < workers; first++ {
		wg.Go(func() { share(first) })
	}
	share(0)
	wg.Wait()
}

// Certify returns the certificate of the last evaluation, over any set of
// blocks that includes Blocks and whose dual norms are at most largest.
//
// With t = min(1, λα/largest), products c and q = λ(1−α)Σρ‖w‖², the gap is a
// sum of terms that are never negative, so nothing large cancels:
//
//	[F(z) + F*(−tr) + t·zᵀr] + ½(1−t)²q + [λαΩ(W) − t(⟨W, c⟩ − q)]
func (p *Problem) Certify(largest float64) Certificate { return p.certify(largest, math.Inf(1)) }

// certify may overstate a gap that is above enough in any case, to save time.
func (p *Problem) certify(largest, enough float64) Certificate {
	c := Certificate{Largest: largest, Scale: 1}
	norm, ridge := p.penalty(p.Blocks)
	c.Objective = p.value + p.Level()*norm + ridge/2
	if math.IsInf(p.unfitted, 1) || math.IsNaN(largest) {
		c.Scale, c.Gap = 0, c.Objective // 0 is always feasible
		return c
	}
	if largest > p.Level() {
		c.Scale = p.Level() / largest
		c.Gap = (1 - c.Scale) * (1 - c.Scale) * ridge / 2
	}
	aligned := -ridge
	for _, b := range p.Blocks {
		for j := range b.Features {
			aligned += kernel.Dot(b.Features[j].Coef, b.Features[j].Corr)
		}
	}
	// Never claim more digits than were computed.
	c.Gap += max(p.Level()*norm-c.Scale*aligned, 0) + 0x1p-50*p.Level()*norm + p.unfitted
	if c.Gap > enough && p.Loss != Squared {
		c.Gap += (1 - c.Scale) * p.value // see loss.slack
	} else if c.Scale < 1 {
		c.Gap += max(0, p.loss.slack(p.r, p.value, c.Scale))
	}
	return c
}

// Radius returns how far the optimal dual point can be from c's, with each row
// divided by √ω: √(2·smoothness·gap) (Ndiaye et al., Gap Safe screening rules).
func (p *Problem) Radius(c Certificate) float64 {
	return math.Sqrt(2 * p.Loss.smoothness() * (c.Gap + 0x1p-48*c.Objective))
}

// GapSafe is the Problem.Screen that applies the Gap Safe sphere, to the block
// and, for the sparse-group lasso, to each of its features. A ridge changes the
// gap but not the test: it pulls nothing away from zero.
func GapSafe(p *Problem, b *Block, c Certificate) bool {
	radius, sizes := p.Radius(c), p.sizes[:0]
	for j := range b.Features {
		if f := &b.Features[j]; f.screened {
			sizes = append(sizes, 0)
		} else {
			sizes = append(sizes, c.Scale*p.Size(f.Corr))
		}
	}
	if p.sizes = sizes; p.Rejects(sizes, b.Weight, b.Norm, radius, p.Level()) {
		return true
	}
	for j := range b.Features {
		if f := &b.Features[j]; len(sizes) > 1 && !f.Active() &&
			p.RejectsFeature(sizes[j], f.Norm, radius, p.Level()) {
			f.screened = true
		}
	}
	return false
}

// A descent is the bookkeeping that the solvers share: which blocks dynamic
// screening has left, and when to stop.
type descent struct {
	p    *Problem
	live []*Block
	// screening is cleared once the screened problem has been solved.
	screening      bool
	objective, gap float64 // the best so far
	idle, patience int     // checks without progress, and how many to allow
}

func (p *Problem) descend(patience int) *descent {
	p.predict()
	live := append([]*Block(nil), p.Blocks...)
	return &descent{p: p, live: live, screening: p.Screen != nil, objective: math.Inf(1), gap: math.Inf(1), patience: patience}
}

// check evaluates and screens, and reports whether to stop.
func (d *descent) check() (c Certificate, stop bool) {
	p := d.p
	if c = p.certify(p.evaluate(d.live), p.Tolerance); c.Gap <= p.Tolerance && d.screening && d.restore() {
		// A screened feature is zero at the optimum, but the dual point must
		// still be feasible for it.
		c = p.certify(p.evaluate(d.live), p.Tolerance)
	}
	if d.idle++; c.Objective < d.objective*(1-1e-12) || c.Gap < 0.9*d.gap {
		d.idle, d.objective, d.gap = 0, min(d.objective, c.Objective), min(d.gap, c.Gap)
	}
	if !(c.Gap > p.Tolerance) || d.idle > d.patience {
		return c, true
	}
	if d.screening {
		kept := d.live[:0]
		for _, b := range d.live {
			if b.Active() && len(b.Features) == 1 || !p.Screen(p, b, c) || b.Active() {
				kept = append(kept, b)
			}
		}
		d.live = kept
	}
	return c, false
}

// restore ends screening, and reports whether that brought anything back.
func (d *descent) restore() bool {
	changed := len(d.live) < len(d.p.Blocks)
	d.live, d.screening = append(d.live[:0], d.p.Blocks...), false
	for _, b := range d.live {
		for j := range b.Features {
			changed = changed || b.Features[j].screened
			b.Features[j].screened = false
		}
	}
	return changed
}
