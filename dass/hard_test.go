package dass_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

// These kinds of problem are the likeliest to make a solver stall or crawl.

// nested has a 0/1 feature for each of 27 towns, 9 counties and 3 states, in a group for each kind.
func nested(rng *rand.Rand) (in instance, groups []int) {
	const rows, towns = 300, 27
	town := make([]int, rows)
	in.target.Values = make([]float64, rows)
	for i := range town {
		town[i], in.target.Values[i] = rng.IntN(towns), rng.NormFloat64()
	}
	for group, size := range []int{1, 3, 9} {
		for level := range towns / size {
			x, effect := make([]float64, rows), rng.NormFloat64()/2
			for i := range x {
				if town[i]/size == level {
					x[i], in.target.Values[i] = 1, in.target.Values[i]+effect
				}
			}
			in.x, groups = append(in.x, x), append(groups, group)
		}
	}
	return in, groups
}

// spectra has groups of neighbouring points on curves that are sums of a few broad peaks.
func spectra(rng *rand.Rand, m dass.Model) (in instance, groups []int) {
	const rows, points, peaks = 100, 30, 6
	in = randomInstance(rng, rows, peaks, 1, m)
	heights, centres := in.x, draw(rng, peaks)
	in.x = nil
	for j := range points {
		x := make([]float64, rows)
		for i := range x {
			x[i] = 1e-3 * rng.NormFloat64()
			for k, centre := range centres {
				x[i] += heights[k][i] * math.Exp(-math.Pow((0.2+2*float64(j)/points-centre)/0.3, 2))
			}
		}
		in.x, groups = append(in.x, x), append(groups, j/5)
	}
	return in, groups
}

func TestGroupsThatAreNearlyAlikeAreCertified(t *testing.T) {
	for seed := range uint64(40) {
		rng, m := seeded(seed), dass.Model{Intercept: true}
		var in instance
		ratio := 0.01
		if seed%2 == 0 {
			in, m.Groups = nested(rng)
		} else {
			m.Loss, ratio = []solve.Loss{solve.Squared, solve.Poisson, solve.Cox}[seed%3], 1e-4
			in, m.Groups = spectra(rng, m)
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			checkOptimal(t, in, m, solved(t, storeOf(t, forms["dense"], in.x), in.target, dass.Options{Ratio: ratio, Model: m}))
		})
	}
}

func TestCountsThatTheOffsetExplainsAreCertified(t *testing.T) {
	rng := seeded(1)
	store := storeOf(t, forms["dense"], randomFeatures(rng, 200, 20, 1))
	for _, miss := range []float64{0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-7} {
		for _, size := range []float64{1, 1e9} {
			var target dass.Target
			m := dass.Model{Loss: solve.Poisson, Intercept: size > 1}
			for range 200 {
				count := size * float64(1+rng.IntN(50))
				target.Values, m.Offset = append(target.Values, count), append(m.Offset, math.Log(count)+miss*rng.NormFloat64())
			}
			r := solved(t, store, target, dass.Options{Ratio: 0.1, Model: m})
			if r.RelativeGap > 1e-6 || r.Objective > size*1e5*(miss*miss+1e-28) {
				t.Errorf("off by %g: the objective is %g, and the relative gap %g", miss, r.Objective, r.RelativeGap)
			}
		}
	}
}

func TestManyClassesOfUnequalSizesAreCertified(t *testing.T) {
	const rows, classes = 400, 60
	rng := seeded(2)
	in := instance{x: randomFeatures(rng, rows, 6, 1)}
	for i := range rows {
		class := min(i, int(classes*math.Pow(rng.Float64(), 3+math.Tanh(in.x[0][i]))))
		in.target.Labels = append(in.target.Labels, fmt.Sprintf("%02d", class))
	}
	for _, factors := range [][]float64{nil, {1, 0, 1, 1, 1, 1}} {
		m := dass.Model{Loss: solve.Multinomial, Intercept: true, PenaltyFactors: factors}
		checkOptimal(t, in, m, solved(t, storeOf(t, forms["dense"], in.x), in.target, dass.Options{Ratio: 0.05, Model: m}))
	}
}
