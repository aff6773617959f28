package dass_test

import (
	"math"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

func huberModel(delta float64) dass.Model {
	return dass.Model{Loss: solve.Huber, Parameters: solve.Parameters{Delta: delta}}
}

// huberMiss returns by how much a lasso misses the optimality conditions, as a share of λ.
func huberMiss(in instance, r dass.Result) (miss float64) {
	pull, w := slices.Clone(in.target.Values), peerFitOf(r).W[0]
	for i := range pull {
		pull[i] -= r.Intercept[0]
		for j, x := range in.x {
			pull[i] -= w[j] * x[i]
		}
		pull[i] = min(max(pull[i], -r.Model.Delta), r.Model.Delta) / r.Lambda
	}
	miss = math.Abs(dot(pull, slices.Repeat([]float64{1}, len(pull))))
	for j, x := range in.x {
		if c := dot(x, pull); w[j] == 0 {
			miss = max(miss, math.Abs(c)-1)
		} else {
			miss = max(miss, math.Abs(c-math.Copysign(1, w[j])))
		}
	}
	return miss
}

func TestHuberMeetsTheOptimalityConditionsWhateverShareOfRowsIsWithinDelta(t *testing.T) {
	for seed, delta := range []float64{1e-4, 1e-2, 0.3, 2, 1e3} {
		for _, rows := range []int{40, 400} {
			m := huberModel(delta)
			m.Intercept = true
			in := randomInstance(seeded(uint64(seed)), rows, 120, 0.6, m)
			in.target.Values[3], in.target.Values[9] = 80, -300
			var path []dass.Result
			opt := dass.Options{Ratio: 0.03, Grid: 6, Model: m, Tolerance: 1e-10}
			must(t, dass.Path(t.Context(), storeOf(t, forms["indexed"], in.x), dass.NewTargets(in.target), opt, collect(&path)))
			for _, r := range path {
				if miss := huberMiss(in, r); r.Status != dass.Converged || !(miss < 1e-3) {
					t.Errorf("δ = %v, %d rows, λ = %v: %s with a gap of %g, and misses by %g", delta, rows, r.Lambda, r.Status, r.RelativeGap, miss)
				}
			}
		}
	}
}

func TestHuberAgreesWithSkglm(t *testing.T) {
	type huberCase struct {
		peerCase
		Delta float64
	}
	data, _ := peerRead[peerData, peerCase](t, "answers.json")
	_, cases := peerRead[struct{}, huberCase](t, "huber.json")
	store := peerStore(t, data.X, true)
	for _, c := range cases {
		opt := c.options(data, store.Info().Features)
		opt.Loss, opt.Delta, opt.Tolerance = solve.Huber, c.Delta, 1e-12
		ours := peerFitOf(solved(t, store, dass.Target{Values: data.Responses["values"][0]}, opt))
		if distance := realDistance(realTable{X: data.X}, ours, c.Answer.peerFit); !(distance < 1e-5) {
			t.Errorf("δ = %v, %s: the fits differ by %g", c.Delta, c.name(), distance)
		}
	}
}

func TestHuberIgnoresHowFarAnOutlierLies(t *testing.T) {
	m := huberModel(1)
	m.Intercept = true
	in := randomInstance(seeded(3), 100, 20, 1, m)
	store := storeOf(t, forms["dense"], in.x)
	var fits []peerFit
	for _, outlier := range []float64{1e3, 1e8} {
		in.target.Values[0] = outlier
		fits = append(fits, peerFitOf(solved(t, store, in.target, dass.Options{Lambda: 5, Model: m, Tolerance: 1e-14})))
	}
	for outlier, warnings := range map[float64]int{1e5: 0, -1e12: 1, 1e20: 1} {
		in.target.Values[0] = outlier
		if r, err := dass.Solve(t.Context(), store, in.target, dass.Options{Lambda: 5, Model: m}); err != nil || len(r.Warnings) != warnings {
			t.Errorf("the outlier %g gives the warnings %q, and %v", outlier, r.Warnings, err)
		}
	}
	for j, w := range fits[0].W[0] {
		if math.Abs(w-fits[1].W[0][j]) > 1e-3 {
			t.Errorf("feature %d has %v, and then %v", j, w, fits[1].W[0][j])
		}
	}
}
