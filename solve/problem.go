package solve

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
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

	loss       loss
	e, r       []float64 // see loss
	sums       []float64 // of each output's r, with an intercept
	value      float64   // of the loss
	null       float64
	scale      float64 // of a residual
	rootWeight float64 // √Σω, the norm of a feature of ones
	// unfitted bounds the squared norm of the residual's part in the span of Free,
	// whose features are this independent.
	unfitted, independent float64
	main, free            newton
	sizes, row            []float64
}

// NewProblem returns a Problem with no Blocks, and with the intercept and the
// unpenalised features fitted. It fails if those are nearly, but not exactly,
// collinear.
func NewProblem(m *Model, unpenalised []Feature) (*Problem, error) {
	return NewProblemContext(context.Background(), m, unpenalised)
}

// NewProblemContext is NewProblem, but gives up once ctx is done.
func NewProblemContext(ctx context.Context, m *Model, unpenalised []Feature) (_ *Problem, err error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	p := &Problem{Model: m, Memory: 64 << 20, independent: 1, loss: newLoss(m), e: make([]float64, len(m.Y)), sums: make([]float64, m.Outputs)}
	if p.r = p.e; m.Loss != Squared || m.Weights != nil {
		p.r = make([]float64, len(m.Y))
	}
	p.main.p, p.free.p = p, p
	p.rootWeight = math.Sqrt(m.NewPreparer().total)
	if m.Intercept {
		ones := Column{Scale: 1, U8: slices.Repeat([]uint8{1}, m.Rows)}
		plain := Model{Rows: m.Rows, Outputs: m.Outputs, Weights: m.Weights}
		p.Free = append(make([]Feature, 0, 1+len(unpenalised)), plain.NewPreparer().Feature(-1, ones, 0))
	}
	p.predict()
	p.scale = math.Sqrt(p.value)
	p.fitFree(ctx)
	p.null = p.value
	unpenalised = slices.DeleteFunc(slices.Clone(unpenalised), func(f Feature) bool { return f.Norm == 0 })
	if p.independent, err = p.independence(ctx, unpenalised); err != nil {
		return nil, err
	}
	p.Free = append(p.Free, unpenalised...)
	p.fitFree(ctx)
	return p, ctx.Err()
}

// Memory returns what a Problem holds for a model of this shape, apart from
// its features, its Y and Problem.Memory.
func (m *Model) Memory(unpenalised int) int64 {
	n, vectors := int64(m.Rows), int64(2)
	if m.Weights != nil {
		vectors++
	}
	if m.Loss != Squared {
		vectors = 5
	}
	if m.Intercept {
		unpenalised++
	}
	if unpenalised > 0 {
		vectors++
	}
	bytes, order := 8*n*vectors*int64(m.Outputs), int64(unpenalised*m.Outputs)
	if unpenalised > 0 || m.Loss != Squared {
		bytes += 33*n + 32*order*order
	}
	return bytes
}

// Matrices returns the memory that solvers have kept from one solve for the next.
func (p *Problem) Matrices() int64 {
	return 8 * int64(cap(p.main.gram.entries)+cap(p.main.gram.spare)+cap(p.main.cg.u))
}

// Release frees the Matrices.
func (p *Problem) Release() { p.main.gram, p.main.cg, p.main.useGram = gram{}, conjugate{}, false }

// Null returns the objective with every coefficient but the intercept at zero.
func (p *Problem) Null() float64 { return p.null }

// Residual returns minus the gradient of the loss in the predictions, as of the
// last evaluation: ω(y − BW − c) for the squared loss. It must not be changed.
func (p *Problem) Residual() []float64 { return p.r }

// Prediction returns (BW + c) for one row and output, as of the last evaluation.
func (p *Problem) Prediction(row, output int) float64 {
	at := output*p.Rows + row
	if p.Loss == Squared {
		return p.Y[at] - p.e[at]
	}
	return -p.e[at]
}

// Level returns λα, the dual norm that a zero block's products may reach.
func (p *Problem) Level() float64 { return p.Lambda * p.L1Ratio }

func (p *Problem) ridge(f *Feature) float64 { return p.Lambda * (1 - p.L1Ratio) * f.Ridge }

// predict recomputes the residual from the coefficients.
func (p *Problem) predict() {
	if p.Loss == Squared {
		copy(p.e, p.Y)
	} else {
		clear(p.e)
	}
	for j := range p.Free {
		p.move(&p.Free[j], p.Free[j].Coef)
	}
	for _, b := range p.Blocks {
		for j := range b.Features {
			p.move(&b.Features[j], b.Features[j].Coef)
		}
	}
	p.settle()
}

// move accounts in e for a change of coefficients, and settle in all that follows.
func (p *Problem) move(f *Feature, change []float64) {
	for k, d := range change {
		if d != 0 {
			f.AddTo(p.output(p.e, k), -d)
		}
	}
}

func (p *Problem) settle() {
	if p.value = p.loss.residual(p.e, p.r); p.Intercept {
		for k := range p.sums {
			p.sums[k] = kernel.Sum(p.output(p.r, k))
		}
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
	p.correlateBlock(b)
	return p.rescore(b)
}

func (p *Problem) correlateBlock(b *Block) {
	for j := range b.Features {
		if f := &b.Features[j]; !f.screened {
			p.correlate(f)
		}
	}
}

func (p *Problem) rescore(b *Block) float64 {
	b.score = p.DualNorm(p.gradientSizes(b), b.Weight)
	return b.score
}

// gradientSizes returns the size of each feature's Corr, less the ridge's pull.
// The elastic net is a lasso with √(λ(1−α)ρ)·I appended to the features' rows.
func (p *Problem) gradientSizes(b *Block) []float64 {
	p.sizes = p.sizes[:0]
	for j := range b.Features {
		f := &b.Features[j]
		gradient := f.Corr
		if f.screened {
			gradient = nil
		} else if p.L1Ratio < 1 {
			p.row = append(p.row[:0], f.Corr...)
			kernel.Axpy(-p.ridge(f), f.Coef, p.row)
			gradient = p.row
		}
		p.sizes = append(p.sizes, p.Size(gradient))
	}
	return p.sizes
}

// Norm returns ΣΩ_g of the coefficients.
func (p *Problem) Norm() float64 {
	norm, _ := p.penalty(p.Blocks)
	return norm
}

// penalty returns ΣΩ_g and λ(1−α)Σρ‖w‖².
func (p *Problem) penalty(blocks []*Block) (norm, ridge float64) {
	for _, b := range blocks {
		if !b.Active() {
			continue
		}
		p.sizes = p.sizes[:0]
		for j := range b.Features {
			size := p.Size(b.Features[j].Coef)
			p.sizes, ridge = append(p.sizes, size), ridge+p.ridge(&b.Features[j])*size*size
		}
		norm += p.norm(p.sizes, b.Weight)
	}
	return norm, ridge
}

func (p *Problem) objective(blocks []*Block) float64 {
	norm, ridge := p.penalty(blocks)
	return p.value + p.Level()*norm + ridge/2
}
