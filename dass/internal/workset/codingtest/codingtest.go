// Package codingtest is the conformance suite for a way of holding a feature. It takes
// columns through the working set, its scratch file and every solver, and holds the
// results against dense arrays.
package codingtest

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/kernel/columntest"
	"github.com/dass-lasso/dass/solve"
)

// Check runs the suite. It leaves columns that stay in memory to columntest.Check, but
// for the solvers.
func Check(t *testing.T, kind columntest.Kind) {
	// These lie on both sides of what is worth streaming, and of what is read ahead.
	t.Run("streamed", func(t *testing.T) { columntest.CheckLengths(t, streamedKind(kind), 3, 100, 1027, 9001) })
	t.Run("solvers", func(t *testing.T) { checkSolvers(t, kind) })
}

// streamedKind is a kind whose columns are read from a scratch file, unless they are too
// short to be worth it.
func streamedKind(kind columntest.Kind) columntest.Kind {
	const longEnough = 1000 // rows, for any kind to take more memory than its place in the file
	return columntest.Kind{
		Draw: kind.Draw,
		Make: func(t *testing.T, values []float64) kernel.Column {
			column := kind.Make(t, values)
			model := &solve.Model{Loss: solve.Squared, Rows: len(values), Outputs: 1, Y: make([]float64, len(values)), Penalty: lasso}
			// With one reader, whatever held two columns at once would wait for ever.
			p := load(t, model, []kernel.Column{column}, workset.Options{Memory: 1, Stream: true, Workers: 1})
			if len(values) >= longEnough {
				requireStreamed(t, p)
			}
			if len(p.Blocks) == 0 { // it is all zeros
				return column
			}
			streamed := p.Blocks[0].Features[0].Column
			if kernel.HasRough(&streamed) != kernel.HasRough(&column) || kernel.HasPlanes(&streamed) != kernel.HasPlanes(&column) {
				t.Error("streaming has changed what the column can do")
			}
			return streamed
		},
	}
}

var lasso = solve.Penalty{L1Ratio: 1, Tau: 1}

// load returns a Problem whose working set is all the columns that are not zero.
func load(t *testing.T, model *solve.Model, columns []kernel.Column, opt workset.Options) *solve.Problem {
	opt.Source, opt.TempDir = source(columns), t.TempDir()
	opt.Layout = workset.NewLayout(len(columns), nil, nil, nil, 0)
	set := workset.New(opt)
	t.Cleanup(func() {
		must(t, set.Err())
		set.Close()
	})
	free, err := set.Start(t.Context(), model, nil, nil, nil)
	must(t, err)
	p, err := solve.NewProblem(model, free)
	must(t, err)

	next := set.Select(p, workset.Everything, false)
	all := func(yield func(int) bool) {
		for j := 0; j < len(columns) && yield(j); j++ {
		}
	}
	must(t, set.Visit(t.Context(), all, func(e *workset.Entry) bool {
		e.Features[0].Coef[0] = 1 // an active block gets in, whatever the memory
		next.Offer(e)
		e.Features[0].Coef[0] = 0
		return true
	}))
	p.Blocks = next.Blocks()
	must(t, set.Settle(t.Context()))
	return p
}

func requireStreamed(t *testing.T, p *solve.Problem) {
	for _, b := range p.Blocks {
		if _, kept := b.Features[0].Coding.(kernel.Keeper); !kept {
			t.Fatalf("feature %d has not gone to the scratch file", b.ID)
		}
	}
}

// A source is a workset.Source in memory.
type source []kernel.Column

func (s source) Cached(*kernel.Column) bool { return false }
func (s source) CountSweep()                {}

func (s source) Gather(_ context.Context, features []int, _ int64) (columns []kernel.Column, _ error) {
	for _, j := range features {
		columns = append(columns, s[j])
	}
	return columns, nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(got, want []float64, share float64) bool {
	allowed := share * kernel.Largest(want)
	return slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= allowed })
}
