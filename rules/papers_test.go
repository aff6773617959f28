package rules_test

import (
	"math"
	"testing"

	"github.com/dass-lasso/dass/rules"
)

// These tests write out the papers' formulas, which assume an exact previous
// solution, and hold the safe forms against them in that case.

func atLambdaMax(s *rules.Step) bool { return s.Fitted.Normal == nil }

// checkBounds compares a rule's Bound with a formula, for every feature.
func checkBounds(t *testing.T, p *problem, s *rules.Step, rule rules.Rule, formula func(b []float64) float64) {
	t.Helper()
	region := p.region(t, rule, s)
	for _, b := range p.constraints() {
		if got, want := bound(region, b), formula(b); !near(got, want, closeEnough*norm(b)*norm(s.Y)/s.Lambda) {
			t.Fatalf("%s, %+v, at λmax %v: the bound is %v, and the paper's %v", rule, p.kind, atLambdaMax(s), got, want)
		}
	}
}

func overBall(ball rules.Ball) func([]float64) float64 {
	return func(b []float64) float64 { return dot(ball.Centre, b) + ball.Radius*norm(b) }
}

func root(x float64) float64 { return math.Sqrt(max(0, x)) }

// psi is Xiang, Wang and Ramadge's (24).
func psi(ball rules.Ball, h rules.HalfSpace) float64 {
	return (dot(h.Normal, ball.Centre) - h.Offset) / ball.Radius
}

// circumsphere is Xiang, Wang and Ramadge's (25) and (26).
func circumsphere(ball rules.Ball, h rules.HalfSpace) rules.Ball {
	d := psi(ball, h)
	return rules.Ball{Centre: plus(ball.Centre, -d*ball.Radius, h.Normal), Radius: ball.Radius * root(1-d*d)}
}

// overDome is Xiang, Wang and Ramadge's Lemma 3.
func overDome(ball rules.Ball, h rules.HalfSpace) func([]float64) float64 {
	return func(b []float64) float64 {
		d, r, t1, t2 := psi(ball, h), ball.Radius, dot(h.Normal, b), norm(b)
		if t1 < -d*t2 {
			return dot(ball.Centre, b) + r*t2
		}
		return dot(ball.Centre, b) - d*r*t1 + r*root(t2*t2-t1*t1)*root(1-d*d)
	}
}

// overWedge is Xiang, Wang and Ramadge's Lemma 5, with the divisions in (b) and (c) cleared.
func overWedge(ball rules.Ball, h1, h2 rules.HalfSpace) func([]float64) float64 {
	d1, d2, tau := psi(ball, h1), psi(ball, h2), dot(h1.Normal, h2.Normal)
	h := func(x, y, z float64) float64 { return root((1-tau*tau)*z*z + 2*tau*x*y - x*x - y*y) }
	return func(b []float64) float64 {
		t1, t2, t3 := dot(h1.Normal, b), dot(h2.Normal, b), norm(b)
		switch {
		case t1 < -d1*t3 && t2 < -d2*t3:
			return overBall(ball)(b)
		case t2 >= -d2*t3 && (t1-tau*t2)*root(1-d2*d2) < (tau*d2-d1)*root(t3*t3-t2*t2):
			return overDome(ball, h2)(b)
		case tau > 1-1e-12, t1 >= -d1*t3 && (t2-tau*t1)*root(1-d1*d1) < (tau*d1-d2)*root(t3*t3-t1*t1):
			return overDome(ball, h1)(b)
		}
		return dot(ball.Centre, b) + ball.Radius/(1-tau*tau)*(h(d1, d2, 1)*h(t1, t2, t3)-(d1-tau*d2)*t1-(d2-tau*d1)*t2)
	}
}

// surveyRegion returns the sphere (21) and the first plane of Algorithm 1, with
// the dictionary from which to choose more planes.
func surveyRegion(p *problem, s *rules.Step) (rules.Ball, rules.HalfSpace, *dictionary) {
	q, d := times(1/s.Lambda, s.Y), &dictionary{problem: p}
	if atLambdaMax(s) {
		ball := rules.Ball{Centre: q, Radius: (1/s.Lambda - 1/p.lambdaMax) * norm(s.Y)} // (22)
		h, _ := d.Deepest(ball)                                                         // (30)
		return ball, h, d
	}
	normal := unit(plus(times(1/s.PreviousLambda, s.Y), -1, s.Theta)) // (32)
	return rules.Ball{Centre: q, Radius: norm(plus(q, -1, s.Theta))}, rules.HalfSpace{Normal: normal, Offset: dot(normal, s.Theta)}, d
}

func TestSurveyFormulas(t *testing.T) {
	eachExactStep(t, false, func(p *problem, s *rules.Step) {
		ball, first, d := surveyRegion(p, s)
		second, _ := d.Deepest(circumsphere(ball, first)) // (41)
		checkBounds(t, p, s, rules.Sphere, overBall(ball))
		checkBounds(t, p, s, rules.Dome, overDome(ball, first))
		if second.Normal != nil {
			checkBounds(t, p, s, rules.THT, overWedge(ball, first, second))
		}
		if atLambdaMax(s) && !p.unequalNorms { // ST3 as §4.6.1 prints it, for a y of any norm
			excess := p.lambdaMax/s.Lambda - 1
			st3 := rules.Ball{Centre: plus(ball.Centre, -excess, p.strongest(s.Y)), Radius: excess * root(dot(s.Y, s.Y)/p.lambdaMax/p.lambdaMax-1)}
			checkBounds(t, p, s, rules.ST3, overBall(st3))
		}
	})
}

// Algorithm 2 tests each plane with its own ball and with every earlier one.
func TestRefinedDomes(t *testing.T) {
	longest := 0
	eachExactStep(t, false, func(p *problem, s *rules.Step) {
		ball, h, d := surveyRegion(p, s)
		var balls []rules.Ball
		var planes []rules.HalfSpace
		for s.Iterations = 1; s.Iterations <= 5 && h.Normal != nil && psi(ball, h) > 1e-9; s.Iterations++ {
			balls, planes = append(balls, ball), append(planes, h)
			checkBounds(t, p, s, rules.IRDT, func(b []float64) float64 {
				least := math.Inf(1)
				for k, plane := range planes {
					for _, earlier := range balls[:k+1] {
						least = min(least, overDome(earlier, plane)(b), overBall(earlier)(b))
					}
				}
				return least
			})
			ball = circumsphere(ball, h)
			h, _ = d.Deepest(ball)
		}
		longest = max(longest, len(planes))
	})
	if longest < 4 {
		t.Errorf("no case had more than %d planes", longest)
	}
}

// printedDPP returns the balls of Theorems 3, 11, 14 and 16 of Wang, Wonka and Ye.
func printedDPP(s *rules.Step) map[rules.Rule]rules.Ball {
	v1, v2 := plus(times(1/s.PreviousLambda, s.Y), -1, s.Theta), plus(times(1/s.Lambda, s.Y), -1, s.Theta)
	if atLambdaMax(s) {
		v1 = s.First.Normal
	}
	across, step := plus(v2, -dot(v1, v2)/dot(v1, v1), v1), 1/s.Lambda-1/s.PreviousLambda
	return map[rules.Rule]rules.Ball{
		rules.DPP:     {Centre: s.Theta, Radius: step * norm(s.Y)},
		rules.DPPRay:  {Centre: s.Theta, Radius: norm(across)},
		rules.DPPFirm: {Centre: plus(s.Theta, step/2, s.Y), Radius: step * norm(s.Y) / 2},
		rules.EDPP:    {Centre: plus(s.Theta, 0.5, across), Radius: norm(across) / 2},
	}
}

func TestDPPFormulas(t *testing.T) {
	eachExactStep(t, false, func(p *problem, s *rules.Step) {
		for rule, ball := range printedDPP(s) {
			checkBounds(t, p, s, rule, overBall(ball))
		}
	})
}

// Slores's dual point is the absolute residual, and is not divided by λ.
func TestSloresFormula(t *testing.T) {
	eachExactStep(t, true, func(p *problem, s *rules.Step) {
		f := func(x float64) float64 { return x*math.Log(x) + (1-x)*math.Log(1-x) }
		residual, shrink, squares := times(s.PreviousLambda, s.Theta), s.Lambda/s.PreviousLambda, 0.0
		for _, v := range residual {
			x := math.Abs(v)
			squares += (f(shrink*x) - f(x) + (1-shrink)*x*math.Log(x/(1-x))) / 2 // (10)
		}
		ball := rules.Ball{Centre: times(1/s.Lambda, residual), Radius: math.Sqrt(squares) / s.Lambda}
		plane := s.First // (12) and (13)
		if !atLambdaMax(s) {
			plane, _ = (&dictionary{problem: p}).Deepest(ball)
		}
		checkBounds(t, p, s, rules.Slores, overDome(ball, plane))
	})
}

func TestFeedbackRuleSetsTheDiameter(t *testing.T) {
	eachExactStep(t, false, func(p *problem, s *rules.Step) {
		rule := rules.Dome
		if atLambdaMax(s) { // there is no plane yet
			rule = rules.Sphere
		}
		for _, diameter := range []float64{0.05, 0.3, 2} {
			s.Lambda = s.NextLambda(diameter)
			if got := 2 * p.region(t, rule, s).Enclosure().Radius; !near(got, diameter, 1e-6) || s.Lambda >= s.PreviousLambda {
				t.Fatalf("R = %v takes λ from %v to %v, where the diameter is %v", diameter, s.PreviousLambda, s.Lambda, got)
			}
		}
	})
}

func TestUnsafeRulesThresholds(t *testing.T) {
	eachExactStep(t, false, func(p *problem, s *rules.Step) {
		strong, sis := p.region(t, rules.Strong, s), p.region(t, rules.SIS, s)
		size := func(b, v []float64) float64 {
			if p.nonNegative {
				return max(0, dot(b, v))
			}
			return math.Abs(dot(b, v))
		}
		for j, b := range p.features {
			if want := size(b, s.Theta)*s.PreviousLambda < 2*s.Lambda-s.PreviousLambda; p.rejects(strong, b) != want {
				t.Fatalf("the strong rule's rejection of feature %d should be %v", j, want)
			}
			ahead := 0
			for _, other := range p.features {
				if size(other, s.Y) > size(b, s.Y) {
					ahead++
				}
			}
			if p.rejects(sis, b) != (ahead >= s.Keep) {
				t.Fatalf("SIS keeps %d, and misjudges a feature with %d ahead of it", s.Keep, ahead)
			}
		}
	})
}
