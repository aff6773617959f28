package rules_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dass-lasso/dass/rules"
)

// A kind is a family of random problems. The logistic ones have an intercept.
type kind struct{ logistic, nonNegative, unequalNorms bool }

func kinds(logistic bool) []kind {
	return []kind{{logistic, false, false}, {logistic, false, true}, {logistic, true, false}, {logistic, true, true}}
}

// A problem is a small lasso or ℓ1 logistic regression, held in memory.
type problem struct {
	kind
	features  [][]float64
	y         []float64
	lambdaMax float64
}

func newProblem(rng *rand.Rand, k kind) *problem {
	p, rows := &problem{kind: k}, 8+rng.IntN(8)
	common := gaussian(rng, rows) // correlated features are what make planes cut deep
	for range 40 {
		b := plus(gaussian(rng, rows), rng.NormFloat64(), common)
		if k.logistic { // the intercept makes no difference between a feature and its centred form
			floats.AddConst(-floats.Sum(b)/float64(rows), b)
		}
		b = unit(b)
		if k.unequalNorms {
			b = times(math.Exp(0.7*rng.NormFloat64()), b)
		}
		p.features = append(p.features, b)
	}
	p.y = times(math.Exp(rng.NormFloat64()), plus(gaussian(rng, rows), 1, common))
	if k.logistic {
		cut := slices.Sorted(slices.Values(p.y))[rows/3]
		for i, v := range p.y {
			p.y[i] = 0
			if v > cut {
				p.y[i] = 1
			}
		}
	}
	// A zero feature, and a twin of the one that sets λmax, are ordinary cases.
	r, _ := p.residual(make([]float64, rows))
	best := p.strongest(r)
	p.features, p.lambdaMax = append(p.features, make([]float64, rows), best), dot(best, r)
	return p
}

// constraints returns each b for which bᵀθ ≤ 1 is a constraint of the dual.
func (p *problem) constraints() (signed [][]float64) {
	for _, b := range p.features {
		signed = append(signed, b)
		if !p.nonNegative {
			signed = append(signed, times(-1, b))
		}
	}
	return signed
}

func (p *problem) strongest(v []float64) (best []float64) {
	for _, b := range p.constraints() {
		if best == nil || dot(b, v) > dot(best, v) {
			best = b
		}
	}
	return best
}

func (p *problem) fitted(w []float64) []float64 {
	z := make([]float64, len(p.y))
	for j, b := range p.features {
		floats.AddScaled(z, w[j], b)
	}
	return z
}

// residual returns the negative gradient and the value of the loss at z = Bw, with
// the best intercept if there is one.
func (p *problem) residual(z []float64) (r []float64, loss float64) {
	r = plus(p.y, -1, z)
	if !p.logistic {
		return r, dot(r, r) / 2
	}
	intercept := 0.0
	for step := 1.0; math.Abs(step) > 1e-14; intercept += max(-1, min(1, step)) {
		curvature := 0.0
		for i := range z {
			s := 1 / (1 + math.Exp(-z[i]-intercept))
			r[i], curvature = p.y[i]-s, curvature+s*(1-s)
		}
		step = floats.Sum(r) / curvature
	}
	for _, v := range r {
		loss -= math.Log1p(-math.Abs(v))
	}
	return r, loss
}

func (p *problem) smoothness() float64 {
	if p.logistic {
		return 0.25
	}
	return 1
}

// dual returns the dual objective at a residual that has been made feasible.
func (p *problem) dual(r []float64) (value float64) {
	if !p.logistic {
		return dot(r, p.y) - dot(r, r)/2
	}
	for _, v := range r {
		v = math.Abs(v)
		value -= v*math.Log(v) + (1-v)*math.Log1p(-v)
	}
	return value
}

// solve is unscreened coordinate descent from zero, until nothing moves or the
// epochs run out.
func (p *problem) solve(lambda float64, epochs int) []float64 {
	w, z := make([]float64, len(p.features)), make([]float64, len(p.y))
	r, _ := p.residual(z)
	for moved := 1.0; epochs > 0 && moved > 1e-14; epochs-- {
		moved = 0
		for j, b := range p.features {
			curvature := p.smoothness() * dot(b, b)
			if curvature == 0 {
				continue
			}
			pull := curvature*w[j] + dot(b, r)
			next := max(0, pull-lambda) / curvature
			if pull < -lambda && !p.nonNegative {
				next = (pull + lambda) / curvature
			}
			if next != w[j] {
				floats.AddScaled(z, next-w[j], b)
				moved, w[j] = max(moved, math.Abs(next-w[j])*curvature/lambda), next
				r, _ = p.residual(z)
			}
		}
	}
	return w
}

// optimum returns the primal and the dual solution.
func (p *problem) optimum(t *testing.T, lambda float64) (w, theta []float64) {
	t.Helper()
	w = p.solve(lambda, 1e6)
	s := p.step(w, lambda, lambda)
	if !(s.Radius < 1e-5*norm(s.Theta)) {
		t.Fatalf("the reference solver stopped with a Gap Safe radius of %g", s.Radius)
	}
	return w, s.Theta
}

// step is what a caller knows from any w, which it takes for the solution at
// previous.
func (p *problem) step(w []float64, previous, lambda float64) *rules.Step {
	r, loss := p.residual(p.fitted(w))
	largest, size := max(previous, dot(p.strongest(r), r)), floats.Norm(w, 1)
	radius := func(lambda float64) float64 {
		objective := loss + lambda*size
		gap := max(0, objective-p.dual(times(lambda/largest, r))) + 1e-14*objective
		return math.Sqrt(2*p.smoothness()*gap) / lambda
	}
	y, _ := p.residual(make([]float64, len(r)))
	return &rules.Step{
		Y: y, Lambda: lambda, PreviousLambda: previous, Theta: times(1/largest, r), Stretch: largest / lambda,
		PreviousRadius: radius(previous), Radius: radius(lambda),
		Fitted: rules.NewHalfSpace(p.fitted(w), size), First: rules.NewHalfSpace(times(1, p.strongest(y)), 1),
		Iterations: 5, Keep: 7,
	}
}

// region applies a rule with a fresh dictionary.
func (p *problem) region(t *testing.T, rule rules.Rule, s *rules.Step) rules.Region {
	t.Helper()
	s.Dictionary = &dictionary{problem: p, y: s.Y}
	region, err := rule.Region(s)
	if err != nil {
		t.Fatal(err)
	}
	return region
}

func (p *problem) rejects(r rules.Region, b []float64) bool {
	return r != nil && rules.Rejects(r, products(r, b), norm(b), p.nonNegative)
}

// A dictionary answers the rules' questions by looking at every feature.
type dictionary struct {
	*problem
	y    []float64
	used []int
}

func (d *dictionary) Deepest(ball rules.Ball) (rules.HalfSpace, error) {
	signed := d.constraints()
	best, depth, signs := -1, -ball.Radius, len(signed)/len(d.features)
	for i, b := range signed {
		if own := (dot(b, ball.Centre) - 1) / norm(b); own > depth && !slices.Contains(d.used, i/signs) {
			best, depth = i, own
		}
	}
	if best < 0 {
		return rules.HalfSpace{}, nil
	}
	d.used = append(d.used, best/signs)
	return rules.NewHalfSpace(times(1, signed[best]), 1), nil
}

func (d *dictionary) Ranked(k int) (float64, error) {
	if k > len(d.features) {
		return 0, nil
	}
	var sizes []float64
	for _, b := range d.constraints() {
		sizes = append(sizes, dot(b, d.y))
	}
	slices.Sort(sizes)
	return max(0, sizes[len(sizes)-k]), nil
}

// eachExactStep visits random problems of every kind with the exact solution at
// λmax, or at some λ below it, in hand.
func eachExactStep(t *testing.T, logistic bool, visit func(p *problem, s *rules.Step)) {
	rng := rand.New(rand.NewPCG(2, 0))
	for _, k := range kinds(logistic) {
		for range 10 {
			p := newProblem(rng, k)
			visit(p, p.step(make([]float64, len(p.features)), p.lambdaMax, (0.3+0.65*rng.Float64())*p.lambdaMax))
			previous := (0.3 + 0.6*rng.Float64()) * p.lambdaMax
			w, _ := p.optimum(t, previous)
			visit(p, p.step(w, previous, (0.6+0.35*rng.Float64())*previous))
		}
	}
}
