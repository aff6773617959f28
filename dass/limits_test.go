package dass_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// withLimits gives a model limits that some of a free fit's coefficients are beyond. Others
// are 0, or infinite.
func withLimits(rng *rand.Rand, m dass.Model, free dass.Result) dass.Model {
	m.NonNeg = false
	m.Lower, m.Upper = make([]float64, testFeatures), make([]float64, testFeatures)
	for j := range testFeatures {
		size := 0.1
		if at := slices.Index(support(free), j); at >= 0 {
			size = max(slices.Max(free.Coefficients[at].Values), -slices.Min(free.Coefficients[at].Values))
		}
		shares := []float64{0, math.Inf(1), 0.2, 0.5, 0.8, 3}
		if m.Groups != nil {
			shares = []float64{0, math.Inf(1), math.Inf(1)}
		}
		m.Lower[j], m.Upper[j] = -size*shares[rng.IntN(len(shares))], size*shares[rng.IntN(len(shares))]
	}
	return m
}

// atLimits counts the coefficients that are exactly at a limit other than 0, and fails on any beyond one.
func atLimits(t *testing.T, m dass.Model, r dass.Result) (count int) {
	t.Helper()
	for _, c := range r.Coefficients {
		for _, w := range c.Values {
			if w < m.Lower[c.Feature] || w > m.Upper[c.Feature] {
				t.Fatalf("feature %d has %v, beyond its limits %v and %v", c.Feature, w, m.Lower[c.Feature], m.Upper[c.Feature])
			}
			if w != 0 && (w == m.Lower[c.Feature] || w == m.Upper[c.Feature]) {
				count++
			}
		}
	}
	return count
}

func TestEveryModelAndMethodReachesTheReferenceMinimumWithinLimits(t *testing.T) {
	var reached atomic.Int64
	t.Cleanup(func() {
		if reached.Load() < 100 {
			t.Errorf("only %d coefficients reached a limit", reached.Load())
		}
	})
	eachModel(t, 4, func(t *testing.T, rng *rand.Rand, in instance, m dass.Model) {
		store := storeOf(t, forms["indexed"], in.x)
		if rng.IntN(5) == 0 {
			m.L1Ratio, m.Ridge = 0, true
		}
		ratio := 0.15
		if m.Ridge {
			ratio = 1e-3
		}
		m = withLimits(rng, m, solved(t, store, in.target, dass.Options{Ratio: ratio, Model: m}))
		var results []dass.Result
		must(t, dass.Path(t.Context(), store, dass.NewTargets(in.target), dass.Options{Ratio: ratio, Grid: 6, Model: m, Tolerance: 1e-9}, collect(&results)))
		variants := []dass.Options{{Solver: solve.FISTA{}}, {Solver: solve.FeatureSign{}}, {WarmStart: dass.ActiveStart}}
		for _, rule := range rules.All() {
			variants = append(variants, dass.Options{Rule: rule, Schedule: dass.Geometric, Steps: 3})
		}
		for _, o := range variants {
			o.Ratio, o.Model = ratio, m
			if o.Check() == nil {
				results = append(results, solved(t, store, in.target, o))
			}
		}
		for _, r := range results {
			atLimits(t, m, r)
			if last := results[5]; r.Status != dass.Converged || r.Lambda == last.Lambda && math.Abs(r.Objective-last.Objective) > r.Gap+last.Gap+1e-12*r.Objective {
				t.Errorf("%s at %.10g with the gap %g, and the path ends at %.10g", r.Status, r.Objective, r.Gap, last.Objective)
			}
		}
		checkOptimal(t, in, m, results[2])
		checkOptimal(t, in, m, results[5])
		reached.Add(int64(atLimits(t, m, results[5])))
		// The gap of a fit that is cut short is true as well.
		rough := solved(t, store, in.target, dass.Options{Ratio: ratio, Model: m, Tolerance: 0.03, Solver: solve.FISTA{}})
		if rough.Objective-rough.Gap > results[5].Objective*(1+1e-12) {
			t.Errorf("the minimum is %v, below the objective %v less its gap %v", results[5].Objective, rough.Objective, rough.Gap)
		}
	})
}

func TestLimitsAgreeWithGlmnet(t *testing.T) {
	type limitedCase struct {
		realCase
		Lower, Upper []float64
	}
	data, _ := peerRead[realData, realCase](t, "real.json")
	_, cases := peerRead[struct{}, limitedCase](t, "limits.json")
	for _, c := range cases {
		table, opt := data.Tables[c.Table], c.options(data)
		opt.Lower, opt.Upper = c.Lower, c.Upper
		store, err := colstore.FromMatrix(mat.NewDense(len(table.X), len(table.X[0]), slices.Concat(table.X...)), nil)
		must(t, err)
		r := solved(t, store, dass.Target{Values: slices.Concat(table.Y...), Times: table.Times}, opt)
		opt.Lower = slices.Repeat(c.Lower, len(c.Upper))
		if distance := realDistance(table, peerFitOf(r), c.Answer.peerFit); !(distance <= 1e-3) || atLimits(t, opt.Model, r) == 0 {
			t.Errorf("%s: the fits differ by %.2g: got %.6g, want %.6g", c.name(), distance, peerFitOf(r), c.Answer.peerFit)
		}
	}
}

// A covariate far from zero stands in for the intercept, and makes up for the shifts of others.
func TestALimitedFreeFeatureDoesNotTakeThePlaceOfAFarCovariate(t *testing.T) {
	rng := seeded(4)
	in := randomInstance(rng, testRows, testFeatures, 1, dass.Model{})
	year := draw(rng, testRows)
	for i := range year {
		in.x[7][i] += 1000
		year[i], in.target.Values[i] = year[i]+2000, in.target.Values[i]+in.x[0][i]+2*in.x[7][i]
	}
	m := dass.Model{NonNeg: true, PenaltyFactors: draw(rng, testFeatures, 0), Covariates: []dass.Covariate{{Name: "year", Values: year}}}
	r := solved(t, storeOf(t, forms["dense"], in.x), in.target, dass.Options{Ratio: 0.05, Model: m})
	var deviance float64
	for i, miss := range in.target.Values {
		miss -= r.Covariates[0].Values[0] * year[i]
		for _, c := range r.Coefficients {
			miss -= c.Values[0] * in.x[c.Feature][i]
		}
		deviance += miss * miss
	}
	if math.Abs(deviance-r.Deviance) > 1e-6*deviance || !slices.Contains(support(r), 7) {
		t.Errorf("the features %v leave a deviance of %v, which was reported as %v", support(r), deviance, r.Deviance)
	}
}
