package loss

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A point is a random response with predictions, for any loss in the table.
type point struct {
	*Loss
	data Data
	z    []float64
}

func randomPoint(l *Loss, rng *rand.Rand, weighted bool) point {
	const rows, classes = 300, 3
	d := Data{Rows: rows, Outputs: l.Outputs(classes), To: rows}
	d.Y = make([]float64, rows*d.Outputs)
	for i := range rows {
		if l.OutputPerClass {
			d.Y[rng.IntN(classes)*rows+i] = 1
		} else {
			d.Y[i] = float64(rng.IntN(2))
		}
		if weighted {
			d.Weights = append(d.Weights, float64(rng.IntN(4))/2)
		}
	}
	return point{l, d, normals(rng, len(d.Y))}
}

func normals(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

// at returns the loss and the residual at z + step·u.
func (p point) at(step float64, u []float64) (float64, []float64) {
	e, r := make([]float64, len(u)), make([]float64, len(u))
	if p.Quadratic {
		copy(e, p.data.Y)
	}
	kernel.Axpy(-1, p.z, e)
	kernel.Axpy(-step, u, e)
	return p.Residual(p.data, e, r), r
}

func eachPoint(t *testing.T, check func(t *testing.T, p point, rng *rand.Rand)) {
	for _, l := range table {
		t.Run(l.Name, func(t *testing.T) {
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
		near(t, "the slope", -kernel.Dot(r, u), (above-below)/(2*step))
		along := p.Along(d, r, u, v)
		near(t, "uᵀHu", along[0], (kernel.Dot(rBelow, u)-kernel.Dot(rAbove, u))/(2*step))
		near(t, "uᵀHv", along[1], (kernel.Dot(rBelow, v)-kernel.Dot(rAbove, v))/(2*step))
		var sum, bound float64
		for at := range v {
			k, i := at/d.Rows, at%d.Rows
			for l := range d.Outputs {
				h := 1.0
				if all := p.Curvature(d, r, k, l, make([]float64, d.Rows)); all != nil {
					h = all[i]
				}
				sum += v[at] * h * v[l*d.Rows+i]
			}
			bound += d.weight(i) * v[at] * v[at]
		}
		near(t, "vᵀHv", along[2], sum)
		if sum > p.Smoothness*bound*(1+1e-12) {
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
				s[at] += (now[at] - scale*r[at]) / (p.data.weight(at%p.data.Rows) + tiny) / 4 / min(p.Smoothness, 4)
			}
		}
		least, _ := p.at(1, s)
		near(t, "the slack", p.Slack(p.data, r, value, scale), value-least-scale*kernel.Dot(r, s))
	})
}

func TestPartsAddUpToTheWhole(t *testing.T) {
	eachPoint(t, func(t *testing.T, p point, _ *rand.Rand) {
		whole, r := p.at(0, p.z)
		first, second := p, p
		first.data.To, second.data.From = 77, 77
		a, rFirst := first.at(0, p.z)
		b, rSecond := second.at(0, p.z)
		near(t, "the sum of the parts", a+b, whole)
		kernel.Axpy(1, rFirst, rSecond)
		if !slices.EqualFunc(r, rSecond, func(a, b float64) bool { return math.Abs(a-b) < 1e-14 }) {
			t.Error("the residuals differ")
		}
	})
}
