package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A newton takes proximal Newton steps (Lee, Sun and Saunders, 2014): it
// minimises the penalty plus a quadratic model of the loss over some blocks and
// the free features. For the squared loss the model is the loss.
//
// The model's gradient comes from a Gram matrix or from the features
// themselves. Each costly means (building that matrix, renewing it, factorising
// it) is taken up once the work spent without it has reached its price, so that
// none ever more than doubles the time.
type newton struct {
	p *Problem
	hessian
	gram    gram
	useGram bool
	// spent is the work since the matrix was last built, and renew is set when
	// the curvature has gone too stale to keep.
	spent float64
	renew bool
	// price is the work of bringing the matrix up to date, byRows or not.
	price                float64
	byRows, onlyToPolish bool
	// epochWork is that of a pass of coordinate descent without the matrix.
	epochWork float64

	features []*Feature
	spans    []span
	// Coefficients and minus the model's gradient, a feature after another: at
	// the start, and now. The gradient is current only with useGram.
	w0, g0, w, g []float64
	x, change    []float64
	anderson     anderson
	polisher     polisher
	cg           conjugate
}

// A span is one block's features within newton.features.
type span struct {
	from, to  int
	weight    float64 // γ
	level     float64 // 0 for a free feature
	curvature float64
	norm      float64 // Block.Norm
	penalty   *Penalty
}

var unconstrained = Penalty{L1Ratio: 1, Tau: 1}

// step moves the blocks' coefficients and the free ones, having shrunk the
// model's optimality error by the given factor. Their Corr must be current.
func (s *newton) step(ctx context.Context, blocks []*Block, factor float64) {
	s.gather(blocks)
	if len(s.features) == 0 {
		return
	}
	s.prepare(ctx, s == &s.p.free)
	s.minimise(ctx, factor)
	if !s.useGram {
		s.forget(s.features...)
	}
	if ctx.Err() == nil {
		s.search(ctx, blocks)
	}
}

func (s *newton) gather(blocks []*Block) {
	p := s.p
	s.features, s.spans, s.w0, s.g0 = s.features[:0], s.spans[:0], s.w0[:0], s.g0[:0]
	if s.s == nil {
		s.hessian = hessian{p: p, s: make([]float64, len(p.Y)), sums: make([]float64, p.Outputs)}
	}
	add := func(f *Feature) {
		s.features, s.w0 = append(s.features, f), append(s.w0, f.Coef...)
		for k, c := range f.Corr { // which is centred on Mean
			s.g0 = append(s.g0, c+(f.Mean-s.centre(f))*p.sums[k])
		}
	}
	for j := range p.Free {
		add(&p.Free[j])
		s.spans = append(s.spans, span{from: j, to: j + 1, penalty: &p.Penalty})
		if p.Free[j].Number < 0 {
			s.spans[j].penalty = &unconstrained
		}
	}
	for _, b := range blocks {
		from := len(s.features)
		for j := range b.Features {
			if f := &b.Features[j]; !f.screened && f.Norm > 0 {
				add(f)
			}
		}
		if len(s.features) > from {
			s.spans = append(s.spans, span{from, len(s.features), b.Weight, p.Level(), 0, b.Norm, &p.Penalty})
		}
	}
	s.w, s.g = append(s.w[:0], s.w0...), append(s.g[:0], s.g0...)
}

// gramEpochWork returns the work of a pass of coordinate descent with the matrix.
func (s *newton) gramEpochWork() float64 {
	return float64(len(s.w)) * (40 + float64(len(s.features)*gramWidth(s.p.Model))/5)
}

// gramFits reports whether the budget has room for matrices of this order.
func (s *newton) gramFits(order int) bool {
	return matrixCopies*8*int64(order)*int64(order) <= s.p.Memory || s == &s.p.free
}

// gramCapacity returns the most features whose matrix fits.
func (s *newton) gramCapacity() int {
	return int(math.Sqrt(float64(s.p.Memory/matrixCopies/8))) / gramWidth(s.p.Model)
}

// freeEpochs is how many passes' work the Gram matrix is worth unseen.
const freeEpochs = 12

func (s *newton) prepare(ctx context.Context, exact bool) {
	p, width, epoch := s.p, gramWidth(s.p.Model), 0.0
	for _, f := range s.features {
		epoch += 2 * float64(p.Outputs) * work(f)
	}
	if p.Loss != Squared {
		epoch *= 2
	}
	s.epochWork = epoch
	s.spent += 2 * epoch // the evaluation between steps
	fits, whole, outer := s.gramFits(width*len(s.features)), new(gram).cost(s.features, width), math.Inf(1)
	if fits && (p.Loss != Squared || s.gram.cost(s.features, width) > freeEpochs*epoch) && whole > freeEpochs*epoch {
		outer = s.outerCost(s.features)
	}
	if p.Loss == Squared {
		s.h = p.Weights
	} else if exact || s.renew || !s.useGram || s.spent+s.gram.cost(s.features, width) >= min(whole, outer) {
		s.h, s.gram.place, s.renew = p.loss.curvature(p.r, s.h), nil, false
	}
	s.price = min(s.gram.cost(s.features, width), outer)
	if s.useGram, s.byRows = false, s.price == outer; !fits {
		s.price = math.Inf(1)
	}
	// Among many short features the matrix makes passes slower, and is only worth
	// having for a factorisation.
	if s.onlyToPolish = !exact && s.gramEpochWork() > 1.5*epoch+40*float64(len(s.w)); s.onlyToPolish {
		s.price += s.polishCost(s.nonzeros())
	}
	if exact || s.price <= s.spent+freeEpochs*epoch {
		s.buildGram(ctx)
	}
	for i := range s.spans {
		s.spans[i].curvature = s.spanCurvature(&s.spans[i])
	}
}

// buildGram may be called in the middle of a step.
func (s *newton) buildGram(ctx context.Context) {
	if s.gram.place == nil || s.onlyToPolish {
		s.spent = 0
	}
	s.gram.update(ctx, &s.hessian, s.features, s.byRows)
	s.useGram = true
}

func (s *newton) spanCurvature(b *span) float64 {
	p := s.p
	var trace, ridge, uncentred float64
	for j := b.from; j < b.to; j++ {
		f := s.features[j]
		if ridge = max(ridge, p.ridge(f)); s.useGram {
			trace += s.gramCurvature(j)
		} else {
			trace += s.curvature(f)
		}
		if offset := f.Mean - s.centre(f); offset != 0 {
			uncentred += offset * offset * p.Free[0].Norm * p.Free[0].Norm
		}
	}
	if b.to-b.from > 1 {
		trace = min(trace, p.Loss.smoothness()*(b.norm*b.norm+uncentred))
	}
	return trace + ridge
}

// gramCurvature is Gershgorin's bound for one feature's outputs.
func (s *newton) gramCurvature(j int) (largest float64) {
	width := s.gram.width
	for a := j * width; a < (j+1)*width; a++ {
		sum := 0.0
		for _, v := range s.gram.row(a)[j*width : (j+1)*width] {
			sum += math.Abs(v)
		}
		largest = max(largest, sum)
	}
	return largest
}

// search moves towards the model's minimiser, as far as lowers the objective.
func (s *newton) search(ctx context.Context, blocks []*Block) {
	p, outputs := s.p, s.p.Outputs
	for j, f := range s.features { // back from centred variables
		if mean := s.centre(f); mean != 0 {
			for k := range outputs {
				s.w[k] -= mean * (s.w[j*outputs+k] - s.w0[j*outputs+k])
			}
		}
	}
	before := p.objective(blocks)
	s.change = kernel.Resize(s.change, outputs)
	for length := 1.0; ; length /= 2 {
		if length < 0x1p-60 {
			length = 0
		}
		for j, f := range s.features {
			for k := range outputs {
				to := s.w[j*outputs+k]
				if from := s.w0[j*outputs+k]; length == 0 {
					to = from
				} else if length < 1 {
					to = from + length*(to-from)
				}
				s.change[k], f.Coef[k] = to-f.Coef[k], to
			}
			p.move(f, s.change)
		}
		if length < 1 {
			p.predict() // a wild step leaves its rounding errors behind
		} else {
			p.settle()
		}
		if p.objective(blocks) <= before+objectiveNoise*(before+p.null) || length == 0 || ctx.Err() != nil {
			return
		}
		s.renew = true
	}
}
