package dass_test

import (
	"math"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

func TestTargetsMayReuseTheirBuffers(t *testing.T) {
	const count, rows, features = 12, 60, 90
	for _, loss := range []solve.Loss{solve.Squared, solve.Logistic} {
		rng, opt := seeded(31), dass.Options{Ratio: 0.2, Model: dass.Model{Loss: loss}}
		store := storeOf(t, forms["dense"], randomFeatures(rng, rows, features, 1))
		var targets []dass.Target
		var want []dass.Result
		for range count {
			target := randomInstance(rng, rows, features, 1, opt.Model).target
			target.Exclude = support(solved(t, store, target, opt))[:1]
			targets, want = append(targets, target), append(want, solved(t, store, target, opt))
		}
		buffer := dass.Target{Resume: new(dass.Result)}
		reuse := func(i int) (dass.Target, error) {
			buffer.Values = append(buffer.Values[:0], targets[i].Values...)
			buffer.Labels = append(buffer.Labels[:0], targets[i].Labels...)
			buffer.Exclude = append(buffer.Exclude[:0], targets[i].Exclude...)
			*buffer.Resume = want[i]
			return buffer, nil
		}
		for name, reusing := range map[string]*dass.Targets{
			"TargetsFunc": dass.TargetsFunc(count, reuse),
			"View":        dass.NewTargets(targets...).View(count, reuse),
			"Pick":        dass.TargetsFunc(count, reuse).Pick(count, func(i int) int { return i }),
		} {
			var got []dass.Result
			must(t, dass.SolveAll(t.Context(), store, reusing, opt, collect(&got)))
			for i, r := range got {
				if math.Abs(r.Objective-want[i].Objective) > r.Gap+want[i].Gap+1e-9 {
					t.Errorf("%s, %s, target %d: objective %v, want %v", loss, name, i, r.Objective, want[i].Objective)
				}
			}
		}
	}
}

func TestEmitMayChangeItsResults(t *testing.T) {
	spoil := func(r dass.Result) {
		clear(r.Model.Classes)
		for i := range r.Coefficients {
			r.Coefficients[i].Feature = -1
		}
	}
	t.Run("classes", func(t *testing.T) {
		opt := dass.Options{Ratio: 0.5, Grid: 3, Model: dass.Model{Loss: solve.Logistic}}
		in := randomInstance(seeded(32), 40, 20, 1, opt.Model)
		must(t, dass.Path(t.Context(), storeOf(t, forms["dense"], in.x), dass.NewTargets(in.target), opt, func(r dass.Result) error {
			if !slices.Equal(r.Model.Classes, []string{"class0", "class1"}) {
				t.Errorf("classes %q", r.Model.Classes)
			}
			spoil(r)
			return nil
		}))
	})
	// The paths outgrow the first plan, and go on from their last results under another.
	t.Run("a plan with a larger pool", func(t *testing.T) {
		rng := seeded(33)
		x := append(randomFeatures(rng, 3000, 220, 1), slices.Repeat([][]float64{make([]float64, 3000)}, 3000)...)
		opt := dass.Options{Ratio: 1e-3, Grid: 8, Resources: dass.Resources{Memory: 48 << 20, Workers: 2}}
		targets := dass.NewTargets(slices.Repeat([]dass.Target{{Values: draw(rng, 3000)}}, 3)...)
		must(t, dass.Path(t.Context(), storeOf(t, forms["sparse"], x), targets, opt, func(r dass.Result) error {
			if r.Status != dass.Converged {
				t.Errorf("target %d: %s %s", r.Target, r.Status, r.Error)
			}
			spoil(r)
			return nil
		}))
	})
}
