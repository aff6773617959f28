package dass_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// A spy records the features that it is first handed at each λ. If sloppy, it
// then spoils its solution.
type spy struct {
	solve.CD
	sloppy *rand.Rand
	handed map[float64][]int
}

func (s *spy) Solve(ctx context.Context, p *solve.Problem) error {
	if _, again := s.handed[p.Lambda]; !again {
		s.handed[p.Lambda] = []int{}
		for _, b := range p.Blocks {
			for _, f := range b.Features {
				s.handed[p.Lambda] = append(s.handed[p.Lambda], f.Number)
			}
		}
		for _, f := range p.Free {
			s.handed[p.Lambda] = append(s.handed[p.Lambda], f.Number)
		}
	}
	err := s.CD.Solve(ctx, p)
	for _, b := range p.Blocks {
		for j := 0; s.sloppy != nil && j < len(b.Features); j++ {
			for k := range b.Features[j].Coef {
				b.Features[j].Coef[k] *= math.Max(0, 1+0.2*s.sloppy.NormFloat64())
			}
		}
	}
	return err
}

func exactPath(t *testing.T, in instance, m dass.Model) (opt dass.Options, exact []dass.Result, run func(dass.Options) error) {
	store := storeOf(t, forms["indexed"], in.x)
	opt = dass.Options{Ratio: 0.3, Grid: 10, Linear: true, Model: m, Rule: rules.None, Tolerance: 1e-11, Resources: dass.Resources{Workers: 1}}
	must(t, dass.Path(t.Context(), store, dass.NewTargets(in.target), opt, collect(&exact)))
	opt.Tolerance = 0
	return opt, exact, func(o dass.Options) error {
		return dass.Path(t.Context(), store, dass.NewTargets(in.target), o, func(dass.Result) error { return nil })
	}
}

func missing(exact dass.Result, kept []int) []int {
	return slices.DeleteFunc(support(exact), func(j int) bool { return slices.Contains(kept, j) })
}

func TestNoSafeRuleRejectsAFeatureOfTheSolution(t *testing.T) {
	eachModel(t, 8, func(t *testing.T, rng *rand.Rand, in instance, m dass.Model) {
		opt, exact, run := exactPath(t, in, m)
		for _, rule := range rules.All() {
			for _, sloppy := range []*rand.Rand{nil, rng} {
				s := &spy{sloppy: sloppy, handed: map[float64][]int{}}
				opt.Rule, opt.Solver = rule, s
				if !rule.Safe() || rule == rules.None || errors.Is(opt.Check(), dass.ErrOptions) {
					continue
				}
				must(t, run(opt))
				for _, r := range exact[1:] {
					if lost := missing(r, s.handed[r.Lambda]); len(lost) > 0 {
						t.Errorf("%s, sloppy %v, at %.2f λmax: rejected %v", rule, sloppy != nil, r.Lambda/r.LambdaMax, lost)
					}
				}
				if n := len(s.handed[exact[1].Lambda]); n >= testFeatures-1 && m.Groups == nil {
					t.Errorf("%s left %d features just below λmax", rule, n)
				}
			}
		}
	})
}

func TestOneShotScreeningIsSafe(t *testing.T) {
	eachModel(t, 6, func(t *testing.T, _ *rand.Rand, in instance, m dass.Model) {
		store := storeOf(t, forms["sparse"], in.x)
		for _, ratio := range []float64{1, 0.95, 0.7, 0.4} {
			exact := solved(t, store, in.target, dass.Options{Ratio: ratio, Model: m, Rule: rules.None, Tolerance: 1e-10})
			kept := map[rules.Rule][]int{}
			for _, rule := range rules.All() {
				var got []dass.Screening
				err := dass.Screen(t.Context(), store, dass.NewTargets(in.target), dass.Options{Ratio: ratio, Model: m, Rule: rule}, collect(&got))
				if errors.Is(err, dass.ErrOptions) {
					continue
				}
				must(t, err)
				kept[rule] = got[0].Survivors
				if got[0].Safe && len(missing(exact, got[0].Survivors)) > 0 {
					t.Errorf("%s at %v rejected %v", rule, ratio, missing(exact, got[0].Survivors))
				}
			}
			for inner, outer := range map[rules.Rule]rules.Rule{rules.THT: rules.Dome, rules.Dome: rules.Sphere, rules.EDPP: rules.DPP} {
				if slices.ContainsFunc(kept[inner], func(j int) bool { return !slices.Contains(kept[outer], j) }) {
					t.Errorf("at %v, %s keeps %v and %s only %v", ratio, inner, kept[inner], outer, kept[outer])
				}
			}
		}
	})
}

func TestUnsafeRulesErrAndTheAnswerIsStillRight(t *testing.T) {
	// The second feature is orthogonal to y, and its correlation with the residual
	// grows three times as fast as λ falls. The strong rule assumes a rate of 1.
	in := instance{x: [][]float64{{1, 0}, {3, -3}, {0, 0.1}}, target: dass.Target{Values: []float64{1, 1}}}
	store := storeOf(t, forms["dense"], in.x)
	for _, opt := range []dass.Options{{Ratio: 0.6, Rule: rules.Strong}, {Ratio: 0.6, Rule: rules.SIS, Keep: 1}} {
		var once []dass.Screening
		must(t, dass.Screen(t.Context(), store, dass.NewTargets(in.target), opt, collect(&once)))
		if once[0].Safe || !slices.Equal(once[0].Survivors, []int{0}) {
			t.Fatalf("%s: %+v", opt.Rule, once[0])
		}
		r := solved(t, store, in.target, opt)
		checkLasso(t, in, r)
		if !slices.Equal(support(r), []int{0, 1}) || !strings.Contains(fmt.Sprint(r.Notes), "added them back") {
			t.Errorf("%s: features %v, notes %q", opt.Rule, support(r), r.Notes)
		}
	}
}

func TestSISKeepsTheMostCorrelated(t *testing.T) {
	in := randomInstance(seeded(3), 30, 500, 1, dass.Model{})
	order := make([]int, len(in.x))
	for j := range order {
		order[j] = j
	}
	size := func(j int) float64 { return math.Abs(dot(in.x[j], in.target.Values)) }
	slices.SortFunc(order, func(a, b int) int { return int(math.Copysign(1, size(b)-size(a))) })
	var got []dass.Screening
	must(t, dass.Screen(t.Context(), storeOf(t, forms["dense"], in.x), dass.NewTargets(in.target), dass.Options{Ratio: 0.5, Rule: rules.SIS, Keep: 70}, collect(&got)))
	if want := slices.Sorted(slices.Values(order[:70])); !slices.Equal(got[0].Survivors, want) {
		t.Errorf("kept %v, want %v", got[0].Survivors, want)
	}
}
