package solve

import (
	"github.com/dass-lasso/dass/internal/kernel"
)

// roughPasses take a subproblem's columns in single precision, which is three times as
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
