package dass_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

const testRows, testFeatures = 30, 60

// models are the estimators, and options what can be added to each.
var (
	models = map[string]func(*rand.Rand) dass.Model{
		"lasso":       func(*rand.Rand) dass.Model { return dass.Model{} },
		"logistic":    func(*rand.Rand) dass.Model { return dass.Model{Loss: solve.Logistic} },
		"multinomial": func(*rand.Rand) dass.Model { return dass.Model{Loss: solve.Multinomial} },
		"multitask":   func(*rand.Rand) dass.Model { return dass.Model{MultiTask: true} },
		"group":       func(r *rand.Rand) dass.Model { return dass.Model{Groups: scatteredGroups(r, 14)} },
		"sparse group with weights": func(r *rand.Rand) dass.Model {
			return dass.Model{Groups: scatteredGroups(r, 14), GroupWeights: draw(r, 14, 13), Tau: 0.4}
		},
		"logistic group with a free one": func(r *rand.Rand) dass.Model {
			return dass.Model{Loss: solve.Logistic, Groups: scatteredGroups(r, 30), GroupWeights: draw(r, 30, 29)}
		},
		"poisson": func(*rand.Rand) dass.Model { return dass.Model{Loss: solve.Poisson} },
		"poisson sparse group with an offset": func(r *rand.Rand) dass.Model {
			return dass.Model{Loss: solve.Poisson, Groups: scatteredGroups(r, 14), Tau: 0.3, Offset: draw(r, testRows)}
		},
		"survival": func(*rand.Rand) dass.Model { return dass.Model{Loss: solve.Cox} },
		"survival group with an offset": func(r *rand.Rand) dass.Model {
			return dass.Model{Loss: solve.Cox, Groups: scatteredGroups(r, 14), Offset: draw(r, testRows)}
		},
		"tasks with an offset":       func(r *rand.Rand) dass.Model { return dass.Model{MultiTask: true, Offset: draw(r, testRows)} },
		"two classes with an offset": func(r *rand.Rand) dass.Model { return dass.Model{Loss: solve.Logistic, Offset: draw(r, testRows)} },
		"ungrouped":                  func(*rand.Rand) dass.Model { return dass.Model{Loss: solve.Multinomial, Ungrouped: true} },
		"with huber":                 func(*rand.Rand) dass.Model { return huberModel(0.7) },
		"multitask sparse group": func(r *rand.Rand) dass.Model {
			return dass.Model{MultiTask: true, Groups: scatteredGroups(r, 14), Tau: 0.5}
		},
	}
	options = []func(*rand.Rand, *dass.Model){
		func(_ *rand.Rand, m *dass.Model) { m.Intercept = true },
		func(_ *rand.Rand, m *dass.Model) { m.Standardize = true },
		func(_ *rand.Rand, m *dass.Model) { m.NonNeg = true },
		func(_ *rand.Rand, m *dass.Model) { m.L1Ratio = 0.6 },
		func(r *rand.Rand, m *dass.Model) { m.Weights = draw(r, testRows, 5, 17) },
		func(r *rand.Rand, m *dass.Model) { m.PenaltyFactors = draw(r, testFeatures, 3) },
	}
)

// eachModel runs check on every estimator with several subsets of the options:
// none, all, and random ones. Every instance has a zero, a constant and a
// duplicate feature.
func eachModel(t *testing.T, subsets int, check func(t *testing.T, rng *rand.Rand, in instance, m dass.Model)) {
	for i, name := range slices.Sorted(maps.Keys(models)) {
		for s := range subsets {
			rng := seeded(uint64(1000*i + s))
			m, chosen := models[name](rng), []int{0, 63, rng.IntN(64)}[min(s, 2)]
			for bit, option := range options {
				if chosen>>bit&1 == 1 {
					option(rng, &m)
				}
			}
			t.Run(fmt.Sprintf("%s/%d options %06b", name, s, chosen), func(t *testing.T) {
				t.Parallel()
				in := randomInstance(rng, testRows, testFeatures, []float64{1, 0.2, 0.5}[s%3], m)
				clear(in.x[40])
				in.x[41], in.x[42] = slices.Repeat([]float64{0.7}, testRows), in.x[43]
				check(t, rng, in, m)
			})
		}
	}
}

func TestEveryModelReachesTheReferenceMinimum(t *testing.T) {
	eachModel(t, 6, func(t *testing.T, _ *rand.Rand, in instance, m dass.Model) {
		var results []dass.Result
		for _, f := range []string{"dense", "indexed"} {
			r := solved(t, storeOf(t, forms[f], in.x), in.target, dass.Options{Ratio: 0.2, Model: m, Tolerance: 1e-9})
			checkOptimal(t, in, m, r)
			results = append(results, r)
		}
		r := newReference(in, m, results[0].Lambda)
		best := r.minimise(r.zeros(), 1200)
		for _, result := range results {
			if math.Abs(result.Objective-best) > 1e-6*best {
				t.Errorf("objective %.10g, and the reference's is %.10g", result.Objective, best)
			}
		}
	})
}

func TestRidgeReachesTheReferenceMinimum(t *testing.T) {
	eachModel(t, 3, func(t *testing.T, _ *rand.Rand, in instance, m dass.Model) {
		store := storeOf(t, forms["indexed"], in.x)
		m.L1Ratio = 0.001
		start := solved(t, store, in.target, dass.Options{Ratio: 1, Model: m}).LambdaMax
		m.L1Ratio, m.Ridge = 0, true
		var path []dass.Result
		must(t, dass.Path(t.Context(), store, dass.NewTargets(in.target), dass.Options{Ratio: 1e-4, Grid: 4, Model: m}, collect(&path)))
		path = append(path, solved(t, store, in.target, dass.Options{Ratio: 1e-3, Model: m, Solver: solve.FISTA{}, Schedule: dass.Geometric, Steps: 2}))
		for _, r := range path {
			checkOptimal(t, in, m, r)
			if r.Status != dass.Converged || r.LambdaMax != start || len(r.Coefficients) < 5 {
				t.Errorf("%s with %d nonzeros at λ = %v, and λmax is %v, not %v", r.Status, len(r.Coefficients), r.Lambda, r.LambdaMax, start)
			}
		}
	})
}

func TestLambdaMaxIsWhereTheFirstFeatureEnters(t *testing.T) {
	eachModel(t, 4, func(t *testing.T, _ *rand.Rand, in instance, m dass.Model) {
		store := storeOf(t, forms["sparse"], in.x)
		at := solved(t, store, in.target, dass.Options{Ratio: 1, Model: m, Tolerance: 1e-12})
		checkOptimal(t, in, m, at)
		below := solved(t, store, in.target, dass.Options{Ratio: 0.99, Model: m, Tolerance: 1e-12})
		penalised := func(r dass.Result) bool {
			ref := newReference(in, m, r.Lambda)
			return slices.ContainsFunc(support(r), func(j int) bool { return ref.factor[j] > 0 })
		}
		if penalised(at) || !penalised(below) {
			t.Errorf("features %v at λmax, and %v just below", support(at), support(below))
		}
	})
}

func TestEveryRuleAndSolverGivesTheSameAnswer(t *testing.T) {
	eachModel(t, 4, func(t *testing.T, rng *rand.Rand, in instance, m dass.Model) {
		store := storeOf(t, forms["indexed"], in.x)
		base := dass.Options{Ratio: 0.25, Model: m, Resources: dass.Resources{Workers: 1}}
		want := solved(t, store, in.target, base)
		var variants []dass.Options
		for _, rule := range rules.All() {
			o := base
			o.Rule, o.Schedule, o.Steps, o.Radius = rule, []dass.Schedule{dass.Auto, dass.Geometric, dass.DASS}[rng.IntN(3)], 6, 1
			o.WarmStart = []dass.WarmStart{dass.PlainStart, dass.PlainStart, dass.ActiveStart, dass.StrongStart}[rng.IntN(4)]
			variants = append(variants, o)
		}
		for _, solver := range dass.Solvers() {
			o := base
			o.Solver = solver
			variants = append(variants, o)
			o.Rule = rules.GapSafe
			variants = append(variants, o)
		}
		for _, o := range variants {
			got, err := dass.Solve(t.Context(), store, in.target, o)
			if errors.Is(err, dass.ErrOptions) {
				continue
			}
			must(t, err)
			if got.Status != dass.Converged || math.Abs(got.Objective-want.Objective) > got.Gap+want.Gap+1e-12*want.Objective {
				t.Errorf("%s, %s, %s, %T: %s at %.10g with gap %g, want %.10g", o.Rule, o.Schedule, o.WarmStart, o.Solver, got.Status, got.Objective, got.Gap, want.Objective)
			}
		}
	})
}

func TestPathIsOptimalAtEveryPoint(t *testing.T) {
	eachModel(t, 2, func(t *testing.T, _ *rand.Rand, in instance, m dass.Model) {
		var path []dass.Result
		must(t, dass.Path(t.Context(), storeOf(t, forms["dense"], in.x), dass.NewTargets(in.target), dass.Options{Ratio: 0.02, Grid: 8, Model: m}, collect(&path)))
		if len(path) != 8 || path[0].Lambda != path[0].LambdaMax || path[7].Lambda != 0.02*path[0].LambdaMax {
			t.Fatalf("%d points from %v to %v, with λmax %v", len(path), path[0].Lambda, path[len(path)-1].Lambda, path[0].LambdaMax)
		}
		for _, r := range path {
			checkOptimal(t, in, m, r)
			if r.Status != dass.Converged {
				t.Errorf("%s at λ = %v", r.Status, r.Lambda)
			}
		}
	})
}

func TestAwkwardClasses(t *testing.T) {
	x := randomFeatures(seeded(1), 40, 30, 1)
	store := storeOf(t, forms["dense"], x)
	separable, lonely := make([]string, 40), make([]string, 40)
	for i, v := range x[0] {
		separable[i], lonely[i] = fmt.Sprint(v > 0), fmt.Sprint(i%2)
	}
	lonely[7] = "only one"
	free := slices.Repeat([]float64{1}, 30)
	free[0] = 0
	for name, c := range map[string]struct {
		labels []string
		m      dass.Model
	}{
		"separable":                   {separable, dass.Model{Loss: solve.Logistic, Intercept: true}},
		"separable, multinomial":      {separable, dass.Model{Loss: solve.Multinomial, Intercept: true}},
		"separable by a free feature": {separable, dass.Model{Loss: solve.Logistic, PenaltyFactors: free}},
		"a class with one member":     {lonely, dass.Model{Loss: solve.Multinomial, Intercept: true, Standardize: true}},
	} {
		t.Run(name, func(t *testing.T) {
			in := instance{x, dass.Target{Labels: c.labels}}
			r := solved(t, store, in.target, dass.Options{Lambda: 1e-3, Model: c.m})
			if c.m.PenaltyFactors == nil {
				checkOptimal(t, in, c.m, r)
			} else if r.Objective > 1e-6 { // its infimum is 0
				t.Errorf("objective %v", r.Objective)
			}
		})
	}
	_, err := dass.Solve(t.Context(), store, dass.Target{Labels: slices.Repeat([]string{"a"}, 40)}, dass.Options{Ratio: 0.1, Model: dass.Model{Loss: solve.Logistic}})
	if err == nil || !strings.Contains(err.Error(), "only one class") {
		t.Errorf("one class: %v", err)
	}
}

func TestLabelsThatAreNumbersSortAsNumbers(t *testing.T) {
	store := storeOf(t, forms["dense"], [][]float64{{1, -1, 1, -1}})
	r := solved(t, store, dass.Target{Labels: []string{"+1", "-1", "1.0", "-1"}}, dass.Options{Ratio: 0.5, Tolerance: 1e-12, Model: dass.Model{Loss: solve.Logistic}})
	// The optimality condition is 4/(1 + eʷ) = λ = 1.
	if !slices.Equal(r.Model.Classes, []string{"-1", "+1"}) || math.Abs(r.Coefficients[0].Values[0]-math.Log(3)) > 1e-4 {
		t.Errorf("classes %q, coefficients %v", r.Model.Classes, r.Coefficients)
	}
}

func TestLargeMeansAndUnequalScalesCostNoAccuracy(t *testing.T) {
	rng := seeded(5)
	m := dass.Model{Intercept: true, Standardize: true}
	in := randomInstance(rng, 50, 200, 1, m)
	want := solved(t, storeOf(t, forms["dense"], in.x), in.target, dass.Options{Ratio: 0.05, Model: m})
	for j, x := range in.x {
		for i := range x {
			x[i] = (x[i] + 1e6) * math.Pow(10, float64(j%13-6))
		}
	}
	for name, f := range forms {
		got := solved(t, storeOf(t, f, in.x), in.target, dass.Options{Ratio: 0.05, Model: m})
		if math.Abs(got.Objective-want.Objective) > 1e-6*want.Objective {
			t.Errorf("%s: objective %v, want %v", name, got.Objective, want.Objective)
		}
	}
}

func TestAnUnreachableToleranceEndsWithTheTrueGap(t *testing.T) {
	eachModel(t, 1, func(t *testing.T, _ *rand.Rand, in instance, m dass.Model) {
		r, err := dass.Solve(t.Context(), storeOf(t, forms["dense"], in.x), in.target, dass.Options{Ratio: 0.1, Tolerance: 1e-30, Model: m})
		must(t, err)
		if r.Status != dass.Stalled || !(r.RelativeGap > 1e-30 && r.RelativeGap < 1e-7) {
			t.Errorf("%s with relative gap %g", r.Status, r.RelativeGap)
		}
		checkOptimal(t, in, m, r)
	})
}

func TestUnpenalisedFeaturesThatAreCollinear(t *testing.T) {
	const n = 63
	m := dass.Model{Intercept: true, PenaltyFactors: slices.Repeat([]float64{1}, 20)}
	clear(m.PenaltyFactors[:5])
	for name, c := range map[string]struct {
		value   func(i, j int) float64
		refused bool
	}{
		"dummies that add up to the intercept": {func(i, j int) float64 { return max(0, 1-math.Abs(float64(i%5-j))) }, false},
		"centred powers":                       {func(i, j int) float64 { return math.Pow(float64(i%21-10), float64(j+1)) }, false},
		"powers of the year":                   {func(i, j int) float64 { return math.Pow(float64(i%21+2000), float64(j+1)) }, true},
	} {
		in := randomInstance(seeded(6), n, 20, 1, m)
		for j := range 5 {
			for i := range n {
				in.x[j][i] = c.value(i, j)
			}
		}
		r, err := dass.Solve(t.Context(), storeOf(t, forms["dense"], in.x), in.target, dass.Options{Ratio: 0.2, Model: m})
		if refused := err != nil && strings.Contains(err.Error(), "nearly a combination"); refused != c.refused || !refused && r.Status != dass.Converged {
			t.Errorf("%s: %s, %v", name, r.Status, err)
		} else if !refused {
			checkOptimal(t, in, m, r)
		}
	}
}
