package dass_test

// The code blocks of docs/library.md are the bodies of these functions.

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
)

// A lasso on a matrix in memory.
func ExampleFromMatrix() {
	x := mat.NewDense(4, 3, []float64{
		1, 0, 2,
		0, 1, 1,
		2, 1, 0,
		1, 3, 1,
	})
	y := []float64{2, 0, 4, 2}
	ctx := context.Background()
	features, err := dass.FromMatrix(ctx, x, []string{"a", "b", "c"}, dass.Resources{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := features.Solve(ctx, dass.Target{Values: y}, dass.Options{Ratio: 0.1})
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range result.Coefficients {
		fmt.Printf("%s: %s = %.2f\n", result.Status, c.Name, c.Values[0])
	}
	// Output:
	// converged: a = 1.80
}

// houses returns eight houses with three features, and their prices.
func houses() (*colstore.Store, dass.Target) {
	x := mat.NewDense(8, 3, []float64{
		50, 30, 7,
		65, 12, 2,
		80, 45, 9,
		95, 8, 4,
		110, 25, 1,
		120, 60, 6,
		140, 5, 8,
		160, 35, 3,
	})
	store, err := colstore.FromMatrix(x, []string{"area", "age", "door"})
	if err != nil {
		log.Fatal(err)
	}
	return store, dass.Target{Values: []float64{128, 176, 189, 284, 298, 307, 409, 451}}
}

// Features enter as λ falls.
func ExamplePath() {
	store, price := houses()
	opt := dass.Options{Ratio: 0.05, Grid: 4, Model: dass.Model{Intercept: true, Standardize: true}}
	err := dass.Path(context.Background(), store, dass.NewTargets(price), opt, func(r dass.Result) error {
		fmt.Printf("λ/λmax = %.2f, nonzeros: %d\n", r.Lambda/r.LambdaMax, len(r.Coefficients))
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// λ/λmax = 1.00, nonzeros: 0
	// λ/λmax = 0.37, nonzeros: 1
	// λ/λmax = 0.14, nonzeros: 2
	// λ/λmax = 0.05, nonzeros: 2
}

// Choose λ on held-out rows, and refit on all of them.
func ExampleCrossValidate() {
	store, price := houses()
	opt := dass.Options{Ratio: 0.01, Model: dass.Model{Intercept: true, Standardize: true}}
	const oneSE = true // the largest λ within a standard error of the best
	result, err := dass.CrossValidate(context.Background(), store, dass.NewTargets(price), dass.Folds{Count: 4}, oneSE, opt)
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range result.Coefficients {
		fmt.Printf("%s %.1f\n", c.Name, c.Values[0])
	}
	// Output:
	// area 3.0
	// age -0.8
}

// Make a store on disk from a stream, and fit its response.
func ExampleIngestReader() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "houses.store")

	table := strings.NewReader("area,age,price\n50,30,128\n65,12,176\n80,45,189\n95,8,284\n")
	if _, err := dass.IngestReader(ctx, table, path, dass.IngestOptions{Response: "price"}); err != nil {
		log.Fatal(err)
	}
	store, err := colstore.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = store.Close() }()

	opt := dass.Options{Ratio: 0.5, Model: dass.Model{Intercept: true}}
	price, err := dass.Response(store, opt)
	if err != nil {
		log.Fatal(err)
	}
	err = dass.SolveAll(ctx, store, price, opt, func(r dass.Result) error {
		fmt.Println(r.Status, r.Coefficients[0].Name)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// converged area
}

// Solve for many targets, here over a sparse matrix.
func ExampleSolveAll() {
	store, err := colstore.FromCSC(colstore.CSC{
		Rows:   3,
		Starts: []int{0, 1, 3},
		Index:  []int{0, 1, 2},
		Values: []float64{2, 1, 1},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	targets := dass.NewTargets(
		dass.Target{Name: "first", Values: []float64{4, 0, 0}},
		dass.Target{Name: "second", Values: []float64{0, 3, 3}},
	)
	err = dass.SolveAll(context.Background(), store, targets, dass.Options{Ratio: 0.1}, func(r dass.Result) error {
		c := r.Coefficients[0]
		fmt.Printf("%s: %.1f × feature %d\n", r.TargetName, c.Values[0], c.Feature)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// first: 1.8 × feature 0
	// second: 2.7 × feature 1
}

// Stop a path once it has two features.
func ExamplePath_cancel() {
	store, price := houses()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	opt := dass.Options{Ratio: 0.001, Model: dass.Model{Intercept: true, Standardize: true}}
	err := dass.Path(ctx, store, dass.NewTargets(price), opt, func(r dass.Result) error {
		if len(r.Coefficients) == 2 {
			cancel()
		}
		return nil
	})
	fmt.Println(errors.Is(err, context.Canceled))
	// Output:
	// true
}

// Try again with the budget that a refusal names.
func ExampleBudgetError() {
	store, price := houses()
	opt := dass.Options{Ratio: 0.1, Resources: dass.Resources{Memory: 1 << 20}}
	_, err := dass.Solve(context.Background(), store, price, opt)
	var small *dass.BudgetError
	if errors.As(err, &small) {
		fmt.Println("refused; trying a larger budget")
		opt.Memory = small.Need
		_, err = dass.Solve(context.Background(), store, price, opt)
	}
	if errors.Is(err, dass.ErrDamaged) {
		log.Fatal("ingest the store again: ", err)
	}
	fmt.Println(err)
	// Output:
	// refused; trying a larger budget
	// <nil>
}

func ExampleCovariate() {
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "cohort")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	path := filepath.Join(folder, "store")
	_, err = dass.Ingest(ctx, "../testdata/cohort/cohort.bed", path, dass.IngestOptions{MAF: 0.01})
	if err != nil {
		log.Fatal(err)
	}
	store, err := colstore.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = store.Close() }()

	opt := dass.Options{Ratio: 0.9, Model: dass.Model{Intercept: true, Standardize: true}}
	opt.Covariates, err = new(dass.ListReader).Covariates(ctx, "../testdata/cohort/cohort.covar", dass.RowsOf(store))
	if err != nil {
		log.Fatal(err)
	}
	traits, err := dass.ReadTargets(ctx, store, "../testdata/cohort/cohort.pheno", dass.Input{}, opt)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = traits.Close() }()
	number, err := traits.Find("height")
	if err != nil {
		log.Fatal(err)
	}
	height, err := traits.At(number)
	if err != nil {
		log.Fatal(err)
	}
	result, err := dass.Solve(ctx, store, height, opt)
	if err != nil {
		log.Fatal(err)
	}
	first := result.Coefficients[0]
	fmt.Println(result.RowsUsed, result.Covariates[0].Name(), first.Name, first.Alleles.Counted)
	// Output:
	// 600 age v367 A
}
