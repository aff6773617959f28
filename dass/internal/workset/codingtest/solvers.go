package codingtest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/kernel/columntest"
	"github.com/dass-lasso/dass/solve"
)

const (
	// With so many more rows than features the solution is unique, and a small gap pins it down.
	rows, features = 603, 24
	// signals is how many features the targets are made of.
	signals = 8
	// ratio is λ over λmax. It leaves some coefficients at zero.
	ratio = 0.05
	// gapShare of the objective at zero puts coefficients well within agreement of the largest.
	gapShare, agreement = 1e-11, 1e-4
	// ample memory holds all features, or any matrix of a solver.
	ample = 64 << 20
)

var solvers = []solve.Solver{solve.CD{}, solve.FISTA{}, solve.FeatureSign{}}

// placements are where the columns are during a solve.
var placements = map[string]workset.Options{
	"in memory": {Memory: ample},
	"streamed":  {Memory: 1, Stream: true, Workers: 2},
}

func checkSolvers(t *testing.T, kind columntest.Kind) {
	rng := rand.New(rand.NewPCG(1, 2))
	var coded, dense []kernel.Column
	for range features {
		values := make([]float64, rows)
		for i := range values {
			values[i] = kind.Draw(rng)
		}
		coded = append(coded, kind.Make(t, slices.Clone(values)))
		dense = append(dense, kernel.Column{Scale: 1, F64: values})
	}
	for name, model := range models(rng, dense) {
		want := fit(t, solve.CD{}, load(t, model, dense, placements["in memory"]), ample)
		if kernel.Largest(want) == 0 || !slices.Contains(want, 0) {
			t.Fatalf("%s: the solution %v is no test of sparsity", name, want)
		}
		for _, solver := range solvers {
			for place, opt := range placements {
				if !solver.Supports(model) {
					continue
				}
				t.Run(fmt.Sprintf("%s/%T/%s", name, solver, place), func(t *testing.T) {
					for _, memory := range []int64{0, ample} { // a solver works otherwise without matrices
						p := load(t, model, coded, opt)
						if opt.Stream {
							requireStreamed(t, p)
						}
						if got := fit(t, solver, p, memory); !near(got, want, agreement) {
							t.Errorf("with %d bytes for matrices, got %.5g, want %.5g", memory, got, want)
						}
					}
				})
			}
		}
	}
}

// models between them use every operation that a solver asks of a column.
func models(rng *rand.Rand, dense []kernel.Column) map[string]*solve.Model {
	y := slices.Concat(target(rng, dense), target(rng, dense))
	classes, weights := make([]float64, rows), make([]float64, rows)
	for i := range rows {
		weights[i] = 0.5 + rng.Float64()
		if y[i] > 0 {
			classes[i] = 1
		}
	}
	return map[string]*solve.Model{
		"lasso":     {Loss: solve.Squared, Rows: rows, Outputs: 1, Y: y[:rows], Penalty: lasso},
		"weighted":  {Loss: solve.Squared, Rows: rows, Outputs: 1, Y: y[:rows], Weights: weights, Intercept: true, Standardize: true, Penalty: lasso},
		"two tasks": {Loss: solve.Squared, Rows: rows, Outputs: 2, Y: y, Intercept: true, Penalty: lasso},
		"logistic":  {Loss: solve.Logistic, Rows: rows, Outputs: 1, Y: classes, Intercept: true, Penalty: lasso},
	}
}

// target returns a mixture of the first features, whose means cancel in pairs, with noise.
func target(rng *rand.Rand, dense []kernel.Column) []float64 {
	y := make([]float64, rows)
	for j := range signals {
		dense[j].AddTo(y, float64(1-2*(j%2))/kernel.Largest(dense[j].F64))
	}
	for i := range y {
		y[i] += 0.2 * rng.NormFloat64()
	}
	return y
}

// fit returns the dictionary's coefficients, once the solver has closed the gap.
func fit(t *testing.T, solver solve.Solver, p *solve.Problem, memory int64) []float64 {
	p.Lambda, p.Memory, p.Workers = 1, memory, 2
	start := p.Evaluate()
	p.Lambda, p.Tolerance = ratio*start.Largest, gapShare*start.Objective
	must(t, solver.Solve(t.Context(), p))
	if gap := p.Evaluate().Gap; !(gap <= p.Tolerance) {
		t.Errorf("the gap is %g, want at most %g", gap, p.Tolerance)
	}
	coef := make([]float64, features*p.Outputs)
	for _, b := range p.Blocks {
		f := &b.Features[0]
		kernel.Axpy(f.Unit, f.Coef, coef[f.Number*p.Outputs:])
	}
	return coef
}
