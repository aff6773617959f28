package solve

import (
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/team"
)

// bundles holds a subproblem's columns as a kernel.Bundle for each worker's run, where
// that makes its passes faster.
type bundles struct {
	runs []kernel.Bundle
	// current reports that they are those of the present subproblem.
	current bool
}

const (
	// leastBundled short columns take a part of a step that is worth saving.
	leastBundled = 512
	// bundleAfter steps, a subproblem is likely to take enough more to repay packing.
	bundleAfter = 3
)

func (b *bundles) bytes() (bytes int64) {
	for i := range b.runs {
		bytes += b.runs[i].Bytes()
	}
	return bytes
}

func (b *bundles) empty() {
	b.current = false
	for i := range b.runs {
		b.runs[i].Empty()
	}
}

// bundle packs the columns, if enough of them are short and there is memory to spare.
func (c *conjugate) bundle() {
	copied, bytes := kernel.BundleSize(c.columns)
	// The old buffers may have to grow, and the preconditioner must keep room to do so.
	if c.Outputs > 1 || copied < leastBundled || 2*(bytes+c.preconditioner.bytes()) > c.matrixMemory() {
		c.bundles = bundles{}
		return
	}
	c.cuts = cutBy(kernel.BundledCost, c.columns, 1, c.Workers)
	if len(c.bundles.runs) != len(c.cuts)-1 {
		c.bundles.runs = make([]kernel.Bundle, len(c.cuts)-1)
	}
	team.Run(len(c.bundles.runs), func(run int) { c.bundles.runs[run].Pack(c.columns[c.cuts[run]:c.cuts[run+1]]) })
	c.bundles.current = true
}

// runProducts sets the corr of one run of the columns, before centring.
func (s *subproblem) runProducts(run int) {
	from, to := s.cuts[run], s.cuts[run+1]
	if s.bundles.current {
		s.bundles.runs[run].Products(s.r, s.corr[from:])
		return
	}
	kernel.Products(s.columns[from:to], s.outputs(s.r), s.corr[from*s.Outputs:])
}

// runCombine adds one run of the columns, times their part of x, to v.
func (s *subproblem) runCombine(run int, x, v []float64) {
	from, to := s.cuts[run], s.cuts[run+1]
	if s.bundles.current {
		s.bundles.runs[run].Combine(x[from:], v)
		return
	}
	if s.rough.current {
		s.rough.runs[run].Combine(s.columns[from:to], x[from:], v)
		return
	}
	kernel.Combine(s.columns[from:to], x[from*s.Outputs:], s.outputs(v))
}
