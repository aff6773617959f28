package solve

import (
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/team"
)

// A solve spends its time in passes over features or over rows, and this file
// spreads those over the workers. The cuts depend only on the work, so that
// rounding is repeatable.

// A selection is some features' columns, each with a number for every output.
type selection struct {
	columns []*Column
	numbers []float64
}

func (s *selection) reset() {
	clear(s.columns) // so as not to keep them alive
	s.columns, s.numbers = s.columns[:0], s.numbers[:0]
}

// add selects a feature, unless its numbers are all zero.
func (s *selection) add(f *Feature, numbers []float64) {
	if !allZero(numbers) {
		s.columns, s.numbers = append(s.columns, &f.Column), append(s.numbers, numbers...)
	}
}

func cost(columns []*Column) (total float64) {
	for _, c := range columns {
		total += c.Cost()
	}
	return total
}

// cut returns the ends of runs of columns that cost about the same, from 0 on.
func cut(columns []*Column, vectors, workers int) []int {
	return cutBy((*Column).Cost, columns, vectors, workers)
}

// cutBy is cut under any cost of a column.
func cutBy(cost func(*Column) float64, columns []*Column, vectors, workers int) []int {
	if workers < 2 {
		return []int{0, len(columns)}
	}
	var total float64
	for _, c := range columns {
		total += cost(c)
	}
	parts, cuts := team.Parts(workers, total*float64(vectors)), []int{0}
	var spent float64
	for j := 0; j < len(columns) && len(cuts) < parts; j++ {
		if spent >= total*float64(len(cuts))/float64(parts) {
			cuts = append(cuts, j)
		}
		spent += cost(columns[j])
	}
	return append(cuts, len(columns))
}

// eachRun has the workers visit runs of the columns.
func (p *Problem) eachRun(columns []*Column, vectors int, visit func(from, to int)) {
	cuts := cut(columns, vectors, p.Workers)
	team.Run(len(cuts)-1, func(part int) { visit(cuts[part], cuts[part+1]) })
}

// products is kernel.Products.
func (p *Problem) products(columns []*Column, vectors [][]float64, out []float64) {
	p.eachRun(columns, len(vectors), func(from, to int) { kernel.Products(columns[from:to], vectors, out[from*len(vectors):]) })
}

// partialShare is the part of Problem.Memory that workers' partial sums may take.
const partialShare = 4

// addSelected adds the selected columns, times their numbers, to v.
func (p *Problem) addSelected(v []float64) {
	s, workers := &p.selected, p.Workers
	if workers > 1 && cost(s.columns) < partialWorth*float64(p.Rows) {
		workers = 1
	}
	cuts := cut(s.columns, p.Outputs, workers)
	p.combine(v, len(cuts)-1, func(run int, sum []float64) {
		kernel.Combine(s.columns[cuts[run]:cuts[run+1]], s.numbers[cuts[run]*p.Outputs:], p.outputs(sum))
	})
	s.reset()
}

// combine adds to v what add gives for each run of columns. Every worker but the first sums
// its runs into a vector of its own, as far as there is memory for those.
func (p *Problem) combine(v []float64, runs int, add func(run int, sum []float64)) {
	parts := min(runs, 1+int(p.Memory/partialShare)/(8*len(v)))
	for len(p.partials) < parts-1 {
		p.partials = append(p.partials, make([]float64, len(v)))
	}
	team.Run(parts, func(part int) {
		own := v
		if part > 0 {
			own = p.partials[part-1]
			clear(own)
		}
		first, end := team.Share(part, parts, runs)
		for run := first; run < end; run++ {
			add(run, own)
		}
	})
	for _, partial := range p.partials[:parts-1] {
		p.addTo(v, 1, partial)
	}
}

// Rough nanoseconds for one row and output.
const (
	perVectorValue = 0.4 // a sum or product of long vectors
	perLossValue   = 4   // an exponential and a logarithm
	// partialWorth is the work from which a partial sum repays clearing and adding it.
	partialWorth = 8 * perVectorValue
)

// addTo adds a·x to v, for vectors over rows and outputs.
func (p *Problem) addTo(v []float64, a float64, x []float64) {
	p.eachShare(len(v), func(from, to int) { kernel.Axpy(a, x[from:to], v[from:to]) })
}

// eachShare has the workers visit a share each of a vector of this length. They are the
// shares that the loss is evaluated in, which are then in the right caches.
func (p *Problem) eachShare(length int, visit func(from, to int)) {
	parts := team.Parts(p.Workers, p.lossCost())
	team.Run(parts, func(part int) { visit(team.Share(part, parts, length)) })
}

// lossCost returns about how many nanoseconds an evaluation of the loss takes.
func (p *Problem) lossCost() float64 {
	if p.loss.Quadratic {
		return perVectorValue * float64(len(p.Y))
	}
	return perLossValue * float64(len(p.Y))
}

// sumOverRows has the workers compute up to three sums over a share of the rows each.
func (p *Problem) sumOverRows(sum func(loss.Data) [3]float64) [3]float64 {
	if p.loss.Survival {
		return sum(p.data())
	}
	parts := team.Parts(p.Workers, p.lossCost())
	sums := make([][3]float64, parts)
	team.Run(parts, func(part int) {
		d := p.data()
		d.From, d.To = team.Share(part, parts, p.Rows)
		sums[part] = sum(d)
	})
	for _, other := range sums[1:] {
		kernel.Axpy(1, other[:], sums[0][:])
	}
	return sums[0]
}

// curvature returns the loss's second derivative in outputs k and l for each row, at
// the residual r. It is nil for ones, and valid until the next call.
func (p *Problem) curvature(r []float64, k, l int) []float64 {
	if !p.loss.Quadratic {
		p.h = kernel.Resize(p.h, p.Rows)
	}
	return p.calculus.Curvature(p.data(), r, k, l, p.h)
}

// output returns one output's part of a vector over rows and outputs.
func (m *Model) output(v []float64, k int) []float64 { return v[k*m.Rows : (k+1)*m.Rows] }

func (m *Model) outputs(v []float64) [][]float64 {
	parts := make([][]float64, m.Outputs)
	for k := range parts {
		parts[k] = m.output(v, k)
	}
	return parts
}
