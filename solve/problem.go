package solve

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Solver minimises a Problem over the features in memory.
type Solver interface {
	// Solve improves the Coef of p's Blocks, starting from their present values,
	// until p.Evaluate reports a gap of at most p.Tolerance or it can do no
	// better. Neither is an error: the caller computes its own certificate.
	// Evaluate fits p.Free, so a Solver may leave those alone. It must not change
	// the features' values or the targets, which are the problem itself.
	Solve(ctx context.Context, p *Problem) error
	// Supports reports whether the Solver can handle the model. It looks at
	// Loss, Outputs and the options; Y may be nil.
	Supports(m *Model) bool
}

// A Problem is a Model at one λ, with some features. Between solves the caller
// may change Lambda and Blocks, and the work already done is reused.
type Problem struct {
	*Model
	Lambda float64
	Blocks []*Block
	// Free holds the unpenalised features, the intercept first.
	Free []Feature
	// Tolerance is the duality gap to reach.
	Tolerance float64
	// Screen, if not nil, is asked now and then whether a zero block is sure to
	// be zero at the optimum, so that the solver may ignore it. See GapSafe.
	Screen func(p *Problem, b *Block, c Certificate) bool
	// Memory is what a solver may spend on matrices.
	Memory int64
	// Workers is how many goroutines a solver may keep busy.
	Workers int
	// Progress, if not nil, is told of each certificate that a solver computes.
	Progress func(Certificate)

	loss     *loss.Loss
	calculus loss.Calculus
	// unit is the mean curvature of a loss that is not smooth, and otherwise 1.
	unit float64
	// e is the predictions and r the residual, as loss.Calculus has them.
	e, r  []float64
	stamp uint64    // changes with r
	sums  []float64 // of each output's r, with an intercept
	value float64   // of the loss
	null  float64
	// scale is that of a residual, and rootWeight √Σω, the norm of a feature of ones.
	scale, rootWeight float64
	// unfitted bounds the squared norm of the residual's part in the span of Free,
	// whose features are this independent.
	unfitted, independent float64

	// What solvers keep from one solve for the next.
	main, free conjugate
	path       predictor
	// hadHeavyRows is the outcome of the last search for them, and lightAt the number of
	// variables at which one failed. It is not repeated until they have doubled.
	hadHeavyRows bool
	lightAt      int
	work         float64
	scratch
}

// scratch is the storage that a Problem's solvers share.
type scratch struct {
	// The images are over rows and outputs, and h over rows.
	image, previousImage, h []float64
	// These count against Problem.Memory. The probes are zero between uses.
	partials, probes [][]float64

	selected selection
	row      []float64
}

// defaultMemory lets a Problem that is used on its own factorise a few thousand features.
const defaultMemory = 64 << 20

// NewProblem returns a Problem with no Blocks, and with the intercept and the
// unpenalised features fitted. It fails if those are nearly, but not exactly,
// collinear. Any that is exactly a combination of others is left out.
func NewProblem(m *Model, unpenalised []Feature) (*Problem, error) {
	return NewProblemContext(context.Background(), m, unpenalised)
}

// NewProblemContext is NewProblem, but gives up once ctx is done.
func NewProblemContext(ctx context.Context, m *Model, unpenalised []Feature) (_ *Problem, err error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	p := &Problem{Model: m, Memory: defaultMemory, independent: 1, unit: 1, loss: loss.OrDefault(m.Loss)}
	p.calculus = p.loss.Bind(m.data())
	p.e, p.sums = make([]float64, len(m.Y)), make([]float64, m.Outputs)
	p.r = p.e
	if !p.loss.Quadratic || m.Weights != nil {
		p.r = make([]float64, len(m.Y))
	}
	p.free.preconditioner.exact = true
	p.rootWeight = math.Sqrt(m.NewPreparer().total)
	if m.Intercept {
		ones := Column{Scale: 1, U8: slices.Repeat([]uint8{1}, m.Rows)}
		plain := Model{Rows: m.Rows, Outputs: m.Outputs, Weights: m.Weights}
		p.Free = append(make([]Feature, 0, 1+len(unpenalised)), plain.NewPreparer().Feature(InterceptNumber, ones, 0))
	}
	p.predict()
	p.shiftIntercept()
	if math.IsInf(p.value, 1) {
		return nil, ErrOverflow
	}
	p.setScale()
	p.fitFree(ctx)
	p.null = p.value
	unpenalised = slices.DeleteFunc(slices.Clone(unpenalised), func(f Feature) bool { return f.Norm == 0 })
	if unpenalised, p.independent, err = p.withoutRedundant(ctx, unpenalised); err != nil {
		return nil, err
	}
	p.Free = append(p.Free, unpenalised...)
	p.fitFree(ctx)
	return p, ctx.Err()
}

// ErrOverflow refuses a model whose loss cannot be computed with all coefficients at zero.
var ErrOverflow = errors.New("the offset is so large that the loss overflows; it is added to the linear predictor, so give the logarithm of an exposure")

// setScale sets the scale and the unit. Where the curvature grows with the response, so
// does the residual's rounding error, however good the fit.
func (p *Problem) setScale() {
	p.scale = math.Sqrt(p.value)
	if d := p.data(); !p.loss.Smooth() && d.Total() > 0 {
		p.unit = d.Total() / (p.rootWeight * p.rootWeight)
		p.scale = p.scale*math.Sqrt(p.unit) + p.unit*p.rootWeight
	}
}

// Memory returns what a Problem holds for a model of this shape, apart from
// its features, its Y and Problem.Memory.
//
// Deprecated: It serves only dass's own packages. Set dass.Options.Memory, and the job
// plans for it.
func (m *Model) Memory(unpenalised int) int64 {
	l, rows, outputs := loss.OrDefault(m.Loss), int64(m.Rows), int64(m.Outputs)
	vectors, perRow := int64(3), l.RowBytes // e and the images
	if m.Weights != nil || !l.Quadratic {
		vectors++ // r
	}
	if !l.Quadratic {
		vectors++   // the residual of the Gram matrix
		perRow += 8 // h
	}
	if m.Intercept {
		unpenalised++
		perRow++
	}
	order := unpenalised * m.Outputs
	return rows*(8*vectors*outputs+perRow) + 4*triangleBytes(order) + int64(order)*CoefficientBytes
}

// CoefficientBytes is what the solvers hold for each coefficient that they may move,
// beside the matrices: a dozen numbers, a term, and the growth of their slices.
//
// Deprecated: It serves only dass's own packages. Set dass.Options.Memory, and the job
// plans for it.
const CoefficientBytes = 176

// Matrices returns the memory that solvers have kept from one solve for the next.
//
// Deprecated: It serves only dass's own packages. Set [Problem.Memory], which bounds
// the matrices.
func (p *Problem) Matrices() int64 {
	return p.main.preconditioner.bytes() + p.main.bundles.bytes() + p.main.rough.bytes() + p.vectorBytes()
}

func (p *Problem) vectorBytes() int64 {
	return 8 * int64(len(p.partials)*len(p.Y)+len(p.probes)*p.Rows)
}

// matrixMemory returns what is left of Memory for a preconditioner.
func (p *Problem) matrixMemory() int64 {
	wanted := int64(8 * (len(p.Y)*(max(p.Workers, 1)-1) + mostProbes*p.Rows))
	return p.Memory - p.main.bundles.bytes() - p.main.rough.bytes() - max(p.vectorBytes(), min(wanted, p.Memory/partialShare+p.Memory/probeShare))
}

// WantedMatrices returns the Memory in which CD could factorise the present support,
// while it grows by half.
//
// Deprecated: It serves only dass's own packages. Set [Problem.Memory], which bounds
// the matrices.
func (p *Problem) WantedMatrices() int64 {
	features := 0
	for range p.Nonzeros {
		features++
	}
	features += features / 2
	return int64(p.layers())*triangleBytes(features) + triangleBytes(features*p.Outputs)
}

// Release frees the Matrices.
func (p *Problem) Release() {
	p.main.preconditioner.release()
	p.main.bundles, p.main.rough, p.partials, p.probes = bundles{}, roughPasses{}, nil, nil
}

// Work returns about how many nanoseconds of one core the solver CD has spent so far.
//
// Deprecated: It serves only dass's own packages. Its figure is rough; time the solve
// instead.
func (p *Problem) Work() float64 { return p.work }

// Null returns the objective with every coefficient but the intercept at zero.
func (p *Problem) Null() float64 { return p.null }

// Misfit returns the summed loss, as of the last evaluation.
func (p *Problem) Misfit() float64 { return p.value }

// Residual returns minus the gradient of the loss in the predictions, as of the
// last evaluation: ω(y − BW − c) for the squared loss. It must not be changed.
func (p *Problem) Residual() []float64 { return p.r }

// Prediction returns (BW + c + offset) for one row and output, as of the last evaluation.
func (p *Problem) Prediction(row, output int) float64 {
	at := output*p.Rows + row
	if p.loss.Quadratic {
		return p.Y[at] - p.e[at]
	}
	return -p.e[at]
}

// Level returns λα, the dual norm that a zero block's products may reach.
func (p *Problem) Level() float64 { return p.Lambda * p.L1Ratio }

func (p *Problem) ridge(f *Feature) float64 { return p.Lambda * (1 - p.L1Ratio) * f.Ridge }

// predict recomputes the residual from the coefficients.
func (p *Problem) predict() {
	if p.loss.Quadratic {
		copy(p.e, p.Y)
	} else {
		clear(p.e)
	}
	for k := 0; p.Offset != nil && k < p.Outputs; k++ {
		kernel.Axpy(-1, p.Offset, p.output(p.e, k))
	}
	for f := range p.allFeatures {
		p.selected.add(f, f.Coef)
	}
	kernel.Scale(-1, p.selected.numbers)
	p.addSelected(p.e)
	p.settle()
}

// allFeatures yields the free features, and those of the blocks.
func (p *Problem) allFeatures(yield func(*Feature) bool) {
	for j := range p.Free {
		if !yield(&p.Free[j]) {
			return
		}
	}
	for _, b := range p.Blocks {
		for j := range b.Features {
			if !yield(&b.Features[j]) {
				return
			}
		}
	}
}

// stamps tells residuals apart, those of different Problems too.
var stamps atomic.Uint64

// settle computes all that follows from the predictions.
func (p *Problem) settle() {
	p.stamp = stamps.Add(1)
	p.value = p.sumOverRows(func(d loss.Data) [3]float64 { return [3]float64{p.calculus.Residual(d, p.e, p.r)} })[0]
	for k := 0; p.Intercept && k < p.Outputs; k++ {
		p.sums[k] = kernel.Sum(p.output(p.r, k))
	}
}

func (p *Problem) correlate(f *Feature) {
	for k := range f.Corr {
		f.Corr[k] = f.Dot(p.output(p.r, k)) - f.Mean*p.sums[k]
	}
}

// Correlate sets the Corr of a block, which need not be among Blocks, from the
// residual of the last evaluation. It returns their dual norm; a zero block
// belongs in the solution if that is above Level.
func (p *Problem) Correlate(b *Block) float64 {
	for j := range b.Features {
		if f := &b.Features[j]; !f.screened {
			p.correlate(f)
		}
	}
	return p.rescore(b)
}

// CorrelateAll is Correlate for several blocks at once, on all Workers. It returns
// the largest of their dual norms, as Strength.Join takes it.
func (p *Problem) CorrelateAll(blocks []*Block) (largest float64) {
	s := &p.selected
	for _, b := range blocks {
		for j := range b.Features {
			if f := &b.Features[j]; !f.screened && b.stamp != p.stamp {
				s.columns = append(s.columns, &f.Column)
			}
		}
	}
	s.numbers = kernel.Resize(s.numbers, len(s.columns)*p.Outputs)
	p.products(s.columns, p.outputs(p.r), s.numbers)
	products, strength := s.numbers, p.StrengthAt(p.Lambda)
	for _, b := range blocks {
		for j := range b.Features {
			if f := &b.Features[j]; !f.screened && b.stamp != p.stamp {
				for k := range f.Corr {
					f.Corr[k] = products[k] - f.Mean*p.sums[k]
				}
				products = products[p.Outputs:]
			}
		}
		largest = strength.Join(largest, p.rescore(b))
	}
	s.reset()
	return largest
}

func (p *Problem) rescore(b *Block) float64 {
	b.score = p.ScoreAt(b, p.StrengthAt(p.Lambda))
	return b.score
}

// Nonzeros yields the features that have a nonzero coefficient, but neither the intercept
// nor covariates.
func (p *Problem) Nonzeros(yield func(*Feature) bool) {
	for f := range p.allFeatures {
		if f.Number >= 0 && f.Active() && !yield(f) {
			return
		}
	}
}

// FeatureCount returns the number of features in the Blocks.
func (p *Problem) FeatureCount() (count int) {
	for _, b := range p.Blocks {
		count += len(b.Features)
	}
	return count
}
