package solve

import (
	"context"
	"errors"
	"math"
	"slices"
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

	now  *prediction
	free freeFit
	// Solvers keep these from one solve for the next.
	main conjugate
	path predictor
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
func NewProblemContext(ctx context.Context, m *Model, unpenalised []Feature) (*Problem, error) {
	l, err := m.loss()
	if err != nil {
		return nil, err
	}
	p := &Problem{Model: m, Memory: defaultMemory, free: freeFit{independent: 1}}
	p.now = newPrediction(m, l, p.allFeatures)
	if m.Intercept {
		ones := Column{Scale: 1, U8: slices.Repeat([]uint8{1}, m.Rows)}
		plain := Model{Rows: m.Rows, Outputs: m.Outputs, Weights: m.Weights}
		p.Free = append(make([]Feature, 0, 1+len(unpenalised)), plain.NewPreparer().Feature(InterceptNumber, ones, 0))
	}
	p.prediction().predict()
	shiftIntercept(p.now, p.Free)
	if math.IsInf(p.now.value, 1) {
		return nil, ErrOverflow
	}
	p.now.setScale(l.Magnitude(m.data()))
	p.fitFree(ctx)
	p.now.null = p.now.value
	unpenalised = slices.DeleteFunc(slices.Clone(unpenalised), func(f Feature) bool { return f.Norm == 0 })
	if unpenalised, p.free.independent, err = m.withoutRedundant(ctx, unpenalised); err != nil {
		return nil, err
	}
	p.Free = append(p.Free, unpenalised...)
	p.fitFree(ctx)
	return p, ctx.Err()
}

// prediction returns the loss's state, with the settings that the caller may have changed.
func (p *Problem) prediction() *prediction {
	p.now.Model, p.now.Workers, p.now.Memory = p.Model, p.Workers, p.Memory
	return p.now
}

func (p *Problem) regulariser() regulariser { return p.at(p.StrengthAt(p.Lambda)) }

func (p *Problem) fitFree(ctx context.Context) {
	p.free.fit(ctx, p.prediction(), p.regulariser(), p.Free)
}

// startOn points the solvers' descent at some blocks, whose Corr must be current.
func (p *Problem) startOn(blocks []*Block) *conjugate {
	p.main.start(p.prediction(), p.regulariser(), p.Free, blocks)
	return &p.main
}

// ErrOverflow refuses a model whose loss cannot be computed with all coefficients at zero.
var ErrOverflow = errors.New("the offset is so large that the loss overflows; it is added to the linear predictor, so give the logarithm of an exposure")

// Null returns the objective with every coefficient but the intercept at zero.
func (p *Problem) Null() float64 { return p.now.null }

// Misfit returns the summed loss, as of the last evaluation.
func (p *Problem) Misfit() float64 { return p.now.value }

// Residual returns minus the gradient of the loss in the predictions, as of the
// last evaluation: ω(y − BW − c) for the squared loss. It must not be changed.
func (p *Problem) Residual() []float64 { return p.now.R }

// Prediction returns (BW + c + offset) for one row and output, as of the last evaluation.
func (p *Problem) Prediction(row, output int) float64 {
	at := output*p.Rows + row
	if origin := p.now.calculus.Origin(p.data()); origin != nil {
		return origin[at] - p.now.E[at]
	}
	return -p.now.E[at]
}

// Level returns λα, the dual norm that a zero block's products may reach.
func (p *Problem) Level() float64 { return p.Lambda * p.L1Ratio }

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

// Correlate sets the Corr of a block, which need not be among Blocks, from the
// residual of the last evaluation. It returns their dual norm; a zero block
// belongs in the solution if that is above Level.
func (p *Problem) Correlate(b *Block) float64 {
	for j := range b.Features {
		if f := &b.Features[j]; !f.screened {
			p.now.correlateFeature(f)
		}
	}
	b.score = p.ScoreAt(b, p.StrengthAt(p.Lambda))
	return b.score
}

// CorrelateAll is Correlate for several blocks at once, on all Workers. It returns
// the largest of their dual norms, as Strength.Join takes it.
func (p *Problem) CorrelateAll(blocks []*Block) (largest float64) {
	p.prediction().correlateBlocks(blocks)
	g := p.regulariser()
	for _, b := range blocks {
		b.score = g.score(b)
		largest = g.Join(largest, b.score)
	}
	return largest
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
