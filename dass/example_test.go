package dass_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

const corpus = `the cat sat on the mat
stocks fell as the markets closed
the dog sat on the log
markets rose and stocks rallied
`

// exampleStore ingests the corpus. Calling done removes the store.
func exampleStore(ctx context.Context) (store *colstore.Store, done func()) {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	path := filepath.Join(dir, "corpus.store")
	input := dass.Input{Format: "text", Stdin: strings.NewReader(corpus)}
	if _, err := dass.Ingest(ctx, "-", path, dass.IngestOptions{Input: input, Normalize: true}); err != nil {
		log.Fatal(err)
	}
	if store, err = colstore.Open(path); err != nil {
		log.Fatal(err)
	}
	return store, func() {
		_ = store.Close()
		_ = os.RemoveAll(dir)
	}
}

// Code a new document as a combination of the corpus's, in 64 MiB.
func Example() {
	ctx := context.Background()
	store, done := exampleStore(ctx)
	defer done()

	opt := dass.Options{Ratio: 0.3, Resources: dass.Resources{Memory: 64 << 20}}
	input := dass.Input{Format: "text", Stdin: strings.NewReader("the cat sat as stocks fell")}
	targets, err := dass.ReadTargets(ctx, store, "-", input, opt)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = targets.Close() }()

	err = dass.SolveAll(ctx, store, targets, opt, func(r dass.Result) error {
		fmt.Println(r.Status)
		for _, c := range r.Coefficients {
			fmt.Printf("document %d: %.3f\n", c.Feature, c.Values[0])
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// converged
	// document 0: 0.265
	// document 1: 0.390
}

// Greedy is a solver of one's own: it keeps improving the feature that is
// furthest from optimal.
type Greedy struct{}

func (Greedy) Supports(m *solve.Model) bool {
	return m.Loss == solve.Squared && m.Outputs == 1 && m.Penalty == solve.Penalty{L1Ratio: 1, Tau: 1}
}

func (Greedy) Solve(ctx context.Context, p *solve.Problem) error {
	// Evaluate refreshes each feature's Corr, its product with the residual.
	for step := 0; step < 10_000 && p.Evaluate().Gap > p.Tolerance && ctx.Err() == nil; step++ {
		var best *solve.Feature
		var bestWeight, bestMove float64
		for _, b := range p.Blocks {
			f := &b.Features[0]
			free := f.Coef[0] + f.Corr[0]/(f.Norm*f.Norm)
			weight := math.Copysign(max(0, math.Abs(free)-p.Lambda/(f.Norm*f.Norm)), free)
			if move := math.Abs(weight-f.Coef[0]) * f.Norm; move >= bestMove {
				best, bestWeight, bestMove = f, weight, move
			}
		}
		best.Coef[0] = bestWeight
	}
	return ctx.Err()
}

// A solver sees only the features in memory. Screening, loading and the
// certificate over the whole dictionary stay with the loop.
func ExampleOptions_solver() {
	ctx := context.Background()
	store, done := exampleStore(ctx)
	defer done()

	target, err := dass.Explain(store).At(0)
	if err != nil {
		log.Fatal(err)
	}
	r, err := dass.Solve(ctx, store, target, dass.Options{Ratio: 0.5, Solver: Greedy{}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: document %d, %.3f\n", r.Status, r.Coefficients[0].Feature, r.Coefficients[0].Values[0])
	// Output: converged: document 2, 0.375
}
