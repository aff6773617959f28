// Package screening applies a rule to a dictionary. It tells the rule what is known
// from the last solve, and finds the blocks that survive the rule's region.
package screening

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/penalty"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// A Searcher finds blocks by their products with a dual point. It is a certify.Certifier.
type Searcher interface {
	Within(ctx context.Context, ball rules.Ball, level float64, visit func(*workset.Entry) bool) error
	Leading(ctx context.Context, v []float64, count int, skip func(block int) bool, visit func(*workset.Entry) bool) error
	Every(ctx context.Context, visit func(*workset.Entry) bool) error
}

// A Metric converts between residuals and the rules' dual points. It is a certify.Metric.
type Metric interface {
	Whiten(buf, residual []float64, a float64) []float64
	Lift(v []float64) []float64
}

// Options are those of dass.Options that bear these names.
type Options struct {
	Rule             rules.Rule
	Iterations, Keep int
}

// Dual vectors that are alive at once: those of a step, a region and their probes. IRDT
// has one more for each plane.
const ruleVectors, irdtVectors = 7, 6

// Bytes returns the memory of a Screener.
func (o Options) Bytes(model *solve.Model) int64 {
	vectors := int64(ruleVectors)
	switch o.Rule {
	case "":
		return 0
	case rules.IRDT:
		vectors = irdtVectors + int64(o.Iterations)
	}
	if model.Weights != nil { // probes are lifted copies
		vectors += vectors / 2
	}
	return 8 * vectors * int64(model.Rows) * int64(model.Outputs)
}

// A Screener applies a rule for one target.
type Screener struct {
	Options
	Layout *workset.Layout
	// projection reports that the dual optimum is one.
	projection bool
	penalty    *penalty.Penalty
	problem    *solve.Problem
	metric     Metric
	searcher   Searcher

	// The whitened residual at λmax, the block that enters there, and SIS's threshold.
	null   []float64
	first  solve.Block
	ranked float64
	extra  extraRows // of the step at hand
}

// New returns a Screener for a problem that is at λmax, where the largest dual norm
// is largest.
func New(opt Options, layout *workset.Layout, traits rules.Traits, p *solve.Problem, largest float64, m Metric, searcher Searcher) *Screener {
	s := &Screener{Options: opt, Layout: layout, projection: traits.Projection, penalty: p.Value(), problem: p, metric: m, searcher: searcher}
	s.null = m.Whiten(nil, p.Residual(), 1)
	if s.unprojected() {
		s.null = m.Lift(p.Y)
	}
	for _, b := range p.Blocks {
		if b.Score() == largest && s.first.Features == nil {
			s.first = detach(b)
		}
	}
	return s
}

func (s *Screener) interval(f *solve.Feature) penalty.Interval {
	return s.penalty.Interval(f.Number, f.Unit)
}

// unprojected reports that y keeps its part along the unpenalised features: with
// a sign constraint, theirs are inequalities in the dual and not equations.
func (s *Screener) unprojected() bool {
	return s.projection && slices.ContainsFunc(s.Layout.Free, func(j int) bool { return s.penalty.Interval(j, 1) != penalty.Line })
}

// Survivors visits the blocks that a rule cannot reject, with the features in them
// that it cannot reject either. It returns the rule's region, or nil if it has none.
func (s *Screener) Survivors(ctx context.Context, rule rules.Rule, step *rules.Step, keep func(e *workset.Entry, features []int) bool) (rules.Region, error) {
	step.Dictionary = &dictionary{ctx: ctx, Screener: s}
	region, err := rule.Region(step)
	if err != nil {
		return nil, err
	}
	var features []int
	if region == nil {
		return nil, s.searcher.Every(ctx, func(e *workset.Entry) bool { return keep(e, s.Layout.AppendMembers(features[:0], e.ID)) })
	}
	p, ball, probe := s.problem, region.Enclosure(), newProbe(s.problem.Model, s.metric.Lift, region.Vectors()...)
	scalar := !s.Layout.Grouped() && p.Outputs == 1
	var sizes []float64
	return region, s.within(ctx, ball, func(e *workset.Entry) bool {
		features = features[:0]
		if scalar {
			f := &e.Features[0]
			if f.Norm > 0 && !rules.Rejects(region, probe.of(f), f.Norm, s.interval(f).Lower == 0) {
				features = append(features, f.Number)
			}
		} else {
			sizes = probe.sizes(sizes, &e.Block, s.penalty)
			features = s.appendKept(features, &e.Block, sizes, ball.Radius)
		}
		return len(features) == 0 || keep(e, features)
	})
}

// appendKept appends the features of a block that a ball cannot reject, given the sizes
// of their products with its centre.
func (s *Screener) appendKept(features []int, b *solve.Block, sizes []float64, radius float64) []int {
	if s.penalty.Rejects(sizes, b.Weight, b.Norm, radius, 1) {
		return features
	}
	for j := range b.Features {
		if f := &b.Features[j]; !s.penalty.RejectsFeature(sizes[j], f.Norm, radius, 1) {
			features = append(features, f.Number)
		}
	}
	return features
}

// within visits the blocks whose dual norm may reach 1 inside the ball, and perhaps others.
func (s *Screener) within(ctx context.Context, ball rules.Ball, visit func(*workset.Entry) bool) error {
	ball.Centre = ball.Centre[:len(s.problem.Y)]
	return s.searcher.Within(ctx, ball, 1, visit)
}

// radiusRounding bounds the error of a squared radius that is a difference of terms of
// the size ‖y‖².
const radiusRounding = 1e-12

// Shrinking returns the Problem.Screen of the dynamic ST3 rule. Its ball keeps its
// centre, and shrinks with the dual objective D: ‖y/λ − θ‖² = (‖y‖² − 2D)/λ², less the
// centre's squared distance from y/λ.
func (s *Screener) Shrinking(step *rules.Step, region rules.Region) func(*solve.Problem, *solve.Block, solve.Certificate) bool {
	centre, squares, level := region.Enclosure().Centre, kernel.Dot(step.Y, step.Y), step.Lambda
	offset := squares - 2*level*kernel.Dot(step.Y, centre) + level*level*kernel.Dot(centre, centre)
	probe, sizes := newProbe(s.problem.Model, s.metric.Lift, centre), map[*solve.Block][]float64{}
	return func(p *solve.Problem, b *solve.Block, c solve.Certificate) bool {
		if sizes[b] == nil {
			sizes[b] = probe.sizes(nil, b, s.penalty)
		}
		radius := math.Sqrt(max(0, squares-2*(c.Objective-c.Gap)-offset) + radiusRounding*squares)
		return p.Rejects(sizes[b], b.Weight, b.Norm, radius/level, 1)
	}
}
