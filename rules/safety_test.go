package rules_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dass-lasso/dass/rules"
)

// previousSolves returns coefficients that a solver might leave at lambda.
func previousSolves(t *testing.T, rng *rand.Rand, p *problem, lambda float64) map[string][]float64 {
	exact, _ := p.optimum(t, lambda)
	noisy := times(1, exact)
	for j, b := range p.features {
		noisy[j] *= 1 + 0.2*rng.NormFloat64()
		if rng.IntN(10) == 0 && norm(b) > 0 {
			noisy[j] += 0.03 * rng.Float64() * norm(p.fitted(exact)) / norm(b)
		}
	}
	return map[string][]float64{
		"exact": exact, "one epoch": p.solve(lambda, 1), "noisy": noisy, "overshot": times(1.5, exact), "zero": times(0, exact),
	}
}

func TestSafeRulesHoldTheOptimum(t *testing.T) {
	for i, k := range append(kinds(false), kinds(true)...) {
		t.Run(fmt.Sprintf("%+v", k), func(t *testing.T) {
			t.Parallel()
			traits := rules.Traits{Scalar: true, Projection: !k.logistic, Logistic: k.logistic}
			rejected, tried := map[string]int{}, map[string]int{}
			for seed := range uint64(25) {
				rng := rand.New(rand.NewPCG(seed, uint64(i)))
				p := newProblem(rng, k)
				previous := min(1, 0.3+0.9*rng.Float64()) * p.lambdaMax
				// A warm start screens at the λ that it has just solved.
				lambda := min(1, 0.6+0.5*rng.Float64()) * min(previous, 0.99*p.lambdaMax)
				w, theta := p.optimum(t, lambda)
				for start, from := range previousSolves(t, rng, p, previous) {
					s := p.step(from, previous, lambda)
					for _, rule := range rules.All() {
						if rule.Safe() && rule.Applies(traits) && rule != rules.None {
							name := fmt.Sprintf("%s after the %s solve", rule, start)
							rejected[name] += checkSafe(t, fmt.Sprint(name, ", seed ", seed), p, p.region(t, rule, s), w, theta)
							tried[name] += len(w)
						}
					}
				}
			}
			for name, n := range tried {
				if rejected[name] < n/10 {
					t.Errorf("%s rejects only %d of %d features", name, rejected[name], n)
				}
			}
		})
	}
}

// checkSafe returns how many features the region rejects. That it holds θ̂ is more
// than safety needs, and shows a fault that happens to spare the support.
func checkSafe(t *testing.T, name string, p *problem, r rules.Region, w, theta []float64) (rejected int) {
	t.Helper()
	if ball := r.Enclosure(); !(norm(plus(theta, -1, ball.Centre)) <= ball.Radius+1e-9*norm(theta)) {
		t.Fatalf("%s: the optimum is outside the enclosure", name)
	}
	for j, b := range p.features {
		if c := dot(b, theta); !(bound(r, b) >= c-1e-9 && bound(r, times(-1, b)) >= -c-1e-9) {
			t.Fatalf("%s: feature %d has the product %v with the optimum, beyond its bounds", name, j, c)
		}
		if p.rejects(r, b) {
			rejected++
			if w[j] != 0 {
				t.Fatalf("%s: feature %d is rejected, and has the weight %v", name, j, w[j])
			}
		}
	}
	return rejected
}

// The sloppy solves must be sloppy enough to matter.
func TestPrintedEDPPErrsAfterSloppySolves(t *testing.T) {
	rng, errors := rand.New(rand.NewPCG(3, 0)), 0
	for range 20 {
		p := newProblem(rng, kind{})
		previous, lambda := 0.5*p.lambdaMax, 0.48*p.lambdaMax
		w, _ := p.optimum(t, lambda)
		ball := printedDPP(p.step(previousSolves(t, rng, p, previous)["one epoch"], previous, lambda))[rules.EDPP]
		for j, b := range p.features {
			if w[j] != 0 && p.rejects(ball, b) {
				errors++
			}
		}
	}
	if errors == 0 {
		t.Error("the paper's form never rejected a feature of the solution")
	}
}

// When y is a feature, the domes shrink to the single point θ̂ = y/‖y‖².
func TestTargetEqualToAFeature(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 0))
	for trial := range 20 {
		p := newProblem(rng, kind{})
		scale := math.Pow(10, float64(trial-10))
		for j, b := range p.features {
			p.features[j] = times(scale, b)
		}
		p.y, p.lambdaMax = p.features[0], scale*scale
		solution := func(ratio float64) []float64 {
			return append([]float64{1 - ratio}, make([]float64, len(p.features)-1)...)
		}
		for _, from := range []float64{1, 0.5} {
			s := p.step(solution(from), from*p.lambdaMax, 0.01*p.lambdaMax)
			for _, rule := range []rules.Rule{rules.ST3, rules.Dome, rules.THT, rules.IRDT, rules.DPPRay, rules.EDPP} {
				name := fmt.Sprintf("%s from %v at scale %g", rule, from, scale)
				rejected := checkSafe(t, name, p, p.region(t, rule, s), solution(0.01), times(1/p.lambdaMax, p.y))
				if rejected < len(p.features)-2 { // all but y, and perhaps its twin
					t.Errorf("%s: only %d features are rejected", name, rejected)
				}
			}
		}
	}
}

// Improvement 2 does not hold EDPP: both spheres pass through the previous θ̂, with
// different tangents there. EDPP's is only the smaller.
func TestRulesNest(t *testing.T) {
	nested := [][2]rules.Rule{
		{rules.THT, rules.Dome}, {rules.IRDT, rules.Dome}, {rules.Dome, rules.Sphere},
		{rules.EDPP, rules.DPPRay}, {rules.DPPRay, rules.DPP}, {rules.DPPFirm, rules.DPP}, {rules.EDPP, rules.DPP},
	}
	gained := map[[2]rules.Rule]int{}
	eachExactStep(t, false, func(p *problem, s *rules.Step) {
		for _, pair := range nested {
			inner, outer := p.region(t, pair[0], s), p.region(t, pair[1], s)
			for _, b := range p.constraints() {
				if in, out := bound(inner, b), bound(outer, b); !(in <= out+1e-6) {
					t.Fatalf("%s reaches %v, beyond the %v of %s", pair[0], in, out, pair[1])
				}
				if p.rejects(inner, b) && !p.rejects(outer, b) {
					gained[pair]++
				}
			}
		}
		if edpp, firm := p.region(t, rules.EDPP, s).Enclosure(), p.region(t, rules.DPPFirm, s).Enclosure(); !(edpp.Radius <= firm.Radius) {
			t.Fatalf("EDPP's radius is %v, and Improvement 2's %v", edpp.Radius, firm.Radius)
		}
	})
	for _, pair := range nested {
		if gained[pair] == 0 {
			t.Errorf("%s never rejects more than %s", pair[0], pair[1])
		}
	}
}
