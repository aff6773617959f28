package dass_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

var schedules = []dass.Schedule{dass.Auto, dass.DASS, dass.Geometric}

func TestOrdinaryEdgeCases(t *testing.T) {
	x := randomFeatures(seeded(1), 12, 30, 0.6)
	clear(x[4])
	x[6], x[7] = x[5], slices.Clone(x[5])
	kernel.Scale(-1, x[7])
	y := randomInstance(seeded(2), 12, 3, 1, dass.Model{}).target
	for name, c := range map[string]struct {
		in       instance
		ratio    float64
		nonzeros int // or −1
	}{
		"at λmax":               {instance{x, y}, 1, 0},
		"above λmax":            {instance{x, y}, 3, 0},
		"far below λmax":        {instance{x, y}, 1e-4, -1},
		"zero target":           {instance{x, dass.Target{Values: make([]float64, 12)}}, 0.1, 0},
		"target is a feature":   {instance{x, dass.Target{Values: x[9]}}, 0.1, -1},
		"target is a duplicate": {instance{x, dass.Target{Values: x[5], Exclude: []int{5}}}, 0.1, -1},
		"only empty features":   {instance{[][]float64{x[4], x[4]}, y}, 0.1, 0},
		"only itself":           {instance{x[:1], dass.Target{Values: x[0], Exclude: []int{0}}}, 0.1, 0},
		"one feature":           {instance{x[:1], y}, 0.1, 1},
		"one row":               {instance{[][]float64{{2}, {-3}, {1}}, dass.Target{Values: []float64{5}}}, 0.1, 1},
		"orthogonal target":     {instance{[][]float64{{1, 1, 0}, {2, 2, 0}}, dass.Target{Values: []float64{1, -1, 3}}}, 0.1, 0},
	} {
		for formName, f := range forms {
			store := storeOf(t, f, c.in.x)
			for _, schedule := range schedules {
				for _, solver := range []solve.Solver{solve.CD{}, solve.FeatureSign{}} {
					t.Run(fmt.Sprintf("%s/%s/%s/%T", name, formName, schedule, solver), func(t *testing.T) {
						r := solved(t, store, c.in.target, dass.Options{Ratio: c.ratio, Schedule: schedule, Radius: 1, Solver: solver})
						checkLasso(t, c.in, r)
						if c.nonzeros >= 0 && len(r.Coefficients) != c.nonzeros {
							t.Errorf("%d nonzeros, want %d", len(r.Coefficients), c.nonzeros)
						}
					})
				}
			}
		}
	}
}

func TestTheScaleOfTheDataDoesNotMatter(t *testing.T) {
	for _, scales := range [][2]float64{{1e-60, 1}, {1e60, 1e-40}, {1e-12, 1e50}, {1e12, 1e12}} {
		in := randomInstance(seeded(3), 40, 400, 0.2, dass.Model{})
		for _, x := range in.x {
			kernel.Scale(scales[0], x)
		}
		kernel.Scale(scales[1], in.target.Values)
		for _, f := range []string{"dense", "indexed"} {
			for _, schedule := range schedules {
				checkLasso(t, in, solved(t, storeOf(t, forms[f], in.x), in.target, dass.Options{Ratio: 0.1, Schedule: schedule}))
			}
		}
	}
}

// leastBudget returns the budget that a refusal names.
func leastBudget(t *testing.T, store *colstore.Store, target dass.Target, opt dass.Options) int64 {
	t.Helper()
	opt.Memory = 1 << 20
	_, err := dass.Solve(t.Context(), store, target, opt)
	var small *budget.TooSmall
	if !errors.As(err, &small) || !strings.Contains(err.Error(), fmt.Sprintf("Resources.Memory=%dMiB", small.Need>>20)) {
		t.Fatalf("a budget of 1 MiB gave %v", err)
	}
	return small.Need
}

func TestTuningNeverChangesAnAnswer(t *testing.T) {
	in := randomInstance(seeded(4), 300, 6000, 0.03, dass.Model{})
	for name, f := range forms {
		store := storeOf(t, f, in.x)
		for i, schedule := range slices.Concat(schedules, schedules) {
			opt := dass.Options{Ratio: 0.05, Schedule: schedule, Radius: 2, Steps: 8, Resources: dass.Resources{Workers: 1 + i%4, TempDir: t.TempDir()}}
			if i < 3 {
				opt.Memory = leastBudget(t, store, in.target, opt)
			}
			t.Run(fmt.Sprint(name, i), func(t *testing.T) {
				defer kernel.SetSIMD(kernel.SetSIMD(i%2 == 0))
				checkLasso(t, in, solved(t, store, in.target, opt))
			})
		}
	}
}

func TestSurvivorsThatOutgrowTheBudget(t *testing.T) {
	in := randomInstance(seeded(5), 200, 3000, 1, dass.Model{})
	store := storeOf(t, forms["dense"], in.x)
	for _, rule := range []rules.Rule{rules.None, rules.Sphere} {
		opt := dass.Options{Ratio: 0.1, Rule: rule}
		opt.Memory = leastBudget(t, store, in.target, opt)
		r := solved(t, store, in.target, opt)
		checkLasso(t, in, r)
		if !strings.Contains(fmt.Sprint(r.Notes), "more survivors than") || r.Steps[0].Survivors >= 1500 {
			t.Errorf("%s: steps %v, notes %q", rule, r.Steps, r.Notes)
		}
	}
}

// A plugIn is the default solver under another type, whose columns are never streamed.
type plugIn struct{ solve.CD }

func TestASolutionThatOutgrowsTheBudgetHasItsTrueGap(t *testing.T) {
	in := randomInstance(seeded(6), 3000, 150, 1, dass.Model{})
	store, opt := storeOf(t, forms["dense"], in.x), dass.Options{Ratio: 1e-5, Solver: plugIn{}}
	opt.Memory = leastBudget(t, store, in.target, opt)
	r, err := dass.Solve(t.Context(), store, in.target, opt)
	must(t, err)
	checkLasso(t, in, r)
	if r.Status != dass.OutOfMemory || !strings.Contains(fmt.Sprint(r.Notes), "try Resources.Memory") {
		t.Errorf("%s, notes %q", r.Status, r.Notes)
	}
}

func TestABatchMakesRoomForLargeSolutions(t *testing.T) {
	rng := seeded(12)
	// Many short features make the plan expect far less than the long ones take.
	x := append(randomFeatures(rng, 3000, 220, 1), slices.Repeat([][]float64{make([]float64, 3000)}, 3000)...)
	store := storeOf(t, forms["sparse"], x)
	var targets []dass.Target
	for i := range 7 {
		targets = append(targets, dass.Target{Values: x[i]})
		if i >= 3 { // these need nearly every feature
			targets[i].Values = randomFeatures(rng, 3000, 1, 1)[0]
		}
	}
	var results []dass.Result
	opt := dass.Options{Ratio: 1e-3, Grid: 4, Resources: dass.Resources{Memory: 64 << 20, Workers: 4}}
	must(t, dass.Path(t.Context(), store, dass.NewTargets(targets...), opt, collect(&results)))
	if len(results) != 4*len(targets) || len(results[len(results)-1].Coefficients) < 200 {
		t.Fatalf("%d results", len(results))
	}
	for i, r := range results {
		checkLasso(t, instance{x, targets[i/4]}, r)
		if r.Status != dass.Converged || r.Target != i/4 || math.Abs(r.Lambda/r.LambdaMax*math.Pow(10, float64(i%4))-1) > 1e-9 {
			t.Errorf("result %d is target %d at %v λmax, %s", i, r.Target, r.Lambda/r.LambdaMax, r.Status)
		}
	}
}

func TestDASSFollowsItsFeedbackRule(t *testing.T) {
	in := randomInstance(seeded(7), 40, 2000, 1, dass.Model{})
	for _, x := range append(in.x, in.target.Values) {
		kernel.Scale(1/kernel.Norm(x), x)
	}
	store, y := storeOf(t, forms["dense"], in.x), in.target.Values
	r := solved(t, store, in.target, dass.Options{Ratio: 0.2, Schedule: dass.DASS, Radius: 0.3, Tolerance: 1e-12})
	if r.Steps[0].Lambda != 0.95*r.LambdaMax || r.Sweeps >= len(r.Steps) {
		t.Errorf("%d sweeps for steps %v", r.Sweeps, r.Steps)
	}
	for k, step := range r.Steps[:len(r.Steps)-1] {
		fitted := make([]float64, len(y))
		for _, c := range solved(t, store, in.target, dass.Options{Lambda: step.Lambda, Tolerance: 1e-12}).Coefficients {
			kernel.Axpy(c.Values[0], in.x[c.Feature], fitted)
		}
		along := dot(y, fitted) / kernel.Norm(fitted)
		want := max(1/(1/step.Lambda+0.15/math.Sqrt(1-along*along)), r.Lambda)
		if next := r.Steps[k+1]; math.Abs(next.Lambda-want) > 1e-6*want || next.Survivors > 200 {
			t.Errorf("step %d is %+v, want λ = %v", k+2, next, want)
		}
	}
}

func TestABatchComesOutInOrderAndSharesSweeps(t *testing.T) {
	rng := seeded(8)
	x := randomFeatures(rng, 60, 4000, 1)
	store := storeOf(t, forms["dense"], x)
	var targets []dass.Target
	for range 40 {
		targets = append(targets, dass.Target{Values: randomFeatures(rng, 60, 1, 1)[0]})
	}
	targets[3].Values[7], targets[20].Values = math.NaN(), targets[20].Values[:5]
	for _, grid := range []int{1, 12} {
		var results []dass.Result
		opt := dass.Options{Ratio: 0.3, Grid: grid, Resources: dass.Resources{Workers: 3, Memory: 48 << 20}}
		must(t, dass.Path(t.Context(), store, dass.NewTargets(targets...), opt, collect(&results)))
		var bytes int64
		for i, target := range targets {
			points := grid
			if i == 3 || i == 20 {
				points = 1
			}
			for _, r := range results[:points] {
				bytes += r.BytesRead
				if r.Target != i || (r.Status == dass.Failed) != (i == 3 || i == 20) {
					t.Fatalf("in the place of target %d is target %d, %s", i, r.Target, r.Status)
				} else if r.Status != dass.Failed {
					checkLasso(t, instance{x, target}, r)
				}
			}
			results = results[points:]
		}
		if bytes > 20*store.Info().ChunkBytes {
			t.Errorf("40 targets read the store %d times", bytes/store.Info().ChunkBytes)
		}
	}
}

func TestAFailureOrCancellationStopsABatch(t *testing.T) {
	in := randomInstance(seeded(9), 20, 300, 1, dass.Model{})
	store, full := storeOf(t, forms["dense"], in.x), errors.New("disk full")
	endless := dass.TargetsFunc(1<<30, func(int) (dass.Target, error) { return in.target, nil })
	for _, want := range []error{full, context.Canceled} {
		ctx, cancel := context.WithCancel(t.Context())
		emitted := 0
		err := dass.SolveAll(ctx, store, endless, dass.Options{Ratio: 0.5}, func(r dass.Result) error {
			if r.Target != emitted {
				t.Errorf("target %d came in place %d", r.Target, emitted)
			}
			emitted++
			if emitted == 50 && want == full {
				return full
			} else if emitted == 50 {
				cancel()
			}
			return nil
		})
		cancel()
		if !errors.Is(err, want) || want == full && emitted != 50 {
			t.Errorf("got %v after %d results, want %v", err, emitted, want)
		}
	}
}

func TestResumingGoesOnFromTheLastSolvedLambda(t *testing.T) {
	m := dass.Model{Intercept: true, Standardize: true}
	in := randomInstance(seeded(10), 40, 300, 1, m)
	store := storeOf(t, forms["dense"], in.x)
	lambdas := func(steps []dass.Step) (text string) {
		for _, s := range steps {
			text += fmt.Sprintf("%.9g ", s.Lambda)
		}
		return text
	}
	var whole, rest []dass.Result
	opt := dass.Options{Ratio: 0.1, Model: m, Schedule: dass.Geometric, Steps: 10, Checkpoint: 1}
	must(t, dass.SolveAll(t.Context(), store, dass.NewTargets(in.target), opt, collect(&whole)))
	s := &spy{handed: map[float64][]int{}}
	in.target.Resume, opt.Solver = &whole[5], s
	r := solved(t, store, in.target, opt)
	checkOptimal(t, in, m, r)
	if whole[5].Status != dass.Unfinished || len(s.handed) != 4 || lambdas(r.Steps) != lambdas(whole[9].Steps) {
		t.Errorf("solved %d more, with steps %v", len(s.handed), r.Steps)
	}

	in.target.Resume, whole, opt = nil, nil, dass.Options{Ratio: 0.1, Model: m, Grid: 9}
	must(t, dass.Path(t.Context(), store, dass.NewTargets(in.target), opt, collect(&whole)))
	in.target.Resume, in.target.Solved = &whole[5], 6
	must(t, dass.Path(t.Context(), store, dass.NewTargets(in.target), opt, collect(&rest)))
	if len(rest) != 3 || rest[0].Lambda != whole[6].Lambda || !reflect.DeepEqual(support(rest[2]), support(whole[8])) {
		t.Errorf("resumed with %d points", len(rest))
	}
}

// A liar claims nothing and does nothing, or spoils a coefficient.
type liar struct {
	solve.CD
	value float64
}

func (l liar) Solve(_ context.Context, p *solve.Problem) error {
	p.Blocks[0].Features[0].Coef[0] = l.value
	return nil
}

func TestASolverIsNotTrusted(t *testing.T) {
	in := randomInstance(seeded(11), 20, 300, 1, dass.Model{})
	store := storeOf(t, forms["dense"], in.x)
	r, err := dass.Solve(t.Context(), store, in.target, dass.Options{Ratio: 0.1, Solver: liar{value: 0.01}})
	must(t, err)
	checkLasso(t, in, r)
	if r.Status != dass.Stalled {
		t.Errorf("status %s", r.Status)
	}
	if _, err := dass.Solve(t.Context(), store, in.target, dass.Options{Ratio: 0.1, Solver: liar{value: math.NaN()}}); err == nil {
		t.Error("NaN was accepted")
	}
}

func TestATinyFeatureBesideHugeOnesIsNotOverlooked(t *testing.T) {
	in := instance{[][]float64{{1e20, 0, 0}, {0, 1e-20, 0}}, dass.Target{Values: []float64{0, 1, 1}}}
	for _, f := range forms {
		store := storeOf(t, f, in.x)
		checkLasso(t, in, solved(t, store, in.target, dass.Options{Ratio: 0.5}))
		m := dass.Model{MultiTask: true, Standardize: true}
		r := solved(t, store, dass.Target{Values: []float64{0, 1, 1, 0, 2, 1}}, dass.Options{Ratio: 0.5, Model: m})
		if !slices.Equal(support(r), []int{1}) {
			t.Errorf("features %v", support(r))
		}
	}
}
