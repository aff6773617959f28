package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/penalty"
)

// FISTA is accelerated proximal gradient descent with backtracking (Beck and
// Teboulle, 2009) and gradient restarts (O'Donoghue and Candès, 2015). Steps
// are scaled by each block's norm. It handles every model. Where features are so
// nearly parallel that gradient steps cease to gain,
// ConjugateGradient finishes the solve.
type FISTA struct{}

const (
	// fistaStride is the number of iterations between checks of the gap.
	fistaStride = 10
	// fistaPatience checks may pass without a gain, since momentum builds slowly.
	fistaPatience = 200
	// The estimate of the curvature doubles when a step fails, and otherwise relaxes
	// by this factor, so that about one step in twenty does.
	fistaRelaxation = 0.97
)

// Supports implements Solver.
func (FISTA) Supports(*Model) bool { return true }

// Solve implements Solver.
func (FISTA) Solve(ctx context.Context, p *Problem) error {
	d := descend(p, fistaPatience)
	defer d.restore()
	f := fista{p: p, g: p.regulariser(), lipschitz: p.now.typicalCurvature(), t: 1}
	for {
		if c, stop := d.check(ctx); stop {
			return finish(ctx, d, c)
		}
		f.track(d.live)
		for range fistaStride {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			f.iterate(ctx)
		}
	}
}

type fista struct {
	p            *Problem
	g            regulariser
	intervals    []penalty.Interval // of one block
	blocks       []*Block
	lipschitz, t float64
	// The last two iterates, the extrapolated point, and the next iterate.
	x, previous, v, next []float64
}

// track follows dynamic screening, keeping the momentum of the blocks that stay.
func (f *fista) track(blocks []*Block) {
	var x, previous []float64
	old, at := 0, 0
	for _, b := range blocks {
		for ; old < len(f.blocks) && f.blocks[old] != b; old++ {
			at += len(f.blocks[old].Features) * f.p.Outputs
		}
		from := len(x)
		for j := range b.Features {
			x = append(x, b.Features[j].Coef...)
		}
		if old < len(f.blocks) {
			previous = append(previous, f.previous[at:at+len(x)-from]...)
		} else {
			previous = append(previous, x[from:]...)
		}
	}
	f.blocks, f.x, f.previous = append(f.blocks[:0], blocks...), x, previous
	f.v, f.next = append(f.v[:0], x...), append(f.next[:0], x...)
}

// moveTo sets the coefficients, and returns the smooth part of the objective.
func (f *fista) moveTo(ctx context.Context, w []float64) float64 {
	p, ridge := f.p, 0.0
	for _, b := range f.blocks {
		for j := range b.Features {
			feature := &b.Features[j]
			for k := 0; p.Intercept && k < p.Outputs; k++ { // move the centred feature
				p.Free[0].Coef[k] -= feature.Mean * (w[k] - feature.Coef[k])
			}
			w = w[copy(feature.Coef, w):]
			for _, v := range feature.Coef {
				ridge += f.g.ridge(feature) * v * v / 2
			}
		}
	}
	p.now.predict()
	p.fitFree(ctx)
	return p.now.value + ridge
}

func (f *fista) iterate(ctx context.Context) {
	p, t := f.p, (1+math.Sqrt(1+4*f.t*f.t))/2
	for i, x := range f.x {
		f.v[i] = x + (f.t-1)/t*(x-f.previous[i])
	}
	smooth := f.moveTo(ctx, f.v)
	for _, b := range f.blocks {
		p.Correlate(b)
	}
	var uphill float64
	for ctx.Err() == nil && !math.IsInf(f.lipschitz, 1) {
		var rise float64
		rise, uphill = f.propose()
		if f.moveTo(ctx, f.next) <= smooth+rise+objectiveNoise*smooth+p.totals(f.g.Strength).rounding(p.now, 0) {
			break
		}
		f.lipschitz *= 2
	}
	f.previous, f.x, f.next, f.t = f.x, f.next, f.previous, t
	f.lipschitz *= fistaRelaxation
	if uphill > 0 {
		f.t = 1
	}
}

// propose sets next to the proximal gradient step from v. It returns how much
// the majorising quadratic rises, and how far the momentum opposes the step.
func (f *fista) propose() (rise, uphill float64) {
	p, at := f.p, 0
	for _, b := range f.blocks {
		curvature, from := f.lipschitz*b.Norm*b.Norm, at
		next := f.next[at : at+len(b.Features)*p.Outputs]
		f.intervals = f.intervals[:0]
		for j := range b.Features {
			f.intervals = append(f.intervals, f.g.interval(&b.Features[j]))
			curvature = max(curvature, f.lipschitz*b.Norm*b.Norm+f.g.ridge(&b.Features[j]))
		}
		descent := func(i int) float64 {
			feature := &b.Features[i/p.Outputs]
			return feature.Corr[i%p.Outputs] - f.g.ridge(feature)*f.v[from+i]
		}
		for i := range next {
			if feature := &b.Features[i/p.Outputs]; feature.screened || feature.Norm == 0 {
				next[i] = 0
			} else {
				next[i] = f.v[from+i] + descent(i)/curvature
			}
		}
		at += len(next)
		if curvature > 0 {
			f.g.Prox(next, f.intervals, b.Weight, p.Level()/curvature)
		}
		for i, w := range next {
			step := w - f.v[from+i]
			rise += step * (curvature*step/2 - descent(i))
			uphill -= curvature * step * (w - f.x[from+i])
		}
	}
	return rise, uphill
}
