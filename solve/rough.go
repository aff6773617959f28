package solve

import (
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/team"
)

// roughPasses take a subproblem's genotypes in single precision, which is three times as
// fast. They compute only what a step changes, so their errors shrink with the steps. The
// predictions and the products are computed anew before anything is certified.
type roughPasses struct {
	runs []kernel.Rough
	// known is the residual that corr belongs to, and while it is brought up to date the change.
	known []float64
	// current reports that the present subproblem uses them.
	current bool
}

// roughError bounds that of a rough image, as a share of the step's extent.
const roughError = 0x1p-20

func (r *roughPasses) bytes() int64 { return roughBytes(len(r.known), len(r.runs)) }

func roughBytes(rows, runs int) int64 { return 8*int64(rows) + int64(runs)*kernel.RoughBytes(rows) }

// hasGenotypes reports whether the penalised features are such, for one output.
func (s *subproblem) hasGenotypes() bool {
	return s.Outputs == 1 && len(s.columns) > len(s.Free) && s.columns[len(s.columns)-1].HasCalls()
}

// roughen turns to rough passes, if they apply and there is memory for them. The corr must be
// current.
func (c *conjugate) roughen() {
	if c.rough.current {
		return
	}
	runs := len(c.cuts) - 1
	spare := c.matrixMemory() + c.rough.bytes() - roughBytes(c.Rows, runs)
	if !c.hasGenotypes() || spare < 0 {
		c.rough = roughPasses{}
		return
	}
	if c.preconditioner.bytes() > spare {
		c.preconditioner.release()
	}
	c.rough.runs = append(c.rough.runs, make([]kernel.Rough, max(0, runs-len(c.rough.runs)))...)
	c.rough.known, c.rough.current = append(c.rough.known[:0], c.r...), true
	c.cost -= 2 * kernel.RoughSaving * kernel.CallsCost(c.Rows) * float64(len(c.columns)-len(c.Free))
}

// correlateRoughly adds the products with the residual's change to corr.
func (s *subproblem) correlateRoughly() {
	change := s.rough.known
	kernel.Blend(change, -1, 1, s.r)
	team.Run(len(s.cuts)-1, func(run int) {
		from, to := s.cuts[run], s.cuts[run+1]
		s.rough.runs[run].AddProducts(s.columns[from:to], change, s.corr[from:])
	})
	if s.Intercept {
		kernel.Axpy(-kernel.Sum(change), s.means, s.corr)
	}
	copy(s.rough.known, s.r)
}

// refine goes back to exact passes, in case the rough ones were why a step failed.
func (c *conjugate) refine() {
	if !c.rough.current {
		return
	}
	c.rough.current, c.remembers = false, false
	c.scatter()
	c.predict()
	c.correlate()
}
