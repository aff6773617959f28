package dass_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// withGaps gives a model covariates and a list of rows, and takes some values from them
// and from the target. It returns the rows that are left to fit.
func withGaps(rng *rand.Rand, in *instance, m *dass.Model) (fitted []int) {
	rows := len(in.x[0])
	age, site := dass.Covariate{Name: "age"}, dass.Covariate{Name: "site"}
	for i := range rows {
		age.Values, site.Labels = append(age.Values, 50+10*rng.NormFloat64()), append(site.Labels, []string{"north", "east", "west"}[rng.IntN(3)])
		switch gap := rng.IntN(16); {
		case i < 3:
		case gap == 0:
			continue
		case gap == 1 && in.target.Labels != nil:
			in.target.Labels[i] = ""
		case gap == 1:
			in.target.Values[len(in.target.Values)-rows+i] = math.NaN()
		case gap == 2:
			age.Values[i] = math.NaN()
		case gap == 3:
			site.Labels[i] = ""
		}
		m.Rows = append(m.Rows, i)
		hasResponse := in.target.Labels != nil && in.target.Labels[i] != "" || in.target.Labels == nil && !math.IsNaN(in.target.Values[len(in.target.Values)-rows+i])
		if hasResponse && (m.Missing == dass.MissingMean || !math.IsNaN(age.Values[i]) && site.Labels[i] != "") {
			fitted = append(fitted, i)
		}
	}
	m.Covariates = []dass.Covariate{age, site}
	return fitted
}

// pick returns the items at some rows, of each of the vectors that items holds.
func pick[T any](items []T, length int, rows []int) (picked []T) {
	for vector := range slices.Chunk(items, length) {
		for _, i := range rows {
			picked = append(picked, vector[i])
		}
	}
	return picked
}

// writtenOut returns the same fit on a smaller instance, with each term of a covariate as
// two unpenalised features of opposite sign.
func writtenOut(t *testing.T, in instance, m dass.Model, fitted []int, r dass.Result) (instance, dass.Model, dass.Result) {
	rows := len(in.x[0])
	plain := instance{target: dass.Target{Values: pick(in.target.Values, rows, fitted), Labels: pick(in.target.Labels, rows, fitted), Times: pick(in.target.Times, rows, fitted)}}
	m.Offset = pick(m.Offset, rows, fitted)
	for _, x := range in.x {
		plain.x = append(plain.x, pick(x, rows, fitted))
	}
	m.Weights, m.PenaltyFactors = pick(m.Weights, rows, fitted), append(slices.Clone(m.PenaltyFactors), slices.Repeat([]float64{1}, len(in.x)-len(m.PenaltyFactors))...)
	r.Coefficients = slices.Clone(r.Coefficients)
	if len(r.Covariates) != 4 {
		t.Fatalf("got the terms %+v, want age and three sites", r.Covariates)
	}
	for _, term := range r.Covariates {
		for _, sign := range []float64{1, -1} {
			c := dass.Coefficient{Feature: len(plain.x)}
			for _, v := range term.Values {
				c.Values = append(c.Values, max(0, sign*v))
			}
			r.Coefficients, plain.x, m.PenaltyFactors = append(r.Coefficients, c), append(plain.x, termValues(m, term, fitted, sign)), append(m.PenaltyFactors, 0)
			if m.Groups != nil {
				m.Groups = append(slices.Clone(m.Groups), slices.Max(m.Groups)+1)
			}
		}
	}
	return plain, m, r
}

func termValues(m dass.Model, term dass.CovariateTerm, rows []int, sign float64) []float64 {
	x := make([]float64, len(rows))
	known := slices.DeleteFunc(pick(m.Covariates[0].Values, len(m.Covariates[0].Values), rows), math.IsNaN)
	mean := dot(known, slices.Repeat([]float64{1 / float64(len(known))}, len(known)))
	for k, i := range rows {
		switch age := m.Covariates[0].Values[i]; {
		case term.Column == "site" && m.Covariates[1].Labels[i] == term.Level:
			x[k] = sign
		case term.Column == "age" && math.IsNaN(age):
			x[k] = sign * mean
		case term.Column == "age":
			x[k] = sign * age
		}
	}
	return x
}

func TestCovariatesAndGapsGiveTheModelThatIsWrittenOut(t *testing.T) {
	eachModel(t, 4, func(t *testing.T, rng *rand.Rand, _ instance, m dass.Model) {
		const copies = 5 // so that the covariates do not separate the classes
		in := randomInstance(rng, copies*testRows, testFeatures, 0.5, m)
		if m.Weights != nil {
			m.Weights = slices.Repeat(m.Weights, copies)
		}
		if m.Offset != nil {
			m.Offset = slices.Repeat(m.Offset, copies)
		}
		m.Missing = []dass.Missing{dass.MissingDrop, dass.MissingMean}[rng.IntN(2)]
		fitted := withGaps(rng, &in, &m)
		store := storeOf(t, forms[[]string{"dense", "indexed"}[rng.IntN(2)]], in.x)
		for _, rule := range append(rules.All(), "") {
			opt := dass.Options{Ratio: 0.4, Tolerance: 1e-9, Model: m, Rule: rule}
			if opt.Check() != nil || rule != "" && rng.IntN(3) > 0 {
				continue
			}
			r := solved(t, store, in.target, opt)
			if r.RowsUsed != len(fitted) {
				t.Fatalf("%d rows were used, want %d", r.RowsUsed, len(fitted))
			}
			plain, model, result := writtenOut(t, in, m, fitted, r)
			checkOptimal(t, plain, model, result)
		}
	})
}

func TestTargetsThatLackDifferentRowsShareSweeps(t *testing.T) {
	rng := seeded(4)
	x := randomFeatures(rng, 80, 300, 1)
	store, opt := storeOf(t, forms["dense"], x), dass.Options{LambdaPerSample: 0.2, Tolerance: 1e-10, Model: dass.Model{Intercept: true, Standardize: true, Missing: dass.MissingDrop}}
	var targets []dass.Target
	for k := range 5 {
		y := slices.Clone(x[k])
		for i := range y {
			if y[i] += rng.NormFloat64(); k != 2 && rng.IntN(4) == 0 {
				y[i] = math.NaN()
			}
		}
		targets = append(targets, dass.Target{Values: y})
	}
	var results []dass.Result
	must(t, dass.SolveAll(t.Context(), store, dass.NewTargets(targets...), opt, collect(&results)))
	for k, r := range results {
		var rows []int
		for i, v := range targets[k].Values {
			if !math.IsNaN(v) {
				rows = append(rows, i)
			}
		}
		plain := instance{target: dass.Target{Values: pick(targets[k].Values, 80, rows)}}
		for _, feature := range x {
			plain.x = append(plain.x, pick(feature, 80, rows))
		}
		checkOptimal(t, plain, opt.Model, r)
		if r.Status != dass.Converged || r.Lambda != 0.2*float64(len(rows)) {
			t.Errorf("target %d is %s at λ = %v, with %d rows", k, r.Status, r.Lambda, len(rows))
		}
	}
}

func TestCrossValidationOnSomeRowsIsThatOnAStoreOfThem(t *testing.T) {
	rng := seeded(8)
	m := dass.Model{Loss: solve.Logistic, Intercept: true, Standardize: true, Missing: dass.MissingDrop}
	in := randomInstance(rng, 200, 40, 1, m)
	fitted := withGaps(rng, &in, &m)
	ids := slices.Repeat([]int{-1}, 200)
	for k, i := range fitted {
		ids[i] = k % 3
	}
	opt := dass.Options{Ratio: 0.2, Grid: 5, Tolerance: 1e-12, Model: m}
	got, err := dass.CrossValidate(t.Context(), storeOf(t, forms["dense"], in.x), dass.NewTargets(in.target), dass.Folds{IDs: ids}, false, opt)
	must(t, err)
	plain, model, _ := writtenOut(t, in, m, fitted, got)
	model.Rows, model.Covariates = nil, nil
	want, err := dass.CrossValidate(t.Context(), storeOf(t, forms["dense"], plain.x), dass.NewTargets(plain.target), dass.Folds{IDs: pick(ids, 200, fitted)}, false,
		dass.Options{Ratio: 0.2, Grid: 5, Tolerance: 1e-12, Model: model})
	must(t, err)
	// The features that are written out are exactly collinear.
	if want.Uncertified > 0 || !slices.EqualFunc(got.MeanLoss, want.MeanLoss, func(a, b float64) bool { return math.Abs(a-b) < 1e-5 }) {
		t.Errorf("the curve is %v, want %v", got.MeanLoss, want.MeanLoss)
	}
	ids[fitted[0]] = -1
	if _, err := dass.CrossValidate(t.Context(), storeOf(t, forms["dense"], in.x), dass.NewTargets(in.target), dass.Folds{IDs: ids}, false, opt); err == nil {
		t.Error("a fitted row went without a fold")
	}
}

func TestACovariateFarFromZeroKeepsItsDigits(t *testing.T) {
	in := randomInstance(seeded(2), 60, 20, 1, dass.Model{})
	store, seconds := storeOf(t, forms["dense"], in.x), make([]float64, 60)
	for i := range seconds {
		seconds[i] = float64(i)
		in.target.Values[i] += 0.25 * seconds[i]
	}
	fit := func(intercept bool, covariates ...dass.Covariate) dass.Result {
		return solved(t, store, in.target, dass.Options{Lambda: 5, Tolerance: 1e-10, Model: dass.Model{Intercept: intercept, Covariates: covariates}})
	}
	near := fit(true, dass.Covariate{Name: "time", Values: seconds})
	stamps := slices.Clone(seconds)
	for i := range stamps {
		stamps[i] += 1e9
	}
	time, ones := dass.Covariate{Name: "time", Values: stamps}, dass.Covariate{Name: "one", Values: slices.Repeat([]float64{1}, 60)}
	far, anchored := fit(true, time), fit(false, ones, time)
	slope := near.Covariates[0].Values[0]
	for name, got := range map[string][2]float64{
		"intercept": {far.Covariates[0].Values[0], far.Intercept[0]}, "ones": {anchored.Covariates[1].Values[0], anchored.Covariates[0].Values[0]},
	} {
		if math.Abs(got[0]-slope) > 1e-5 || math.Abs(got[1]+1e9*got[0]-near.Intercept[0]) > 1e-3 {
			t.Errorf("%s: slope and offset are %v, want a slope of %v through %v", name, got, slope, near.Intercept[0])
		}
	}
}

func TestBadSamplesAreRefused(t *testing.T) {
	store := storeOf(t, forms["dense"], [][]float64{{1, 2, 3, 5}, {0, 1, 0, 2}})
	nan, whole := math.NaN(), []float64{1, 3, 2, 7}
	covariate := func(name string, values ...float64) dass.Covariate { return dass.Covariate{Name: name, Values: values} }
	for want, c := range map[string]struct {
		y []float64
		m dass.Model
	}{
		"row 2 is missing":           {[]float64{1, nan, 2, 3}, dass.Model{}},
		`"age" is missing for row 3`: {whole, dass.Model{Covariates: []dass.Covariate{covariate("age", 1, 2, nan, 4)}}},
		"no row with any weight":     {[]float64{nan, 1, 2, 3}, dass.Model{Rows: []int{0}, Missing: dass.MissingDrop}},
		"numbered from 0 to 3":       {whole, dass.Model{Rows: []int{4}}},
		"for each of 4 rows":         {whole, dass.Model{Covariates: []dass.Covariate{covariate("age", 1)}}},
		"a name of its own":          {whole, dass.Model{Covariates: []dass.Covariate{covariate("a", whole...), covariate("a", whole...)}}},
		"must be error, drop":        {whole, dass.Model{Missing: "zero"}},
		"so nearly a combination":    {whole, dass.Model{Covariates: []dass.Covariate{covariate("a", 1, 2, 3, 4), covariate("b", 1, 2, 3, 4+1e-7)}}},
	} {
		if _, err := dass.Solve(t.Context(), store, dass.Target{Values: c.y}, dass.Options{Ratio: 0.5, Model: c.m}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	solved(t, store, dass.Target{Values: []float64{1, nan, 2, 3}}, dass.Options{Ratio: 0.5, Model: dass.Model{Rows: []int{0, 2, 3}}})
}

func TestCovariatesSurviveJSON(t *testing.T) {
	rng, m := seeded(3), dass.Model{Loss: solve.Multinomial, Intercept: true, Missing: dass.MissingMean}
	in := randomInstance(rng, 150, 20, 1, m)
	withGaps(rng, &in, &m)
	r := solved(t, storeOf(t, forms["dense"], in.x), in.target, dass.Options{Ratio: 0.5, Model: m})
	text, err := json.Marshal(r)
	must(t, err)
	var back dass.Result
	must(t, json.Unmarshal(text, &back))
	if !reflect.DeepEqual(back.Covariates, r.Covariates) || !back.Model.FillsMeans || !strings.HasSuffix(string(text), `"version":2}`) {
		t.Errorf("%+v came back as %+v from %s", r.Covariates, back.Covariates, text)
	}
}
