package dass

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// known gathers what the rules may use on the way to lambda. The problem's last
// evaluation and r.largest must belong together.
func (r *run) known(lambda float64) *rules.Step {
	p := r.problem
	step := &rules.Step{
		Y: r.null, Lambda: lambda * p.L1Ratio, PreviousLambda: p.Level(), First: r.first,
		Iterations: r.opt.Iterations, Keep: r.opt.Keep,
	}
	if step.Keep == 0 {
		step.Keep = max(1, int(float64(p.Rows)/math.Log(float64(p.Rows)+1)))
	}
	largest := max(r.largest, p.Level())
	step.PreviousRadius = p.Radius(p.Certify(largest)) / p.Level()
	previous := p.Lambda
	p.Lambda = lambda
	if p.L1Ratio < 1 { // the ridge's pull, and so the dual point, moves with λ
		for _, b := range p.Blocks {
			largest = max(largest, p.Correlate(b))
		}
	}
	c := p.Certify(largest)
	step.Radius, step.Stretch = p.Radius(c)/p.Level(), 1/c.Scale
	step.Theta = r.metric.whiten(nil, p.Residual(), c.Scale/p.Level())
	p.Lambda = previous
	if norm := p.Norm(); norm > 0 {
		fitted := r.metric.whiten(nil, p.Residual(), -1)
		kernel.Axpy(1, r.null, fitted)
		// The margin covers what that subtraction loses when w is tiny.
		step.Fitted = rules.NewHalfSpace(fitted, norm+1e-13*kernel.Dot(r.null, r.null)/p.Level())
	}
	return step
}

// plane returns the constraint of a block that is tightest along its products:
// (B·W)ᵀθ ≤ Ω(W), for W the products shrunk as the penalty would shrink them.
func (r *run) plane(b *solve.Block, products [][]float64) rules.HalfSpace {
	p := r.problem
	normal, sizes := make([]float64, len(p.Y)), make([]float64, len(products))
	for j, c := range products {
		sizes[j] = p.Size(c)
	}
	cut := 0.0
	if len(sizes) > 1 {
		cut = p.Tau * p.DualNorm(slices.Clone(sizes), b.Weight) * (1 - 1e-6)
	}
	for j, c := range products {
		f, keep := &b.Features[j], max(0, 1-cut/max(sizes[j], 1e-300))
		sizes[j] *= keep
		for k, v := range c {
			if part := normal[k*p.Rows : (k+1)*p.Rows]; v > 0 || !p.NonNeg {
				f.AddTo(part, keep*v)
				for i := 0; f.Mean != 0 && i < len(part); i++ {
					part[i] -= keep * v * f.Mean
				}
			}
		}
	}
	return rules.NewHalfSpace(r.metric.lift(normal), p.Tau*kernel.Sum(sizes)+(1-p.Tau)*b.Weight*kernel.Norm(sizes))
}

// A probe computes features' exact products with some dual vectors.
type probe struct {
	rows     int
	lifted   [][]float64 // each output of each vector
	sums     []float64
	products []float64
}

func (r *run) newProbe(vectors ...[]float64) *probe {
	p := &probe{rows: r.problem.Rows}
	for _, v := range vectors {
		for part := range slices.Chunk(r.metric.lift(v), p.rows) {
			p.lifted, p.sums = append(p.lifted, part), append(p.sums, 0)
			if r.problem.Intercept {
				p.sums[len(p.sums)-1] = kernel.Sum(part)
			}
		}
	}
	return p
}

func (p *probe) of(f *solve.Feature) []float64 {
	p.products = p.products[:0]
	for i, v := range p.lifted {
		p.products = append(p.products, f.Dot(v)-f.Mean*p.sums[i])
	}
	return p.products
}

// sizes returns the size of each feature's products with a single vector.
func (p *probe) sizes(buf []float64, b *solve.Block, penalty *solve.Penalty) []float64 {
	buf = buf[:0]
	for j := range b.Features {
		buf = append(buf, penalty.Size(p.of(&b.Features[j])))
	}
	return buf
}

// within visits the blocks whose dual norm may reach 1 inside the ball, and
// perhaps others.
func (r *run) within(ctx context.Context, ball rules.Ball, look func(*entry) bool) error {
	clear(r.seen)
	level := 1.0
	if _, err := r.narrow(ctx, ball, &level, false, nil); err != nil {
		return err
	}
	return r.pool.visit(ctx, r.open.all(), look)
}

// survivors visits the blocks that the rule cannot reject, with the features in
// them that it cannot reject either.
func (r *run) survivors(ctx context.Context, rule rules.Rule, step *rules.Step, keep func(e *entry, features []int) bool) (rules.Region, error) {
	step.Dictionary = &dictionary{ctx: ctx, run: r}
	region, err := rule.Region(step)
	if err != nil {
		return nil, err
	}
	p := r.problem
	var features []int
	if region == nil {
		all := func(yield func(int) bool) {
			for id := 0; id < r.layout.blocks() && yield(id); {
				id++
			}
		}
		return nil, r.pool.visit(ctx, all, func(e *entry) bool { return keep(e, r.layout.appendMembers(features[:0], e.ID)) })
	}
	ball, probe, scalar := region.Enclosure(), r.newProbe(region.Vectors()...), r.opt.traits().Scalar
	var sizes []float64
	return region, r.within(ctx, ball, func(e *entry) bool {
		features = features[:0]
		if scalar {
			f := &e.Features[0]
			if f.Norm > 0 && !rules.Rejects(region, probe.of(f), f.Norm, p.NonNeg) {
				features = append(features, f.Number)
			}
		} else if sizes = probe.sizes(sizes, e.Block, &p.Penalty); !p.Rejects(sizes, e.Weight, e.Norm, ball.Radius, 1) {
			for j := range e.Features {
				if f := &e.Features[j]; !p.RejectsFeature(sizes[j], f.Norm, ball.Radius, 1) {
					features = append(features, f.Number)
				}
			}
		}
		return len(features) == 0 || keep(e, features)
	})
}
