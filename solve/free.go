package solve

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/dass-lasso/dass/internal/kernel"
)

// Unpenalised features are equations in the dual: the residual must be orthogonal
// to their span. Small products with each of them show that only as far as they
// are independent, which is measured by the least norm that a unit combination of
// them has, once they are centred and of unit norm.
const (
	// leastIndependence keeps their Gram matrix solvable in float64.
	leastIndependence = 1e-5
	// A combination this close to zero is zero but for rounding, as when dummy
	// variables add up to the intercept. That is harmless.
	dependence = 1e-14
)

// independence returns that least norm, over the combinations that are not zero.
func (p *Problem) independence(ctx context.Context, features []Feature) (float64, error) {
	n := len(features)
	if n < 2 {
		return 1, nil
	}
	x, total := make([]float64, p.Rows), p.NewPreparer().total
	// combine sets x to a centred combination, and returns its size before centring.
	combine := func(weight func(j int) float64) (size float64) {
		clear(x)
		var mean float64
		for j := range features {
			if f, w := &features[j], weight(j)/features[j].Norm; w != 0 {
				f.AddTo(x, w)
				mean, size = mean+w*f.Mean, size+math.Abs(w)*(f.Norm+math.Abs(f.Mean)*math.Sqrt(total))
			}
		}
		for i := range x {
			x[i] -= mean
		}
		return size
	}
	gram := mat.NewSymDense(n, nil)
	for j := range features {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		combine(func(i int) float64 { return max(0, 1-math.Abs(float64(i-j))) })
		kernel.Mul(x, p.Weights)
		sum := kernel.Sum(x)
		for i := range j + 1 {
			gram.SetSym(i, j, (features[i].Dot(x)-features[i].Mean*sum)/features[i].Norm)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(gram, true) {
		return 0, errCollinear(&features[0])
	}
	least, vectors := 1.0, eigen.RawQ()
	for k, value := range eigen.RawValues() {
		norm := math.Sqrt(max(value, 0))
		if norm < 100*leastIndependence { // squaring has cost it its digits
			size := combine(func(j int) float64 { return vectors.At(j, k) })
			_, norm = kernel.Moments(nil, x, p.Weights, total, false)
			if norm <= dependence*size*float64(n) {
				continue
			}
		}
		least = min(least, norm)
		if norm < leastIndependence {
			worst := 0
			for j := range features {
				if math.Abs(vectors.At(j, k)) > math.Abs(vectors.At(worst, k)) {
					worst = j
				}
			}
			return 0, errCollinear(&features[worst])
		}
	}
	return least, nil
}

func errCollinear(f *Feature) error {
	return fmt.Errorf("the unpenalised feature %d is so nearly a combination of the others that no answer could be certified; centre the variables before taking their powers, or penalise or drop it", f.Number+1)
}

// The slope along the free features, in units of the residual's scale.
const (
	// flatSlope is as good as none. One Newton step reaches it from a solver's answer.
	flatSlope = 1e-12
	// harmlessSlope is the most with which the residual still counts as a dual point.
	// It adds its square to the gap.
	harmlessSlope = 1e-9
)

// idleFreeSteps is how many of fitFree's steps may pass without any gain.
const idleFreeSteps = 3

// fitFree minimises over the unpenalised features. The residual is then
// orthogonal to them, as a dual point must be. Newton's method at least halves the
// slope or lowers the loss at each step, until rounding stops it.
func (p *Problem) fitFree(ctx context.Context) {
	bestSlope, bestValue := math.Inf(1), math.Inf(1)
	for idle := 0; len(p.Free) > 0; {
		slope := p.freeSlope()
		harmless := slope <= harmlessSlope*p.scale
		p.unfitted = math.Inf(1)
		if harmless {
			p.unfitted = slope * slope / p.independent / p.independent
		}
		idle++
		if slope < bestSlope/2 || !harmless && p.value < bestValue*(1-objectiveNoise) {
			idle, bestSlope, bestValue = 0, min(bestSlope, slope), min(bestValue, p.value)
		}
		if slope <= flatSlope*p.scale || harmless && idle > 0 || idle > idleFreeSteps || ctx.Err() != nil {
			return
		}
		p.free.start(p, nil)
		p.free.step(ctx)
		p.free.scatter()
	}
}

// freeSlope sets the Corr of the free features, and returns the norm of the loss's
// gradient along them, each taken at unit norm.
func (p *Problem) freeSlope() float64 {
	var squares float64
	for j := range p.Free {
		f := &p.Free[j]
		p.correlate(f)
		for k, c := range f.Corr {
			if c > 0 || !p.NonNeg || f.Number < 0 || f.Coef[k] > 0 {
				squares += c / f.Norm * c / f.Norm
			}
		}
	}
	return math.Sqrt(squares)
}
