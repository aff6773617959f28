package screening

import (
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/penalty"
	"github.com/dass-lasso/dass/solve"
)

// A probe computes features' exact products with some dual vectors.
type probe struct {
	rows     int
	lifted   [][]float64 // each output of each vector
	sums     []float64
	products []float64
}

func newProbe(model *solve.Model, lift func([]float64) []float64, vectors ...[]float64) *probe {
	p := &probe{rows: model.Rows}
	for _, v := range vectors {
		for part := range slices.Chunk(lift(v[:len(model.Y)]), p.rows) {
			p.lifted, p.sums = append(p.lifted, part), append(p.sums, 0)
			if model.Intercept {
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
func (p *probe) sizes(buf []float64, b *solve.Block, of *penalty.Penalty) []float64 {
	buf = buf[:0]
	for j := range b.Features {
		f := &b.Features[j]
		buf = append(buf, of.Size(p.of(f), of.Interval(f.Number, f.Unit)))
	}
	return buf
}
