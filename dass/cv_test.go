package dass_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

// rowsOf returns the instance with only some rows, as a user would copy them.
func rowsOf(in instance, m dass.Model, keep func(row int) bool) (instance, dass.Model) {
	n := len(in.x[0])
	pick := func(values []float64) (picked []float64) {
		for at, v := range values {
			if keep(at % n) {
				picked = append(picked, v)
			}
		}
		return picked
	}
	out := instance{target: dass.Target{Values: pick(in.target.Values), Times: pick(in.target.Times)}}
	for _, x := range in.x {
		out.x = append(out.x, pick(x))
	}
	for i, label := range in.target.Labels {
		if keep(i) {
			out.target.Labels = append(out.target.Labels, label)
		}
	}
	m.Weights, m.Offset = pick(m.Weights), pick(m.Offset)
	return out, m
}

// heldOutLoss is the weighted squared error or deviance of a result.
func heldOutLoss(in instance, m dass.Model, r dass.Result) (loss, total float64) {
	n := len(in.x[0])
	for i := range n {
		z, weight, own := slices.Clone(r.Intercept), 1.0, 0.0
		if m.Weights != nil {
			weight = m.Weights[i]
		}
		for _, c := range r.Coefficients {
			for k, w := range c.Values {
				z[k] += w * in.x[c.Feature][i]
			}
		}
		for k := 0; m.Offset != nil && k < len(z); k++ {
			z[k] += m.Offset[i]
		}
		if m.Loss == solve.Logistic {
			z = []float64{0, z[0]}
		}
		for k, score := range z {
			if m.Loss == solve.Poisson {
				y := in.target.Values[i]
				own = 2 * (math.Exp(score) - y + y*(math.Log(max(y, 1))-score))
			} else if in.target.Labels == nil {
				miss := in.target.Values[k*n+i] - score
				own += miss * miss
				if beyond := math.Abs(miss) - m.Delta; m.Loss == solve.Huber && beyond > 0 {
					own -= beyond * beyond
				}
			} else {
				own += math.Exp(score - z[slices.Index(r.Model.Classes, in.target.Labels[i])])
			}
		}
		if in.target.Labels != nil {
			own = -2 * math.Log(min(max(1/own, 1e-5), 1-1e-5))
		}
		loss, total = loss+weight*own, total+weight
	}
	return loss, total
}

func coxDeviance(t *testing.T, in instance, m dass.Model, r dass.Result) float64 {
	m.Standardize = false
	ref := newReference(in, m, 0)
	return 2 * ref.objective(ref.variables(t, r))
}

func TestFoldsEqualSolvesOnCopiedRows(t *testing.T) {
	eachModel(t, 2, func(t *testing.T, _ *rand.Rand, in instance, m dass.Model) {
		const folds = 3
		ids := make([]int, testRows)
		for i := range ids {
			ids[i] = i % folds
			if i < 9 && in.target.Labels != nil { // every class in every fold
				in.target.Labels[i] = []string{"class0", "class1", map[bool]string{true: "class1", false: "class2"}[m.Loss == solve.Logistic]}[i/3]
			}
			if ids[i] != 0 { // all zero when fold 0 is held out
				in.x[20][i] = 0
			}
		}
		m.L1Ratio = 0.9 // so that duplicate features have one solution
		opt := dass.Options{Ratio: 0.3, Grid: 4, Model: m, Tolerance: 1e-12}
		r, err := dass.CrossValidate(t.Context(), storeOf(t, forms["indexed"], in.x), dass.NewTargets(in.target), dass.Folds{IDs: ids}, false, opt)
		must(t, err)
		for i, lambda := range r.Lambdas {
			checkOptimal(t, in, m, r.Path[i])
			if r.Path[i].Lambda != lambda || lambda == r.Lambda && !reflect.DeepEqual(r.Path[i].Coefficients, r.Coefficients) {
				t.Errorf("point %d of the path is not the fit at λ = %v", i, lambda)
			}
		}
		_, all := heldOutLoss(in, m, r)
		var want float64
		for k := range folds {
			train, trainModel := rowsOf(in, m, func(i int) bool { return ids[i] != k })
			test, testModel := rowsOf(in, m, func(i int) bool { return ids[i] == k })
			_, held := heldOutLoss(test, testModel, r)
			fit := solved(t, storeOf(t, forms["dense"], train.x), train.target, dass.Options{Lambda: r.Lambdas[3] * (all - held) / all, Model: trainModel, Tolerance: 1e-12})
			if m.Loss == solve.Cox {
				want += (coxDeviance(t, in, m, fit) - coxDeviance(t, train, trainModel, fit)) / dot(newReference(in, m, 0).weights, in.target.Values)
				continue
			}
			loss, _ := heldOutLoss(test, testModel, fit)
			want += loss / all
		}
		if math.Abs(r.MeanLoss[3]-want) > 1e-4*want || r.Lambda != r.LambdaMin || r.Lambda1SE < r.LambdaMin || r.Uncertified > 0 {
			t.Errorf("loss %v, want %v; curve %+v", r.MeanLoss[3], want, r.Curve)
		}
	})
}

func TestDegenerateFoldsDoNotAbort(t *testing.T) {
	x := randomFeatures(seeded(1), 12, 20, 1)
	store := storeOf(t, forms["dense"], x)
	lonely := slices.Repeat([]string{"a"}, 12)
	lonely[4] = "b"
	three := slices.Concat(slices.Repeat([]string{"a", "b"}, 5), []string{"a", "c"})
	spike := slices.Repeat([]float64{0.1}, 12)
	spike[4] = 5
	for loss, target := range map[solve.Loss]dass.Target{solve.Squared: {Values: spike}, solve.Logistic: {Labels: lonely}, solve.Multinomial: {Labels: three}} {
		opt := dass.Options{Ratio: 0.1, Grid: 5, Model: dass.Model{Loss: loss, Intercept: true, Standardize: true}}
		r, err := dass.CrossValidate(t.Context(), store, dass.NewTargets(target), dass.Folds{Count: 4}, true, opt)
		must(t, err)
		if r.Status != dass.Converged || r.Uncertified > 0 || r.Lambda != r.Lambda1SE || !(slices.Min(r.MeanLoss) > 0.1 && slices.Max(r.MeanLoss) < 100) {
			t.Errorf("%s: %s, %+v", loss, r.Status, r.Curve)
		}
	}
}

func TestFoldsAreSeededAndStratified(t *testing.T) {
	x := randomFeatures(seeded(2), 40, 10, 1)
	store := storeOf(t, forms["dense"], x)
	labels := slices.Concat(slices.Repeat([]string{"rare"}, 5), slices.Repeat([]string{"common"}, 35))
	curve := func(seed uint64, ratio float64) *dass.Curve {
		opt := dass.Options{Ratio: ratio, Grid: 3, Model: dass.Model{Loss: solve.Logistic, Intercept: true}}
		r, err := dass.CrossValidate(t.Context(), store, dass.NewTargets(dass.Target{Labels: labels}), dass.Folds{Count: 5, Seed: seed}, false, opt)
		must(t, err)
		return r.Curve
	}
	if a, b, c := curve(1, 0.2), curve(1, 0.2), curve(2, 0.2); !reflect.DeepEqual(a, b) || reflect.DeepEqual(a, c) {
		t.Errorf("seed 1 gave %v and %v, and seed 2 %v", a.MeanLoss, b.MeanLoss, c.MeanLoss)
	}
	// With only an intercept, folds of equal make-up have equal losses.
	want := -2 * (math.Log(1.0/8)/8 + math.Log(7.0/8)*7/8)
	if c := curve(3, 100); c.StdError[0] > 1e-9 || math.Abs(c.MeanLoss[0]-want) > 1e-9 {
		t.Errorf("%+v, want a loss of %v in every fold", c, want)
	}
}
