package loss

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A point is a random response with predictions, for any loss in the table.
type point struct {
	Loss
	Calculus
	data Data
	z    []float64
}

func randomPoint(l Loss, rng *rand.Rand, weighted bool) point {
	const rows, classes = 300, 3
	d := Data{Rows: rows, Outputs: l.Form().Outputs(classes), To: rows}
	d.Y = make([]float64, rows*d.Outputs)
	for i := range rows {
		if l.Form().OutputPerClass {
			d.Y[rng.IntN(classes)*rows+i] = 1
		} else {
			d.Y[i] = float64(rng.IntN(2))
		}
		if l.Name() == "poisson" {
			d.Y[i] *= float64(rng.IntN(4))
		}
		if l.Form().Timed {
			d.Times = append(d.Times, float64(rng.IntN(rows/4)))
		}
		if weighted {
			d.Weights = append(d.Weights, float64(rng.IntN(4))/2)
		}
	}
	return point{l, l.Bind(d), d, normals(rng, len(d.Y))}
}

func normals(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

// at returns the loss and the residual at z + step·u.
func (p point) at(step float64, u []float64) (float64, Point) {
	at := Point{E: make([]float64, len(u)), R: make([]float64, len(u))}
	copy(at.E, p.Origin(p.data))
	kernel.Axpy(-1, p.z, at.E)
	kernel.Axpy(-step, u, at.E)
	return p.Residual(p.data, at), at
}

func eachPoint(t *testing.T, check func(t *testing.T, p point, rng *rand.Rand)) {
	for _, l := range table {
		if Takes(l, "Options.Delta") { // so large that the curvature which stands in for 0 is not met
			l = huber{delta: 100}
		}
		t.Run(l.Name(), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 2))
			check(t, randomPoint(l, rng, false), rng)
			check(t, randomPoint(l, rng, true), rng)
		})
	}
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-6*(1+math.Abs(want))) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestDerivativesAgreeWithDifferences(t *testing.T) {
	eachPoint(t, func(t *testing.T, p point, rng *rand.Rand) {
		const step = 1e-5
		d, u, v := p.data, normals(rng, len(p.z)), normals(rng, len(p.z))
		_, r := p.at(0, u)
		above, rAbove := p.at(step, u)
		below, rBelow := p.at(-step, u)
		near(t, "the slope", -kernel.Dot(r.R, u), (above-below)/(2*step))
		along := p.Along(d, r, u, v)
		near(t, "uᵀHu", along[0], (kernel.Dot(rBelow.R, u)-kernel.Dot(rAbove.R, u))/(2*step))
		near(t, "uᵀHv", along[1], (kernel.Dot(rBelow.R, v)-kernel.Dot(rAbove.R, v))/(2*step))
		var sum, bound float64
		for at := range v {
			k, i := at/d.Rows, at%d.Rows
			for l := range d.Outputs {
				h := 1.0
				if coupled, ok := p.Calculus.(CoupledOutputs); ok {
					h = coupled.Mixed(d, r.R, k, l, make([]float64, d.Rows))[i]
				} else if all := p.Curvature(d, r, k, new([]float64)); all != nil {
					h = all[i]
				}
				sum += v[at] * h * v[l*d.Rows+i]
			}
			bound += d.weight(i) * v[at] * v[at]
		}
		_, rAbove = p.at(step, v)
		_, rBelow = p.at(-step, v)
		near(t, "vᵀHv", along[2], (kernel.Dot(rBelow.R, v)-kernel.Dot(rAbove.R, v))/(2*step))
		if !p.Form().Timed || sum < along[2] {
			near(t, "the curvature along v", sum, along[2])
		}
		if sum > p.Geometry().Most*bound*(1+1e-12) {
			t.Errorf("the curvature %v is above the smoothness", sum/bound)
		}
	})
}

// The slack is the most by which F(z + s) + t·rᵀs lies below F(z).
func TestSlackAgreesWithItsDefinition(t *testing.T) {
	eachPoint(t, func(t *testing.T, p point, _ *rand.Rand) {
		const scale = 0.8
		s := make([]float64, len(p.z))
		value, r := p.at(0, s)
		for range 3000 {
			_, now := p.at(1, s)
			for at := range s {
				s[at] += (now.R[at] - scale*r.R[at]) / (p.data.weight(at%p.data.Rows) + tiny) / 4 / min(p.Geometry().Most, 4)
			}
		}
		least, _ := p.at(1, s)
		got, want := p.Slack(p.data, r, value, scale), value-least-scale*kernel.Dot(r.R, s)
		if !p.Form().Timed || got < want {
			near(t, "the slack", got, want)
		}
		if bound := p.SlackBound(value, scale); bound < want*(1-1e-9) {
			t.Errorf("the slack %v is above its bound %v", want, bound)
		}
	})
}

func TestPartsAddUpToTheWhole(t *testing.T) {
	eachPoint(t, func(t *testing.T, p point, _ *rand.Rand) {
		if p.Form().Timed {
			return
		}
		whole, r := p.at(0, p.z)
		first, second := p, p
		first.data.To, second.data.From = 77, 77
		a, rFirst := first.at(0, p.z)
		b, rSecond := second.at(0, p.z)
		near(t, "the sum of the parts", a+b, whole)
		kernel.Axpy(1, rFirst.R, rSecond.R)
		if !slices.EqualFunc(r.R, rSecond.R, func(a, b float64) bool { return math.Abs(a-b) < 1e-14 }) {
			t.Error("the residuals differ")
		}
	})
}

// coxByPairs is the definition, at O(n²), with each risk set's exponentials taken from its event's.
func coxByPairs(d Data, z []float64) (value float64) {
	for i := range z {
		if d.weight(i)*d.Y[i] == 0 {
			continue
		}
		top, tied := z[i], 0.0
		for j := range z {
			if d.Times[j] >= d.Times[i] && d.weight(j) > 0 {
				top = max(top, z[j])
			}
		}
		var risk float64
		for j := range z {
			if d.Times[j] >= d.Times[i] && d.weight(j) > 0 {
				risk += d.weight(j) * math.Exp(z[j]-top)
			}
			if d.Times[j] == d.Times[i] {
				tied += d.weight(j) * d.Y[j]
			}
		}
		value += d.weight(i) * (math.Log(risk/tied) + top - z[i])
	}
	return value
}

func TestCoxAgreesWithItsDefinitionHoweverFarApartTheRisks(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, fall := range []float64{0, 40, -40} { // exp would overflow, or vanish, over 75 times
		p := randomPoint(cox{}, rng, true)
		kernel.Axpy(-fall, p.data.Times, p.z)
		value, r := p.at(0, p.z)
		near(t, "the loss", value, coxByPairs(p.data, p.z))
		near(t, "the sum of the residuals", kernel.Sum(r.R), 0)
	}
}

// coxDivergence is Σ D·KL(mixed‖fitted) over the times with events, a pair of rows at a time.
func coxDivergence(d Data, z []float64, t float64) (sum float64) {
	for _, time := range slices.Compact(slices.Sorted(slices.Values(d.Times))) {
		var events, risk float64
		top := math.Inf(-1)
		for i := range z {
			if d.Times[i] >= time && d.weight(i) > 0 {
				top = max(top, z[i])
			}
		}
		observed, fitted := make([]float64, len(z)), make([]float64, len(z))
		for i := range z {
			if d.Times[i] == time {
				observed[i] = d.weight(i) * d.Y[i]
			}
			if d.Times[i] >= time && d.weight(i) > 0 {
				fitted[i] = d.weight(i) * math.Exp(z[i]-top)
			}
			events, risk = events+observed[i], risk+fitted[i]
		}
		for i := 0; i < len(z) && events > 0; i++ {
			if mixed := t*events*fitted[i]/risk + (1-t)*observed[i]; mixed > 0 {
				sum += mixed * (math.Log(mixed*risk/events/d.weight(i)) - z[i] + top)
			}
		}
	}
	return sum
}

func TestCoxSlackIsAboveItsDivergenceAndOfSecondOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, fall := range []float64{0, 0.3, -0.3, 3, -3, 40, -40} {
		p := randomPoint(cox{}, rng, true)
		kernel.Axpy(-fall, p.data.Times, p.z)
		value, r := p.at(0, p.z)
		for _, scale := range []float64{0.1, 0.9, 0.999, 0.9999} {
			got, want := p.Slack(p.data, r, value, scale), coxDivergence(p.data, p.z, scale)
			if !(got >= want*(1-1e-6)) || fall == 0 && got > 1.5*want {
				t.Errorf("risks that fall by %v, t = %v: the slack is %v, and the divergence %v", fall, scale, got, want)
			}
		}
	}
}

func TestPoissonKeepsItsDigitsAndNeverGivesNaN(t *testing.T) {
	d := Data{Rows: 3, Outputs: 1, To: 3, Y: []float64{1e12, 0, 5}, Weights: []float64{1, 1, 0}}
	c, r := poisson{}.Bind(d), make([]float64, 3)
	// A mean that is off by the count's standard deviation costs ½, beside terms of 1e13.
	near(t, "the loss", c.Residual(d, Point{[]float64{-math.Log(1e12 + 1e6), 1e9, -1e9}, r}), 0.5)
	if r[2] != 0 {
		t.Errorf("a row without weight has the residual %v", r[2])
	}
	if value := c.Residual(d, Point{[]float64{0, -1e9, 0}, r}); !math.IsInf(value, 1) || slices.ContainsFunc(r, math.IsNaN) {
		t.Errorf("an overflow gives the loss %v and the residual %v", value, r)
	}
	e := []float64{-700, -701, -5000}
	shift := poisson{}.BestShift(d, Point{E: e})
	near(t, "the mean after the best shift", (math.Exp(700+shift)+math.Exp(701+shift))/1e12, 1)
}

func TestConcordanceCountsEveryPair(t *testing.T) {
	for _, c := range []struct {
		Loss
		name string
	}{{cox{}, "c-index"}, {logistic{}, "auc"}} {
		rng := rand.New(rand.NewPCG(5, 6))
		p := randomPoint(c.Loss, rng, true)
		d, held := p.data, rng.Perm(p.data.Rows)[:100]
		z := func(i, _ int) float64 { return math.Round(3 * p.z[i]) }
		var ordered, pairs float64
		for _, i := range held {
			for _, j := range held {
				sameTime := d.Times == nil || d.Times[i] == d.Times[j]
				if d.Y[i] == 1 && (sameTime && d.Y[j] == 0 || !sameTime && d.Times[j] > d.Times[i]) {
					pairs += d.weight(i) * d.weight(j)
					ordered += d.weight(i) * d.weight(j) * float64(1+cmp.Compare(z(i, 0), z(j, 0))) / 2
				}
			}
		}
		score, _ := MeasureOf(c.Loss, c.name).Prepare(HeldOut{Data: d, Held: held})
		near(t, c.name, score(z), ordered/pairs)
		censored := slices.DeleteFunc(held, func(i int) bool { return d.Y[i] == 1 })
		if _, weight := MeasureOf(c.Loss, c.name).Prepare(HeldOut{Data: d, Held: censored}); weight != 0 {
			t.Errorf("rows without an event have a %s", c.name)
		}
	}
}

func TestHuberBeyondDelta(t *testing.T) {
	d := Data{Rows: 2, Outputs: 1, To: 2, Weights: []float64{3, 1}}
	h, at := huber{delta: 2}, Point{E: []float64{-5, 1}, R: make([]float64, 2)}
	near(t, "the loss", h.Residual(d, at), 3*(2*5-2)+0.5)
	near(t, "the outlier's residual", at.R[0], -3*2)
	// F(z) + F*(−tr) + t·zᵀr is the loss, plus (tρ)²/2 − tρe.
	near(t, "the slack", h.Slack(d, at, 0, 0.5), 3*(8+0.5-5)+(0.5+0.125-0.5))
}
