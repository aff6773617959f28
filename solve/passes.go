package solve

import (
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/team"
)

// A solve spends its time in passes over features or over rows, and this file
// spreads those over the workers. The cuts depend only on the work, so that
// rounding is repeatable.

// passes is the means for those over features.
type passes struct {
	*Model
	// Workers and Memory are the Problem's.
	Workers int
	Memory  int64
	// partials count against Memory.
	partials [][]float64
	selected selection
	// rowCost is about the nanoseconds of the loss over all rows.
	rowCost float64
}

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
func (p *passes) eachRun(columns []*Column, vectors int, visit func(from, to int)) {
	cuts := cut(columns, vectors, p.Workers)
	team.Run(len(cuts)-1, func(part int) { visit(cuts[part], cuts[part+1]) })
}

// products is kernel.Products.
func (p *passes) products(columns []*Column, vectors [][]float64, out []float64) {
	p.eachRun(columns, len(vectors), func(from, to int) { kernel.Products(columns[from:to], vectors, out[from*len(vectors):]) })
}

// partialShare is the part of Problem.Memory that workers' partial sums may take.
const partialShare = 4

// addSelected adds the selected columns, times their numbers, to v.
func (p *passes) addSelected(v []float64) {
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
func (p *passes) combine(v []float64, runs int, add func(run int, sum []float64)) {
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

// partialWorth is the work for each row, in nanoseconds, from which a partial sum repays
// clearing and adding it. That is eight passes over a vector.
const partialWorth = 3.2

// addTo adds a·x to v, for vectors over rows and outputs.
func (p *passes) addTo(v []float64, a float64, x []float64) {
	p.eachShare(len(v), func(from, to int) { kernel.Axpy(a, x[from:to], v[from:to]) })
}

// eachShare has the workers visit a share each of a vector of this length. They are the
// shares that the loss is evaluated in, which are then in the right caches.
func (p *passes) eachShare(length int, visit func(from, to int)) {
	parts := team.Parts(p.Workers, p.rowCost)
	team.Run(parts, func(part int) { visit(team.Share(part, parts, length)) })
}
