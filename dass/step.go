package dass

import (
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// The elastic net is a lasso in which feature j has an extra row of its own, with
// the value √(λ(1−α)ρ_j), so the rules for projections apply to it too. Dual
// vectors get those rows only for the few features that need them: the active
// ones and those that give a plane. The test itself needs none, since a block is
// zero if its products with the ordinary rows of θ̂ are within the level.
type extraRows struct {
	ridge  float64     // λ(1−α); 0 if there are no extra rows
	length int         // of a dual vector
	place  map[int]int // of a feature's rows, one for each output
	next   int
}

// add adds a times a feature's extra rows, with these weights, to v.
func (x *extraRows) add(v []float64, f *solve.Feature, a float64, weights []float64) {
	if x.ridge == 0 || f.Ridge == 0 {
		return
	}
	if _, ok := x.place[f.Number]; !ok {
		x.place[f.Number], x.next = x.next, x.next+len(weights)
	}
	kernel.Axpy(a*math.Sqrt(x.ridge*f.Ridge), weights, v[x.place[f.Number]:])
}

// pad returns v as a dual vector, which is v itself if there are no extra rows.
func (x *extraRows) pad(v []float64) []float64 {
	return append(slices.Clip(v), make([]float64, x.length-len(v))...)
}

// known gathers what the rules may use on the way to lambda. The problem's last
// evaluation and r.largest must belong together.
func (r *run) known(lambda float64) *rules.Step {
	p := r.problem
	defer func(lambda, ratio float64) { p.Lambda, p.L1Ratio = lambda, ratio }(p.Lambda, p.L1Ratio)
	p.Lambda = lambda
	level, ridge, largest := p.Level(), lambda*(1-p.L1Ratio), max(r.largest, p.Level())
	for i := 0; ridge > 0 && i < len(p.Blocks); i++ { // the ridge's pull moves with λ
		largest = max(largest, p.Correlate(p.Blocks[i]))
	}
	c := p.Certify(largest)
	r.extra = extraRows{length: len(p.Y), next: len(p.Y)}
	if ridge > 0 && r.opt.loss().Quadratic {
		features := countFeatures(p.Blocks) + len(r.first.Features) + r.opt.Iterations + 2
		r.extra.ridge, r.extra.length, r.extra.place = ridge, len(p.Y)+features*p.Outputs, map[int]int{}
	}
	// The residual is a dual point, unscaled, of the problem at the level largest.
	step := &rules.Step{
		Y: r.extra.pad(r.null), Lambda: level, PreviousLambda: largest, Radius: p.Radius(c) / level, Stretch: largest / level,
		Theta: r.extra.pad(r.metric.whiten(nil, p.Residual(), 1/largest)), Iterations: r.opt.Iterations, Keep: r.opt.Keep,
	}
	if step.Keep == 0 {
		step.Keep = max(1, int(float64(p.Rows)/math.Log(float64(p.Rows)+1)))
	}
	norm, fits := p.Norm(), false
	r.eachActive(func(f *solve.Feature) {
		r.extra.add(step.Theta, f, -1/largest, f.Coef)
		fits = fits || norm > 0 || r.unprojected()
	})
	if fits {
		fitted := slices.Clone(step.Y)
		kernel.Axpy(-largest, step.Theta, fitted)
		// The margin covers what that subtraction loses when w is tiny.
		step.Fitted = rules.NewHalfSpace(fitted, norm+1e-13*kernel.Dot(r.null, r.null)/level)
	}
	if r.opt.Rule == rules.ST3 || r.opt.Rule == rules.DynamicST3 || step.Fitted.Normal == nil {
		step.First = r.plane(&r.first)
	}
	p.Lambda, p.L1Ratio = largest+ridge, largest/(largest+ridge)
	step.PreviousRadius = p.Radius(p.Certify(p.Level())) / largest
	return step
}

// detach returns a copy of a block that keeps its present Corr.
func detach(b *solve.Block) solve.Block {
	own := *b
	own.Features = slices.Clone(b.Features)
	for j := range own.Features {
		own.Features[j].Corr = slices.Clone(own.Features[j].Corr)
	}
	return own
}

// plane returns the constraint of a block that is tightest along its Corr:
// (B·W)ᵀθ ≤ Ω(W), for W those products shrunk as the penalty would shrink them.
func (r *run) plane(b *solve.Block) rules.HalfSpace {
	p := r.problem
	normal, sizes := make([]float64, r.extra.length), make([]float64, len(b.Features))
	for j := range sizes {
		sizes[j] = p.Size(b.Features[j].Corr)
	}
	cut := 0.0
	if len(sizes) > 1 {
		cut = p.Tau * p.DualNorm(slices.Clone(sizes), b.Weight) * (1 - 1e-6)
	}
	for j, size := range sizes {
		f := &b.Features[j]
		if sizes[j] = max(0, size-cut); sizes[j] == 0 {
			continue
		}
		weights := slices.Clone(f.Corr)
		for k := range weights {
			if weights[k] *= sizes[j] / size; p.NonNeg {
				weights[k] = max(weights[k], 0)
			}
			part := normal[k*p.Rows : (k+1)*p.Rows]
			f.AddTo(part, weights[k])
			for i := 0; f.Mean != 0 && i < len(part); i++ {
				part[i] -= weights[k] * f.Mean
			}
		}
		r.extra.add(normal, f, 1, weights)
	}
	copy(normal, r.metric.lift(normal[:len(p.Y)]))
	return rules.NewHalfSpace(normal, p.Tau*kernel.Sum(sizes)+(1-p.Tau)*b.Weight*kernel.Norm(sizes))
}
