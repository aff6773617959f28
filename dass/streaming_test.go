package dass_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/solve"
)

// A scratchWatch follows the files to which working sets stream their columns. Other
// scratch files look the same, so it tells them apart by who writes them.
type scratchWatch struct {
	// fault, if not nil, may fail the nth operation of its kind on those files.
	fault func(op string, nth int) error

	mu       sync.Mutex
	streamed map[string]bool
	count    map[string]int
}

const creation = "create scratch file in"

func (w *scratchWatch) on(ctx context.Context) context.Context {
	w.streamed, w.count = map[string]bool{}, map[string]int{}
	return fsys.WithFaults(ctx, func(op, path string) error {
		w.mu.Lock()
		defer w.mu.Unlock()
		ours, known := w.streamed[path]
		if !known {
			ours = strings.Contains(string(debug.Stack()), "/workset.")
		}
		if op != creation {
			w.streamed[path] = ours
		}
		if !ours {
			return nil
		}
		if w.count[op]++; w.fault == nil {
			return nil
		}
		return w.fault(op, w.count[op])
	})
}

// check requires that columns were streamed, and that nothing of that is left in dir.
func (w *scratchWatch) check(t *testing.T, dir string) {
	t.Helper()
	if w.count["read"] == 0 {
		t.Errorf("nothing was streamed, so the problem must be made larger: %v", w.count)
	}
	w.checkGone(t, dir)
}

func (w *scratchWatch) checkGone(t *testing.T, dir string) {
	t.Helper()
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
	// A file without a name holds its space for as long as it is open. Only Linux lists those.
	open, _ := filepath.Glob("/proc/self/fd/*")
	for _, link := range open {
		if path, _ := os.Readlink(link); strings.HasPrefix(path, dir+"/") {
			t.Errorf("%s is still open", path)
		}
	}
}

// An outsized is a problem whose solution holds nearly every feature, which together
// take more than the least budget leaves for them.
type outsized struct {
	instance
	store *colstore.Store
	opt   dass.Options
}

const outsizedRows = 2000

func newOutsized(t *testing.T, seed uint64, form string, m dass.Model) outsized {
	features, density := 200, 1.0
	if form != "dense" {
		features, density = 400, 0.3
	}
	rng := seeded(seed)
	o := outsized{instance: randomInstance(rng, outsizedRows, features, density, m)}
	for i := range o.target.Labels { // which keeps the classes from being separable
		if i%2 == 1 {
			o.target.Labels[i] = o.target.Labels[rng.IntN(outsizedRows)]
		}
	}
	o.store = storeOf(t, forms[form], o.x)
	o.opt = dass.Options{Lambda: 1, Tolerance: 1e-8, Model: m, Resources: dass.Resources{Workers: 2, TempDir: t.TempDir()}}
	o.opt.Memory = leastBudget(t, o.store, o.target, o.opt)
	return o
}

// stream solves the problem, which must take streaming.
func (o outsized) stream(t *testing.T) dass.Result {
	t.Helper()
	var watch scratchWatch
	r, err := dass.Solve(watch.on(t.Context()), o.store, o.target, o.opt)
	must(t, err)
	watch.check(t, o.opt.TempDir)
	return r
}

// checkTrueGap checks that a result has converged, and holds its objective and gap against
// those of the reference. It is checkOptimal for problems on which that would be slow, and
// takes neither groups, penalty factors nor a bound on the sign.
func checkTrueGap(t *testing.T, in instance, m dass.Model, result dass.Result) {
	t.Helper()
	if result.Status != dass.Converged {
		t.Fatalf("status %s with relative gap %g and notes %q", result.Status, result.RelativeGap, result.Notes)
	}
	r := newReference(in, m, result.Lambda)
	v := r.variables(t, result)
	own := r.objective(v)
	if math.Abs(own-result.Objective) > 1e-9*own {
		t.Fatalf("the objective is %.12g, and was reported as %.12g", own, result.Objective)
	}
	if gap := own - r.dual(v); !(gap <= result.Gap+1e-9*own) {
		t.Fatalf("the gap is %g, and was reported as %g, at an objective of %g", gap, result.Gap, own)
	}
}

// dual returns the lower bound on the objective that the residual at v gives.
func (r *reference) dual(v [][]float64) float64 {
	squared := r.m.Loss == "" || r.m.Loss == solve.Squared
	residual := make([][]float64, len(r.y))
	for k := range residual {
		residual[k] = make([]float64, len(r.weights))
		for j, x := range r.x {
			for i, value := range x {
				residual[k][i] += value * v[j][k]
			}
		}
	}
	for i := range r.weights {
		partition := 0.0
		if r.m.Loss == solve.Logistic {
			partition = 1
		}
		for _, z := range residual {
			partition += math.Exp(z[i])
		}
		for k, z := range residual {
			if !squared {
				z[i] = math.Exp(z[i]) / partition
			}
			z[i] = r.y[k][i] - z[i]
		}
	}
	_, gradient := r.smooth(v)
	level, ridge := r.lambda*r.m.L1Ratio, r.lambda*(1-r.m.L1Ratio)
	var largest, conjugate float64
	for j := range r.factor {
		largest = max(largest, length(gradient, j))
		var size float64
		for k, g := range gradient[j] {
			size = math.Hypot(size, g-ridge*v[j][k])
		}
		conjugate += math.Pow(max(0, size-level), 2) / (2 * ridge)
	}
	at := func(scale float64) (value float64) {
		for i, weight := range r.weights {
			rest := 1.0
			for k, y := range r.y {
				fitted := y[i] - scale*residual[k][i]
				if rest -= fitted; squared {
					value += weight * (y[i]*y[i] - fitted*fitted) / 2
				} else {
					value -= weight * fitted * math.Log(max(fitted, 1e-300))
				}
			}
			if r.m.Loss == solve.Logistic {
				value -= weight * rest * math.Log(max(rest, 1e-300))
			}
		}
		return value
	}
	if ridge > 0 {
		return at(1) - conjugate
	}
	return at(min(1, level/largest))
}

func checkAgree(t *testing.T, got, want dass.Result) {
	t.Helper()
	if rounding := 1e-12 * want.Objective; got.Objective-want.Objective > got.Gap+rounding || want.Objective-got.Objective > want.Gap+rounding {
		t.Errorf("objective %.12g with gap %g, and otherwise %.12g with gap %g", got.Objective, got.Gap, want.Objective, want.Gap)
	}
}

func TestStreamedSolvesAreCertified(t *testing.T) {
	weights := draw(seeded(30), outsizedRows, 5, 17)
	for i, c := range []struct {
		form string
		m    dass.Model
	}{
		{"dense", dass.Model{}},
		{"indexed", dass.Model{Intercept: true, Standardize: true, Weights: weights, L1Ratio: 0.5}},
		{"dense", dass.Model{Loss: solve.Logistic, Weights: weights, L1Ratio: 0.5}},
		{"sparse", dass.Model{Loss: solve.Logistic, Intercept: true, Standardize: true}},
		{"dense", dass.Model{Loss: solve.Multinomial, Intercept: true, Standardize: true}},
		{"compact", dass.Model{Loss: solve.Multinomial, Weights: weights, L1Ratio: 0.5}},
		{"dense", dass.Model{MultiTask: true, Intercept: true, Weights: weights, L1Ratio: 0.5}},
		{"sparse", dass.Model{MultiTask: true, Standardize: true}},
	} {
		t.Run(fmt.Sprintf("%d %s %s", i, c.form, cmp.Or(c.m.Loss, solve.Squared)), func(t *testing.T) {
			t.Parallel()
			o := newOutsized(t, uint64(31+i), c.form, c.m)
			checkTrueGap(t, o.instance, c.m, o.stream(t))
		})
	}
}

func TestStreamingChangesNoAnswer(t *testing.T) {
	groups := make([]int, 200)
	for j := range groups {
		groups[j] = j % 70
	}
	for name, c := range map[string]struct {
		form string
		m    dass.Model
	}{
		"logistic":     {"sparse", dass.Model{Loss: solve.Logistic, Intercept: true}},
		"sparse group": {"dense", dass.Model{Groups: groups, Tau: 0.5, PenaltyFactors: draw(seeded(40), 200, 3)}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := newOutsized(t, 41, c.form, c.m)
			o.opt.Tolerance = 1e-7
			roomy := o.opt
			roomy.Memory = 256 << 20
			want := solved(t, o.store, o.target, roomy)
			for _, o.opt.Workers = range []int{1, 4} {
				got := o.stream(t)
				if checkAgree(t, got, want); got.Status != dass.Converged {
					t.Errorf("%s on %d workers, with notes %q", got.Status, o.opt.Workers, got.Notes)
				}
			}
			o.opt.Memory += 2 << 20
			checkAgree(t, solved(t, o.store, o.target, o.opt), want)
		})
	}
}

func TestTheOtherSolversStreamToo(t *testing.T) {
	for _, solver := range []solve.Solver{solve.FISTA{}, solve.FeatureSign{}} {
		t.Run(fmt.Sprintf("%T", solver), func(t *testing.T) {
			t.Parallel()
			o := newOutsized(t, 41, "dense", dass.Model{Standardize: true})
			o.opt.Solver, o.opt.Tolerance = solver, 1e-4
			checkTrueGap(t, o.instance, o.opt.Model, o.stream(t))
		})
	}
}

func TestAStreamedPathIsCertifiedAtEveryPoint(t *testing.T) {
	t.Parallel()
	o := newOutsized(t, 42, "sparse", dass.Model{Intercept: true})
	o.opt.Grid = 5
	other := dass.Target{Values: slices.Clone(o.target.Values)}
	slices.Reverse(other.Values)
	targets := []dass.Target{o.target, other}
	var watch scratchWatch
	var path []dass.Result
	withLeastBudget(t, &o.opt, func() error {
		return dass.Path(watch.on(t.Context()), o.store, dass.NewTargets(targets...), o.opt, collect(&path))
	})
	if watch.check(t, o.opt.TempDir); len(path) != 2*o.opt.Grid {
		t.Fatalf("%d results", len(path))
	}
	for i, r := range path {
		checkTrueGap(t, instance{o.x, targets[i/o.opt.Grid]}, o.opt.Model, r)
	}
}

// withLeastBudget runs a job in the budget that its refusal of a tiny one names.
func withLeastBudget(t *testing.T, opt *dass.Options, job func() error) {
	t.Helper()
	opt.Memory = 1 << 20
	var small *budget.TooSmall
	if err := job(); !errors.As(err, &small) {
		t.Fatalf("a budget of 1 MiB gave %v", err)
	}
	opt.Memory = small.Need
	must(t, job())
}

func TestStreamedFoldsGiveTheSameCurve(t *testing.T) {
	t.Parallel()
	o := newOutsized(t, 43, "dense", dass.Model{Intercept: true, Standardize: true})
	o.opt.Grid, o.opt.Tolerance = 4, 1e-10
	var watch scratchWatch
	var r dass.Result
	validate := func() (err error) {
		r, err = dass.CrossValidate(watch.on(t.Context()), o.store, dass.NewTargets(o.target), dass.Folds{Count: 3}, false, o.opt)
		return err
	}
	withLeastBudget(t, &o.opt, validate)
	watch.check(t, o.opt.TempDir)
	checkTrueGap(t, o.instance, o.opt.Model, r)
	got := r
	o.opt.Memory = 256 << 20
	must(t, validate())
	same := slices.EqualFunc(got.MeanLoss, r.MeanLoss, func(a, b float64) bool { return math.Abs(a-b) <= 1e-4*b })
	if !same || got.Uncertified > 0 || len(watch.count) > 0 {
		t.Errorf("losses %v with %d uncertified, and %v in a budget that took %v", got.MeanLoss, got.Uncertified, r.MeanLoss, watch.count)
	}
}

func TestAFailingScratchFileIsNamedAndRemoved(t *testing.T) {
	o := newOutsized(t, 44, "dense", dass.Model{})
	o.opt.Workers = 1 // so that every run makes the same operations
	var whole scratchWatch
	_, err := dass.Solve(whole.on(t.Context()), o.store, o.target, o.opt)
	must(t, err)
	whole.check(t, o.opt.TempDir)
	for op, cause := range map[string]error{creation: syscall.EACCES, "write": syscall.ENOSPC, "read": syscall.EIO} {
		last := whole.count[op]
		for _, failing := range slices.Compact([]int{1, (last + 1) / 2, last}) {
			watch := scratchWatch{fault: func(doing string, nth int) error {
				if doing == op && nth == failing {
					return cause
				}
				return nil
			}}
			r, err := dass.Solve(watch.on(t.Context()), o.store, o.target, o.opt)
			text := fmt.Sprint(err)
			if !errors.Is(err, cause) || !strings.Contains(text, "the folder "+o.opt.TempDir) || op == "write" && !strings.Contains(text, "the disk is full") {
				t.Errorf("%s %d of %d: status %q, %v", op, failing, last, r.Status, err)
			}
			watch.checkGone(t, o.opt.TempDir)
		}
	}
}

func TestAMissingScratchFolderIsNamed(t *testing.T) {
	o := newOutsized(t, 44, "dense", dass.Model{})
	o.opt.TempDir = filepath.Join(o.opt.TempDir, "missing")
	if _, err := dass.Solve(t.Context(), o.store, o.target, o.opt); !errors.Is(err, os.ErrNotExist) || !strings.Contains(err.Error(), o.opt.TempDir) {
		t.Errorf("got %v", err)
	}
}

func TestCancellingAStreamedSolveRemovesItsScratchFile(t *testing.T) {
	o := newOutsized(t, 44, "dense", dass.Model{})
	for _, op := range []string{"write", "read"} {
		ctx, cancel := context.WithCancel(t.Context())
		watch := scratchWatch{fault: func(doing string, _ int) error {
			if doing == op {
				cancel()
			}
			return nil
		}}
		if _, err := dass.Solve(watch.on(ctx), o.store, o.target, o.opt); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled at the first %s: %v", op, err)
		}
		cancel()
		watch.checkGone(t, o.opt.TempDir)
	}
}

func TestALongSolveStopsWhenItsProgressCallbackCancels(t *testing.T) {
	o := newOutsized(t, 45, "sparse", dass.Model{Loss: solve.Logistic, Intercept: true})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var watch scratchWatch
	var late int
	o.opt.Solving = func(dass.SolveState) {
		if ctx.Err() != nil {
			late++
		} else if watch.count["read"] > 0 { // no worker is reading during a report
			cancel()
		}
	}
	if _, err := dass.Solve(watch.on(ctx), o.store, o.target, o.opt); !errors.Is(err, context.Canceled) || late > 1 {
		t.Errorf("%v, after %d more reports", err, late)
	}
	watch.check(t, o.opt.TempDir)
}

func TestCorrelatedTasksConvergeInASmallBudget(t *testing.T) {
	t.Parallel()
	const rows, features, correlation = 300, 2000, 0.99
	rng, m := seeded(46), dass.Model{MultiTask: true, L1Ratio: 0.5, Intercept: true}
	in := instance{x: randomFeatures(rng, rows, features, 1)}
	for j, x := range in.x[1:] {
		for i, before := range in.x[j] {
			x[i] = correlation*before + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
		}
	}
	for k := range 3 {
		for i := range rows {
			y := rng.NormFloat64()
			for j := 0; j < features; j += 100 {
				y += float64((j/100+k)%3-1) * in.x[j][i]
			}
			in.target.Values = append(in.target.Values, y)
		}
	}
	store, opt := storeOf(t, forms["dense"], in.x), dass.Options{Ratio: 0.01, Model: m}
	opt.Memory = leastBudget(t, store, in.target, opt)
	checkTrueGap(t, in, m, solved(t, store, in.target, opt))
}
