package certify

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/stream"
)

// A basis carries bounds from sweep to sweep. It keeps every feature's products
// with a few directions q. For any v = Σ c_i·q_i + rest,
//
//	|bᵀv| ≤ |Σ c_i·(bᵀq_i)| + ‖b‖·‖rest‖ + rounding,
//
// and dual points move so nearly within a few dimensions that this usually
// settles all but a handful of features without a sweep. A direction is whatever
// was actually swept, so what thinning drops simply stays in the rest.
type basis struct {
	streamer   *stream.Streamer
	client     *stream.Client
	metric     *Metric
	rows       int
	centred    bool
	capacity   int
	directions []direction
	spare      []*stream.Array
	scratch    []float64
}

type direction struct {
	q        colstore.Column // whitened, of about unit norm
	products *stream.Array
	gram     []float64 // products with this and the earlier directions
	roundoff float64   // of a product, per unit of a feature's stored norm
	sum      float64   // of √ω∘q
}

// An expansion is a dual point in terms of the basis.
type expansion struct {
	coef [][]float64 // for each output and direction
	// rest multiplies a feature's norm, and roundoff its stored norm.
	rest, roundoff float64
}

const (
	// basisDamping lets the Gram matrix of dependent directions be factorised.
	basisDamping = 1e-8
	// restRounding bounds the error of a rest's square, which is a difference of terms
	// of the expansion's size.
	restRounding = 1e-12
	// singleRounding is twice the relative error of one operation in float32.
	singleRounding = 0x1p-23
)

// reset empties the basis for another target.
func (b *basis) reset(m *Metric) {
	for _, d := range b.directions {
		b.spare = append(b.spare, d.products)
	}
	b.directions, b.metric = nil, m
}

func (b *basis) close() {
	b.reset(nil)
	for _, a := range b.spare {
		a.Close()
	}
}

func (b *basis) gram(i, j int) float64 { return b.directions[max(i, j)].gram[min(i, j)] }

// expand fits v by least squares. The bound holds for any coefficients, so the
// fit need not be accurate.
func (b *basis) expand(v []float64) expansion {
	var e expansion
	var factor mat.Cholesky
	m, ok := len(b.directions), false
	if m > 0 {
		g := mat.NewSymDense(m, nil)
		for i := range m {
			for j := range i {
				g.SetSym(i, j, b.gram(i, j))
			}
			g.SetSym(i, i, b.gram(i, i)*(1+basisDamping))
		}
		ok = factor.Factorize(g)
	}
	var restSquares, roundoffSquares float64
	for part := range slices.Chunk(v, b.rows) {
		coef, dots := make([]float64, m), make([]float64, m)
		for i := range dots {
			dots[i] = b.directions[i].q.Dot(part)
		}
		if ok {
			_ = factor.SolveVecTo(mat.NewVecDense(m, coef), mat.NewVecDense(m, dots)) // at worst a warning
		}
		squares := kernel.Dot(part, part)
		rest, size, roundoff, sum := squares, math.Sqrt(squares), 0.0, 0.0
		for i, c := range coef {
			rest -= 2 * c * dots[i]
			for j := range coef {
				rest += c * coef[j] * b.gram(i, j)
			}
			d := &b.directions[i]
			size, roundoff, sum = size+math.Abs(c), roundoff+math.Abs(c)*d.roundoff, sum+c*d.sum
		}
		if b.centred { // the products are of features that were not
			roundoff += math.Abs(sum) * b.metric.mean
		}
		restSquares += max(rest, 0) + restRounding*size*size
		roundoffSquares += roundoff * roundoff
		e.coef = append(e.coef, coef)
	}
	e.rest, e.roundoff = math.Sqrt(restSquares), math.Sqrt(roundoffSquares)
	return e
}

// A proposal is the directions that a sweep would add, and its cost.
type proposal struct {
	vectors []colstore.Column
	drop    []int // the directions that would make room, descending
	cost    float64
}

// propose prepares a sweep after which v's rest is at most about slack.
func (b *basis) propose(v []float64, e expansion, slack float64) proposal {
	var p proposal
	outputs := len(e.coef)
	if over := len(b.directions) + outputs - b.capacity; over > 0 {
		use := make([]float64, len(b.directions))
		for i := range use {
			for _, coef := range e.coef {
				use[i] += coef[i] * coef[i]
			}
		}
		for range over {
			least := slices.Index(use, slices.Min(use))
			use[least], p.drop = math.Inf(1), append(p.drop, least)
		}
		slices.Sort(p.drop)
		slices.Reverse(p.drop)
	}
	for k, coef := range e.coef {
		b.scratch = append(b.scratch[:0], v[k*b.rows:(k+1)*b.rows]...)
		for i, c := range coef {
			if !slices.Contains(p.drop, i) {
				b.directions[i].q.AddTo(b.scratch, -c)
			}
		}
		if norm := kernel.Norm(b.scratch); norm > 0 && !math.IsInf(norm, 0) {
			kernel.Scale(1/norm, b.scratch)
			p.cost += b.streamer.Thin(b.scratch, slack/norm/math.Sqrt(float64(outputs)))
			if q := compact(b.scratch); q.Len() > 0 {
				p.vectors = append(p.vectors, q)
			}
		}
	}
	p.cost = min(p.cost, b.streamer.SweepCost(len(p.vectors)))
	return p
}

// compact rounds v to float32, as a sparse column if that is smaller.
func compact(v []float64) colstore.Column {
	c, nonzeros := colstore.Column{Scale: 1}, 0
	for _, x := range v {
		if x != 0 {
			nonzeros++
		}
	}
	if 2*nonzeros > len(v) {
		c.F32 = make([]float32, len(v))
		kernel.Convert(c.F32, 1, v)
		return c
	}
	c.Index, c.F32 = make([]uint32, 0, nonzeros), make([]float32, 0, nonzeros)
	for i, x := range v {
		if x != 0 {
			c.Index, c.F32 = append(c.Index, uint32(i)), append(c.F32, float32(x))
		}
	}
	return c
}

// extend makes the proposed sweep.
func (b *basis) extend(ctx context.Context, p proposal) error {
	for _, i := range p.drop {
		b.spare = append(b.spare, b.directions[i].products)
		b.directions = slices.Delete(b.directions, i, i+1)
		for j := i; j < len(b.directions); j++ {
			b.directions[j].gram = slices.Delete(b.directions[j].gram, i, i+1)
		}
	}
	for len(b.spare) < len(p.vectors) {
		a, err := b.streamer.NewArray(ctx)
		if err != nil {
			return err
		}
		b.spare = append(b.spare, a)
	}
	lifted, out := slices.Clone(p.vectors), b.spare[len(b.spare)-len(p.vectors):]
	for i, q := range p.vectors {
		if b.metric.roots != nil {
			lifted[i] = colstore.Column{Index: q.Index, Scale: 1, F64: q.Values(nil)}
			kernel.MulAt(lifted[i].F64, q.Index, b.metric.roots)
		}
	}
	roundoff, err := b.client.Products(ctx, lifted, out)
	if err != nil {
		return err
	}
	roundoff += float64(b.capacity+len(p.vectors)+4) * singleRounding // scanning, too, is in float32
	for i, q := range p.vectors {
		b.scratch = lifted[i].Values(b.scratch)
		d := direction{q: q, products: out[i], roundoff: roundoff * kernel.Norm(b.scratch), sum: kernel.Sum(b.scratch)}
		b.scratch = kernel.Zeroed(b.scratch, b.rows)
		q.AddTo(b.scratch, 1)
		for j := range b.directions {
			d.gram = append(d.gram, b.directions[j].q.Dot(b.scratch))
		}
		d.gram = append(d.gram, q.Dot(b.scratch))
		b.directions = append(b.directions, d)
	}
	b.spare = b.spare[:len(b.spare)-len(p.vectors)]
	return nil
}
