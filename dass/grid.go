package dass

import (
	"context"

	"github.com/dass-lasso/dass/dass/internal/fit"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/dass/internal/response"
)

// A Grid is the values of λ that Path would take for one target.
type Grid struct {
	// Lambdas is nil if the Status of Start is Failed.
	Lambdas []float64 `json:"lambdas"`
	// Start is the solution at λmax, which has only what is not penalised.
	Start Result `json:"start"`
}

// Grids emits each target's Grid in order, and solves at none of its values below λmax.
// Several models can then share one, as Options.Lambdas.
func (d *Dictionary) Grids(ctx context.Context, targets *Targets, opt Options, emit func(Grid) error) error {
	c, err := newCall(d, targets, opt, (*Options).checkNoHoldout)
	if err != nil {
		return publicError(err)
	}
	results := resultBatch(c, nil)
	b := fit.Batch[Grid]{Emit: emit}
	b.Failed = func(t *response.Response, err error) Grid { return Grid{Start: results.Failed(t, err)} }
	b.Size = func(g Grid) int64 { return g.Start.bytes() + 8*int64(len(g.Lambdas)) }
	b.Work = func(ctx context.Context, f *fit.Fit, _ fit.Position, yield func(Grid) error) error {
		lambdas := make([]float64, f.Grid.Points)
		for i := range lambdas {
			lambdas[i] = f.Grid.At(i)
		}
		return solveAt(ctx, c, f, f.Grid.Max, nil, func(start Result) error { return yield(Grid{lambdas, start}) })
	}
	return publicError(runBatch(ctx, c, plan.Work{PerRun: 8 * int64(c.opt.Grid)}, true, b))
}
