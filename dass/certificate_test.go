package dass_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

// shifted returns the instance with its first feature moved far from zero, and
// with the same rounded numbers moved back.
func shifted(in instance, by float64) (far, near instance) {
	far, near = instance{slices.Clone(in.x), in.target}, instance{slices.Clone(in.x), in.target}
	far.x[0], near.x[0] = slices.Clone(in.x[0]), slices.Clone(in.x[0])
	for i := range far.x[0] {
		far.x[0][i] += by
		near.x[0][i] = far.x[0][i] - by
	}
	return far, near
}

// plusProduct returns c + a·b, rounded once.
func plusProduct(c, a, b float64) float64 {
	exact := new(big.Float).SetPrec(300)
	exact.Mul(big.NewFloat(a), big.NewFloat(b))
	sum, _ := exact.Add(exact, big.NewFloat(c)).Float64()
	return sum
}

// onFirstFeature returns an instance whose target depends mostly on feature 0.
func onFirstFeature(m dass.Model) instance {
	rng := seeded(21)
	in := instance{x: randomFeatures(rng, 200, 30, 1)}
	for _, v := range in.x[0] {
		y := 2*v + rng.NormFloat64()
		if m.Loss == "" {
			in.target.Values = append(in.target.Values, y)
		} else {
			in.target.Labels = append(in.target.Labels, strconv.FormatBool(y > 0))
		}
	}
	return in
}

func TestAFeatureFarFromZeroGetsTheAnswerOfItsCentredSelf(t *testing.T) {
	for _, loss := range []solve.Loss{"", solve.Logistic, solve.Multinomial} {
		for _, solver := range []solve.Solver{solve.CD{}, solve.FISTA{}} {
			for _, offset := range []float64{100, 1e4, 1e9, 1e15} {
				t.Run(fmt.Sprintf("%s/%T/%g", loss, solver, offset), func(t *testing.T) {
					m := dass.Model{Loss: loss, Intercept: true, Standardize: true}
					far, near := shifted(onFirstFeature(m), offset)
					opt := dass.Options{Lambda: 2, Model: m, Solver: solver, Tolerance: 1e-8}
					r, err := dass.Solve(t.Context(), storeOf(t, forms["dense"], far.x), far.target, opt)
					must(t, err)
					if named := strings.Contains(fmt.Sprint(r.Notes), "feature 1 is so far"); r.Status != dass.Converged && (offset < 1e15 || !named) {
						t.Fatalf("%s with relative gap %g and notes %q", r.Status, r.RelativeGap, r.Notes)
					}
					if r.Coefficients[0].Feature != 0 {
						t.Fatalf("the feature was left out: %v", support(r))
					}
					for k, w := range r.Coefficients[0].Values {
						r.Intercept[k] = plusProduct(r.Intercept[k], w, offset)
					}
					checkOptimal(t, near, m, r)
				})
			}
		}
	}
}

func TestAResponseFarFromZeroCountsItsLostDigits(t *testing.T) {
	m := dass.Model{Intercept: true}
	for _, offset := range []float64{1e12, 1e14} {
		far, near := onFirstFeature(m), onFirstFeature(m)
		for i := range far.target.Values {
			far.target.Values[i] += offset
			near.target.Values[i] = far.target.Values[i] - offset
		}
		r, err := dass.Solve(t.Context(), storeOf(t, forms["dense"], far.x), far.target, dass.Options{Ratio: 0.1, Model: m, Tolerance: 1e-13})
		must(t, err)
		r.Intercept[0] -= offset
		checkOptimal(t, near, m, r)
		if r.Status != dass.Stalled || !strings.Contains(fmt.Sprint(r.Notes), "the response is so far") {
			t.Errorf("%s with relative gap %g and notes %q", r.Status, r.RelativeGap, r.Notes)
		}
	}
}

func TestManyRowsWithAnInterceptAreCertified(t *testing.T) {
	const rows = 100_000
	rng := seeded(22)
	x := randomFeatures(rng, rows, 3, 1)
	store := storeOf(t, forms["dense"], x)
	for trial := range 12 {
		loss, cuts := solve.Logistic, []float64{2 * rng.NormFloat64()}
		if trial%2 == 1 {
			loss, cuts = solve.Multinomial, append(cuts, cuts[0]+1)
		}
		classes := make([]float64, rows)
		for i, v := range x[0] {
			class, _ := slices.BinarySearch(cuts, v+2*rng.NormFloat64())
			classes[i] = float64(class)
		}
		r := solved(t, store, dass.Target{Values: classes}, dass.Options{Ratio: 1, Model: dass.Model{Loss: loss, Intercept: true}, Tolerance: 1e-12})
		var entropy float64
		for class := range len(cuts) + 1 {
			count := float64(rows - len(slices.DeleteFunc(slices.Clone(classes), func(c float64) bool { return c == float64(class) })))
			entropy -= count * math.Log(count/rows)
		}
		if math.Abs(r.Objective-entropy) > 1e-13*entropy {
			t.Errorf("%s: the objective at λmax is %.17g, want %.17g", loss, r.Objective, entropy)
		}
	}
}

// A meddler does something to the problem, and then solves what is left.
type meddler struct {
	solve.CD
	meddle func(*solve.Problem)
}

func (m meddler) Solve(ctx context.Context, p *solve.Problem) error {
	m.meddle(p)
	p.Screen = nil
	return solve.FISTA{}.Solve(ctx, p)
}

// A screener only screens, with a certificate that claims a gap of 0.
type screener struct{ solve.CD }

func (screener) Solve(_ context.Context, p *solve.Problem) error {
	for _, b := range p.Blocks {
		p.Screen(p, b, solve.Certificate{})
		for j := range b.Features {
			clear(b.Features[j].Corr)
		}
		// A block that survives has its features tested one by one.
		b.Features[0].Corr[0] = 10 * p.Lambda
		p.Screen(p, b, solve.Certificate{Scale: 1})
	}
	return nil
}

func TestWhatASolverLeavesBehindCannotFoolTheCertificate(t *testing.T) {
	groups := make([]int, 30)
	for j := range groups {
		groups[j] = j % 5
	}
	m := dass.Model{Groups: groups, Tau: 0.9}
	in := onFirstFeature(m)
	slices.Reverse(in.x)
	store := storeOf(t, forms["dense"], in.x)
	for name, solver := range map[string]solve.Solver{
		"screens features": screener{},
		"drops blocks":     meddler{meddle: func(p *solve.Problem) { p.Blocks = slices.Delete(p.Blocks, 1, len(p.Blocks)) }},
		"raises λ":         meddler{meddle: func(p *solve.Problem) { p.Lambda *= 100 }},
		"changes τ":        meddler{meddle: func(p *solve.Problem) { p.Tau = 0 }},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := dass.Solve(t.Context(), store, in.target, dass.Options{Ratio: 0.5, Model: m, Solver: solver, Rule: "gap-safe"})
			must(t, err)
			if r.Lambda != 0.5*r.LambdaMax {
				t.Errorf("λ is %v, with λmax %v", r.Lambda, r.LambdaMax)
			}
			checkOptimal(t, in, m, r)
		})
	}
}

func TestFloat32RoundingDoesNotHideAFeature(t *testing.T) {
	// The last feature is y plus a constant, all of which float32 keeps.
	const rows = 256
	in := instance{x: randomFeatures(seeded(23), rows, 3000, 1)}
	var hidden []float64
	for i := range rows {
		in.target.Values = append(in.target.Values, float64(1-i%2*2))
		hidden = append(hidden, 1<<32+8*in.target.Values[i])
	}
	in.x = append(in.x, hidden)
	r := solved(t, storeOf(t, forms["dense"], in.x), in.target, dass.Options{Ratio: 0.5, Model: dass.Model{Intercept: true}})
	if math.Abs(r.LambdaMax-8*rows) > 1e-9 {
		t.Errorf("λmax is %v, want %v", r.LambdaMax, 8*rows)
	}
}

func TestASolveReportsItsStateAndStopsWhenCancelled(t *testing.T) {
	for name, solver := range dass.Solvers() {
		in := randomInstance(seeded(24), 100, 300, 1, dass.Model{})
		ctx, cancel := context.WithCancel(t.Context())
		var states []dass.SolveState
		opt := dass.Options{Lambda: 0.01, Solver: solver}
		opt.Solving = func(state dass.SolveState) {
			if state.Nonzeros > 0 {
				states = append(states, state)
				cancel()
			}
		}
		_, err := dass.Solve(ctx, storeOf(t, forms["dense"], in.x), in.target, opt)
		cancel()
		if !errors.Is(err, context.Canceled) || len(states) != 1 || states[0].Lambda != 0.01 || !(states[0].RelativeGap > 1e-6) {
			t.Errorf("%s: %v after %+v", name, err, states)
		}
	}
}

// Without an intercept, features around 1e8 differ from each other only in their last digits.
func TestAnUnpenalisedFeatureFarFromZeroStandsInForTheIntercept(t *testing.T) {
	for _, loss := range []solve.Loss{"", solve.Logistic, solve.Multinomial} {
		for _, grouped := range []bool{false, true} {
			m := dass.Model{Loss: loss, Standardize: true, PenaltyFactors: slices.Repeat([]float64{1}, 30)}
			m.PenaltyFactors[3] = 0
			for j := 0; grouped && j < 30; j++ {
				m.Groups = append(m.Groups, j/3)
			}
			const offset = 1e8
			far := onFirstFeature(m)
			for _, x := range far.x {
				for i := range x {
					x[i] += offset
				}
			}
			r, err := dass.Solve(t.Context(), storeOf(t, forms["dense"], far.x), far.target, dass.Options{Lambda: 0.01, Model: m, Tolerance: 1e-10})
			must(t, err)
			if r.Status != dass.Converged || len(r.Coefficients) < 20 {
				t.Fatalf("%q: %s with relative gap %g and %d features", loss, r.Status, r.RelativeGap, len(r.Coefficients))
			}
			// Only the sum of the coefficients, times the offset, places the predictions.
			if loss == "" && !grouped {
				checkObjectiveExactly(t, far, r, m)
			}
		}
	}
}

// checkObjectiveExactly recomputes a standardised lasso's objective in many digits.
func checkObjectiveExactly(t *testing.T, in instance, r dass.Result, m dass.Model) {
	var objective float64
	for i, y := range in.target.Values {
		residual := new(big.Float).SetPrec(300).SetFloat64(y)
		for _, c := range r.Coefficients {
			product := new(big.Float).SetPrec(300).Mul(big.NewFloat(c.Values[0]), big.NewFloat(in.x[c.Feature][i]))
			residual.Sub(residual, product)
		}
		e, _ := residual.Float64()
		objective += e * e / 2
	}
	for _, c := range r.Coefficients {
		objective += r.Lambda * m.PenaltyFactors[c.Feature] * stat.PopStdDev(in.x[c.Feature], nil) * math.Abs(c.Values[0])
	}
	if math.Abs(objective-r.Objective) > 1e-10*objective {
		t.Errorf("the coefficients have the objective %.14g, not %.14g", objective, r.Objective)
	}
}
