package dass_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/rules"
)

func discard[T any](T) error { return nil }

func errorOf[T any](_ T, err error) error { return err }

func wantError(t *testing.T, name string, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("%s: got %v, want an error with %q", name, err, text)
	}
}

func fileWith(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file.csv")
	must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func TestJobsRefuseBadArguments(t *testing.T) {
	ctx, in := t.Context(), randomInstance(seeded(41), 20, 4, 1, dass.Model{})
	store, good := storeOf(t, forms["dense"], in.x), dass.NewTargets(in.target)
	with := func(change func(*dass.Target)) *dass.Targets {
		target := in.target
		change(&target)
		return dass.NewTargets(target)
	}
	nan := &dass.Result{Coefficients: []dass.Coefficient{{Values: []float64{math.NaN()}}}}
	for _, c := range []struct {
		store   *colstore.Store
		targets *dass.Targets
		model   dass.Model
		want    string
	}{
		{targets: good, want: "the store is nil"},
		{store: new(colstore.Store), targets: good, want: "not open"},
		{store: store, targets: dass.Explain(nil), want: "the store is nil"},
		{store: store, want: "the targets are nil"},
		{store: store, targets: (*dass.Targets)(nil).View(1, good.At), want: "the targets are nil"},
		{store: store, targets: dass.TargetsFunc(1, nil), want: "function"},
		{store: store, targets: good.View(1, nil), want: "function"},
		{store: store, targets: good.Pick(1, nil), want: "function"},
		{store: store, targets: dass.TargetsFunc(-1, good.At), want: "negative"},
		{store: store, targets: dass.NewTargets(dass.Target{}), want: "0 values"},
		{store: store, targets: with(func(t *dass.Target) { t.Exclude = []int{400} }), want: "Exclude has 400"},
		{store: store, targets: with(func(t *dass.Target) { t.Exclude = []int{-1} }), model: dass.Model{Groups: []int{0, 0, 1, 1}}, want: "Exclude has -1"},
		{store: store, targets: with(func(t *dass.Target) { t.Solved = -1 }), want: "Solved"},
		{store: store, targets: with(func(t *dass.Target) { t.Resume = nan }), want: "finite"},
		{store: store, targets: with(func(t *dass.Target) { t.Resume = &dass.Result{Lambda: math.Inf(1)} }), want: "finite"},
		{store: store, targets: good, model: dass.Model{Groups: []int{}}, want: "group"},
		{store: store, targets: good, model: dass.Model{Weights: []float64{}}, want: "weights"},
		{store: store, targets: good, model: dass.Model{Groups: []int{0, 0, 1, 1}, GroupWeights: []float64{}}, want: "group weights"},
	} {
		opt := dass.Options{Ratio: 0.5, Model: c.model}
		wantError(t, "SolveAll", dass.SolveAll(ctx, c.store, c.targets, opt, discard), c.want)
		wantError(t, "Path", dass.Path(ctx, c.store, c.targets, opt, discard), c.want)
		wantError(t, "Screen", dass.Screen(ctx, c.store, c.targets, opt, discard), c.want)
		wantError(t, "Classify", dass.Classify(ctx, c.store, c.targets, make([]int, 4), []string{"a"}, opt, discard), c.want)
		wantError(t, "CrossValidate", errorOf(dass.CrossValidate(ctx, c.store, c.targets, dass.Folds{}, false, opt)), c.want)
	}

	opt := dass.Options{Ratio: 0.5}
	wantError(t, "SolveAll", dass.SolveAll(ctx, store, good, opt, nil), "emit is nil")
	wantError(t, "Path", dass.Path(ctx, store, good, opt, nil), "emit is nil")
	wantError(t, "Screen", dass.Screen(ctx, store, good, opt, nil), "emit is nil")
	wantError(t, "Classify", dass.Classify(ctx, store, good, make([]int, 4), []string{"a"}, opt, nil), "emit is nil")
	wantError(t, "Classify", dass.Classify(ctx, store, good, nil, nil, opt, discard), "0 labels")
	wantError(t, "CrossValidate", errorOf(dass.CrossValidate(ctx, store, good, dass.Folds{IDs: []int{}}, false, opt)), "needs a fold")
	must(t, dass.SolveAll(ctx, store, new(dass.Targets), opt, discard))

	var results []dass.Result
	must(t, dass.SolveAll(ctx, store, dass.NewTargets(dass.Target{Values: in.target.Values, Exclude: []int{4}}, in.target), opt, collect(&results)))
	if results[0].Status != dass.Failed || results[1].Status != dass.Converged {
		t.Errorf("a bad target beside a good one gave %s and %s", results[0].Status, results[1].Status)
	}
}

func TestAGroupMayBeEmpty(t *testing.T) {
	in := randomInstance(seeded(42), 20, 6, 1, dass.Model{})
	store := storeOf(t, forms["dense"], in.x)
	for _, rule := range []rules.Rule{"", rules.None, rules.GapSafe, rules.SIS} {
		for _, tau := range []float64{0, 0.5} {
			want := solved(t, store, in.target, dass.Options{Ratio: 0.2, Model: dass.Model{Groups: []int{0, 0, 0, 1, 1, 1}, Tau: tau}})
			got := solved(t, store, in.target, dass.Options{Ratio: 0.2, Rule: rule, Model: dass.Model{Groups: []int{1, 1, 1, 4, 4, 4}, Tau: tau}})
			if math.Abs(got.Objective-want.Objective) > got.Gap+want.Gap+1e-9 {
				t.Errorf("%q, τ = %v: objective %v, want %v", rule, tau, got.Objective, want.Objective)
			}
		}
	}
}

func TestReadersRefuseBadArguments(t *testing.T) {
	ctx, path := t.Context(), fileWith(t, "name,value\nb,1\na,2\n")
	wantError(t, "ReadTargets", errorOf(dass.ReadTargets(ctx, nil, path, dass.Input{}, dass.Options{})), "the store is nil")
	wantError(t, "Response", errorOf(dass.Response(nil, dass.Options{})), "the store is nil")
	wantError(t, "Export", dass.Export(ctx, nil, nil, filepath.Join(t.TempDir(), "out.mtx")), "the store is nil")
	tooMany := func(visit func(string) error) error {
		for _, name := range []string{"x", "a", "b"} {
			if err := visit(name); err != nil {
				return err
			}
		}
		return nil
	}
	var lists dass.ListReader
	wantError(t, "RowsOf", errorOf(lists.Numbers(ctx, path, dass.RowsOf(nil))), "the store is nil")
	wantError(t, "FeaturesOf", errorOf(lists.Numbers(ctx, path, dass.FeaturesOf(nil))), "the store is nil")
	wantError(t, "Numbers", errorOf(lists.Numbers(ctx, path, dass.Axis{Len: 2, Names: tooMany})), "3 names")
	_, _, err := lists.Categories(ctx, path, dass.Axis{Len: -1})
	wantError(t, "Categories", err, "negative")
}

func TestMalformedResultsAreRefused(t *testing.T) {
	path := fileWith(t, "1,2\n3,4\n")
	result := dass.Result{Intercept: []float64{0}, Model: dass.Description{Features: 2}}
	predict := func(emit func(dass.Prediction) error) error {
		return errorOf(dass.Predict(t.Context(), result, path, dass.Input{}, dass.Resources{}, emit))
	}
	wantError(t, "nil emit", predict(nil), "emit is nil")
	wantError(t, "probabilities", predict(func(p dass.Prediction) error {
		p.Probabilities = []float64{1}
		return errorOf(json.Marshal(p))
	}), "1 probabilities for 0 classes")
	for _, c := range []dass.Coefficient{{}, {Feature: -1, Values: []float64{1}}, {Feature: 2, Values: []float64{1}}, {Values: []float64{1, 2}}} {
		result.Coefficients = []dass.Coefficient{c}
		wantError(t, "Predict", predict(discard), "does not fit")
	}
	text, err := json.Marshal(result)
	if err != nil || !strings.Contains(string(text), `"value":[1,2]`) {
		t.Errorf("a coefficient with two values became %s, %v", text, err)
	}
}

func TestTheCurveHasTwoSpellings(t *testing.T) {
	in, opt := randomInstance(seeded(43), 30, 5, 1, dass.Model{}), dass.Options{Ratio: 0.1, Grid: 4}
	store := storeOf(t, forms["dense"], in.x)
	plain := solved(t, store, in.target, opt)
	if plain.Curve != nil || plain.LambdaMin != 0 || plain.Lambdas != nil {
		t.Errorf("a solve has the curve %+v", plain.Curve)
	}
	cv, err := dass.CrossValidate(t.Context(), store, dass.NewTargets(in.target), dass.Folds{Count: 3}, false, opt)
	must(t, err)
	const none = -1
	for name, c := range map[string]struct {
		from   dass.Result
		change func(*dass.Result)
		folds  int
	}{
		"solve":            {plain, func(*dass.Result) {}, none},
		"cv":               {cv, func(*dass.Result) {}, 3},
		"field added":      {plain, func(r *dass.Result) { r.Folds = 7 }, 7},
		"curve added":      {plain, func(r *dass.Result) { r.Curve = &dass.Curve{Folds: 7} }, 7},
		"field changed":    {cv, func(r *dass.Result) { r.Folds = 0 }, 0},
		"curve replaced":   {cv, func(r *dass.Result) { r.Curve = &dass.Curve{} }, 0},
		"curve taken away": {cv, func(r *dass.Result) { r.Curve = nil }, none},
	} {
		c.change(&c.from)
		text, err := json.Marshal(c.from)
		must(t, err)
		var back dass.Result
		must(t, json.Unmarshal(text, &back))
		switch {
		case (back.Curve == nil) != (c.folds == none):
			t.Errorf("%s: %s", name, text)
		case back.Curve != nil && (back.Folds != c.folds || back.Curve.Folds != c.folds || !slices.Equal(back.Lambdas, back.Curve.Lambdas)):
			t.Errorf("%s: %d folds, and the curve %+v", name, back.Folds, back.Curve)
		}
	}
}
