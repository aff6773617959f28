package dass

import (
	"context"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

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
		for part := range slices.Chunk(r.metric.lift(v[:len(r.problem.Y)]), p.rows) {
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
	ball.Centre = ball.Centre[:len(r.problem.Y)]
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
