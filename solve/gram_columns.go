package solve

import (
	"context"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A probe is a new feature times one layer's curvature, as a dense vector. Its
// products with the other features are the feature's entries.
type probe struct {
	slot, layer int
	vector      []float64
	// sum is the vector's, and uncentred what has not been subtracted of the feature's mean.
	sum, uncentred float64
}

// extendByColumns computes the entries of the slots from first on.
func (g *gram) extendByColumns(ctx context.Context, first int) {
	s := g.s
	vectors, layer := g.probeVectors(first), 0
	var probes []probe
	for k := 0; layer < s.layers(); k++ {
		for l := 0; l <= k; l++ {
			h, total := g.hessian(k, l), float64(s.Rows)
			if h != nil {
				total = kernel.Sum(h)
			}
			for slot := first; slot < len(g.features) && ctx.Err() == nil; slot++ {
				p := newProbe(g.features[slot], h, vectors[len(probes)])
				p.slot, p.layer = slot, layer
				g.sums[slot][layer] = p.sum - p.uncentred*total
				probes = append(probes, p)
				if len(probes) == len(vectors) {
					g.measure(probes)
					probes = probes[:0]
				}
			}
			layer++
		}
	}
	g.measure(probes)
}

// probeVectors returns zero vectors, several if the features gain from sharing a
// reading, and otherwise one that stays in the cache.
func (g *gram) probeVectors(first int) [][]float64 {
	s, shared := g.s, 0
	for _, f := range g.features {
		if f != nil && (f.Dense() || f.Coding != nil) {
			shared++
		}
	}
	count := 1
	if 2*shared > len(g.features) {
		affordable := s.Outputs + int(s.matrixMemory()/probeShare)/(8*s.Rows)
		count = min(mostProbes, affordable, (len(g.features)-first)*s.layers())
	}
	vectors := s.outputs(s.image)[:min(count, s.Outputs)]
	clear(s.image[:len(vectors)*s.Rows])
	for len(s.probes) < count-len(vectors) {
		s.probes = append(s.probes, make([]float64, s.Rows))
	}
	return append(vectors, s.probes[:count-len(vectors)]...)
}

// newProbe fills a zero vector. A dense feature is centred there, which keeps its
// digits; a sparse one has little mean, and stays sparse.
func newProbe(f *Feature, h, vector []float64) probe {
	if !f.Dense() && h != nil {
		return probe{vector: vector, sum: f.AddWeighted(vector, 1, h), uncentred: f.Mean}
	}
	f.AddTo(vector, 1)
	if !f.Dense() {
		return probe{vector: vector, sum: f.Mean * float64(len(vector)), uncentred: f.Mean}
	}
	for i := 0; f.Mean != 0 && i < len(vector); i++ {
		vector[i] -= f.Mean
	}
	kernel.Mul(vector, h)
	return probe{vector: vector, sum: kernel.Sum(vector)}
}

// measure sets the probes' entries, and makes their vectors zero again.
func (g *gram) measure(probes []probe) {
	if len(probes) == 0 {
		return
	}
	s, last := g.s, 0
	vectors := make([][]float64, len(probes))
	for v, p := range probes {
		vectors[v], last = p.vector, max(last, p.slot)
	}
	others := &s.selected
	for _, f := range g.features[:last+1] {
		if f != nil {
			others.columns = append(others.columns, &f.Column)
		}
	}
	others.numbers = kernel.Resize(others.numbers, len(others.columns)*len(probes))
	s.products(others.columns, vectors, others.numbers)
	products, layers := others.numbers, s.layers()
	for slot, f := range g.features[:last+1] {
		if f == nil {
			continue
		}
		for v := range probes {
			if p := &probes[v]; slot <= p.slot {
				g.rows[p.slot][slot*layers+p.layer] = products[v] - f.Mean*p.sum - p.uncentred*g.sums[slot][p.layer]
			}
		}
		products = products[len(probes):]
	}
	others.reset()
	for _, p := range probes {
		g.features[p.slot].Clear(p.vector)
	}
}
