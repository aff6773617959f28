package rules_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dass-lasso/dass/rules"
)

// closeEnough allows for the square root of the package's rounding allowance.
const closeEnough = 2e-5

// planeAt returns the half-space whose depth in the ball is ψ.
func planeAt(ball rules.Ball, normal []float64, psi float64) rules.HalfSpace {
	normal = unit(normal)
	return rules.HalfSpace{Normal: normal, Offset: dot(normal, ball.Centre) - psi*ball.Radius}
}

// checkRegion holds the region's Bound against the numerical maximum over the
// ball and the planes, in the given direction.
func checkRegion(t *testing.T, r rules.Region, b []float64, ball rules.Ball, planes ...rules.HalfSpace) {
	t.Helper()
	got, want := bound(r, b), maximise(b, ball, planes...)
	if got < want-1e-12 || !near(got, want, closeEnough*ball.Radius*norm(b)) {
		t.Fatalf("Bound(%v) = %.12g, and the maximum is %.12g\nover %v and %v", b, got, want, ball, planes)
	}
	if outer := bound(r.Enclosure(), b); !(outer >= want-1e-12) {
		t.Fatalf("the enclosure reaches %.12g along %v, and the region %.12g", outer, b, want)
	}
}

func TestBoundIsTheMaximum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	bothBind := 0
	for range 400 {
		n := 2 + rng.IntN(3)
		ball := rules.Ball{Centre: gaussian(rng, n), Radius: math.Exp(rng.NormFloat64())}
		// Both planes leave this point inside, so the region is never empty.
		inside := times(0.95*rng.Float64(), unit(gaussian(rng, n)))
		var h [2]rules.HalfSpace
		for i := range h {
			normal := unit(gaussian(rng, n))
			h[i] = planeAt(ball, normal, -dot(normal, inside)-0.02-0.2*rng.ExpFloat64())
		}
		b := times(math.Exp(rng.NormFloat64()), plus(plus(gaussian(rng, n), 1, h[0].Normal), 1, h[1].Normal))
		checkRegion(t, ball, b, ball)
		checkRegion(t, ball.Cut(h[0]), b, ball, h[0])
		checkRegion(t, ball.CutTwice(h[0], h[1]), b, ball, h[0], h[1])
		if bound(ball.CutTwice(h[0], h[1]), b) < min(bound(ball.Cut(h[0]), b), bound(ball.Cut(h[1]), b))-1e-3 {
			bothBind++
		}
	}
	if bothBind < 50 {
		t.Errorf("both planes mattered in only %d cases", bothBind)
	}
}

// awkward has features along, against, between and across the normals below.
var awkward = [][]float64{{2, 0, 0}, {-2, 0, 0}, {0, 3, 0}, {0, 0, -1}, {1, 1, 0}, {1, 1e-9, 0}, {1, -2, 3}, {0, 0, 0}}

func TestAwkwardPlanes(t *testing.T) {
	ball := rules.Ball{Centre: []float64{0.3, -0.2, 0.5}, Radius: 0.7}
	for name, c := range map[string]struct {
		second     []float64
		psi1, psi2 float64
	}{
		"identical":         {[]float64{1, 0, 0}, 0.4, 0.4},
		"parallel":          {[]float64{1, 0, 0}, 0.2, 0.6},
		"nearly parallel":   {[]float64{1, 1e-7, 0}, 0.4, 0.4},
		"barely crossing":   {[]float64{1, 1e-3, 0}, 0.4, 0.4},
		"opposite":          {[]float64{-1, 0, 0}, 0.3, -0.5},
		"nearly opposite":   {[]float64{-1, 1e-7, 0}, 0.3, -0.5},
		"perpendicular":     {[]float64{0, 1, 0}, 0, 0},
		"crossing on a rim": {[]float64{0, 1, 0}, -0.6, -0.8},
		"first is tangent":  {[]float64{0, 1, 0}, -1, 0.5},
		"second misses":     {[]float64{0, 1, 0}, 0.5, -3},
		"both miss":         {[]float64{0, 1, 0}, -2, -3},
	} {
		t.Run(name, func(t *testing.T) {
			h1, h2 := planeAt(ball, []float64{1, 0, 0}, c.psi1), planeAt(ball, c.second, c.psi2)
			for _, b := range awkward {
				checkRegion(t, ball.Cut(h1), b, ball, h1)
				checkRegion(t, ball.CutTwice(h1, h2), b, ball, h1, h2)
				checkRegion(t, ball.CutTwice(h2, h1), b, ball, h1, h2)
			}
		})
	}
}

// The ellipsoid method needs an interior, but these regions are known outright.
func TestRegionsWithoutInterior(t *testing.T) {
	x, y := []float64{1, 0, 0}, []float64{0, 1, 0}
	ball := rules.Ball{Centre: []float64{0.3, -0.2, 0.5}, Radius: 0.7}
	point, pole := rules.Ball{Centre: ball.Centre}, plus(ball.Centre, -ball.Radius, x)
	for name, c := range map[string]struct {
		region rules.Region
		// The region is a disc of this radius across x.
		centre []float64
		radius float64
	}{
		"r = 0":             {point, ball.Centre, 0},
		"r = 0, cut":        {point.Cut(planeAt(point, x, 0)), ball.Centre, 0},
		"r = 0, cut twice":  {point.CutTwice(planeAt(point, x, 0), planeAt(point, y, 0)), ball.Centre, 0},
		"ψ = 1":             {ball.Cut(planeAt(ball, x, 1)), pole, 0},
		"ψ rounded above 1": {ball.Cut(planeAt(ball, x, 1+1e-12)), pole, 0},
		"ψ = 1, cut twice":  {ball.CutTwice(planeAt(ball, x, 1), planeAt(ball, y, 0)), pole, 0},
		"planes on a rim":   {ball.CutTwice(planeAt(ball, x, 0.6), planeAt(ball, y, 0.8)), plus(ball.Centre, -ball.Radius, []float64{0.6, 0.8, 0}), 0},
		"a flat slab":       {ball.CutTwice(planeAt(ball, x, 0.6), planeAt(ball, times(-1, x), -0.6)), plus(ball.Centre, -0.6*ball.Radius, x), 0.8 * ball.Radius},
	} {
		for _, b := range awkward {
			got, want := bound(c.region, b), dot(b, c.centre)+c.radius*math.Hypot(b[1], b[2])
			if got < want-1e-11 || !near(got, want, closeEnough*norm(b)) {
				t.Errorf("%s: Bound(%v) = %.12g, want %.12g", name, b, got, want)
			}
		}
	}
}

func TestUselessHalfSpacesCutNothing(t *testing.T) {
	ball, b := rules.Ball{Centre: []float64{3, 4}, Radius: 1}, []float64{1, 0}
	for _, v := range [][]float64{nil, {0, 0}, {math.NaN(), 1}, {math.Inf(1), 1}} {
		h := rules.NewHalfSpace(v, 1)
		if once, twice := bound(ball.Cut(h), b), bound(ball.CutTwice(h, h), b); once != 4 || twice != 4 {
			t.Errorf("normal %v: the bounds are %v and %v, want the ball's 4", v, once, twice)
		}
	}
}

// A gap that overflows gives a ball of infinite radius.
func TestUnboundedBall(t *testing.T) {
	ball := rules.Ball{Centre: []float64{0.3, -0.2, 0.5}, Radius: math.Inf(1)}
	h1, h2 := rules.NewHalfSpace([]float64{1, 0, 0}, 2), rules.NewHalfSpace([]float64{0, 1, 0}, 2)
	for _, r := range []rules.Region{ball, ball.Cut(h1), ball.CutTwice(h1, h2)} {
		for _, b := range awkward {
			if got := bound(r, b); !(got >= dot(b, []float64{2, 2, 0})) {
				t.Errorf("%T: Bound(%v) = %v", r, b, got)
			}
		}
	}
}

func TestRejects(t *testing.T) {
	for _, c := range []struct {
		product, norm      float64
		lasso, nonNegative bool
	}{
		{0.4, 1, true, true},
		{0, 0, true, true},
		{0.6, 1, false, false},
		{-0.6, 1, false, true},
		{0.4, 2, false, false},
		{0.5 - 1e-12, 1, false, false}, // on the threshold, but for rounding
		{-0.5 + 1e-12, 1, false, true},
		{math.NaN(), 1, false, false},
	} {
		for nonNegative, want := range map[bool]bool{false: c.lasso, true: c.nonNegative} {
			if got := rules.Rejects(rules.Ball{Radius: 0.5}, []float64{c.product}, c.norm, nonNegative); got != want {
				t.Errorf("product %v, norm %v, nonnegative %v: rejected is %v", c.product, c.norm, nonNegative, got)
			}
		}
	}
}

// IRDT's bound is the least of its domes' maxima, which may exceed the maximum over
// their intersection, but never falls short of it.
func TestRefinedBoundCoversTheIntersection(t *testing.T) {
	rng, checked := rand.New(rand.NewPCG(6, 0)), 0
	for range 30 {
		p := &problem{y: gaussian(rng, 4)}
		for range 12 {
			p.features = append(p.features, gaussian(rng, 4))
		}
		p.lambdaMax = dot(p.strongest(p.y), p.y)
		s := p.step(make([]float64, len(p.features)), p.lambdaMax, 0.4*p.lambdaMax)
		ball := p.region(t, rules.Sphere, s).Enclosure()
		region := p.region(t, rules.IRDT, s)
		var planes []rules.HalfSpace
		for k, normal := range region.Vectors()[1:] {
			feature := p.features[s.Dictionary.(*dictionary).used[k]]
			planes = append(planes, rules.HalfSpace{Normal: normal, Offset: 1 / norm(feature)})
		}
		for _, b := range p.features[:4] {
			got, least, most := bound(region, b), maximise(b, ball, planes...), maximise(b, ball, planes[0])
			if !(got >= least-1e-12 && got <= most+closeEnough*norm(b)) {
				t.Fatalf("Bound is %v; the maximum is %v over all the planes, and %v over the first", got, least, most)
			}
			if got < most-1e-3 && !math.IsInf(least, 0) {
				checked++
			}
		}
	}
	if checked < 20 {
		t.Errorf("later planes mattered in only %d cases", checked)
	}
}
