package solve

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/penalty"
)

// Unpenalised features are equations in the dual: the residual must be orthogonal
// to their span. Small products with each of them show that only as far as they
// are independent, which is measured by the least norm that a unit combination of
// them has, once they are centred and of unit norm.
// leastIndependence keeps their Gram matrix solvable in float64.
const leastIndependence = 1e-5

// withoutRedundant returns features with the same span, and their independence. Along a
// combination that is zero nothing would stop rounding errors from growing, until they
// swamp the coefficients. One that is kept to an interval cannot stand in for others.
func (m *Model) withoutRedundant(ctx context.Context, features []Feature) ([]Feature, float64, error) {
	var bound []Feature
	features = slices.DeleteFunc(features, func(f Feature) bool {
		isBound := m.Value().Interval(f.Number, 1) != penalty.Line
		if isBound {
			bound = append(bound, f)
		}
		return isBound
	})
	least, zeros, err := m.independence(ctx, features)
	if err != nil || zeros == nil && bound == nil {
		return features, least, err
	}
	for _, j := range slices.Backward(redundant(zeros)) {
		features = slices.Delete(features, j, j+1)
	}
	features = append(features, bound...) // an anchor is never bound, and must stay first
	least, _, err = m.independence(ctx, features)
	return features, least, err
}

// leastPivot, as a share of a combination's largest weight, is one that is safe to divide by.
const leastPivot = 0.1

// redundant picks a feature from each combination that is zero, by Gaussian elimination. It
// prefers later ones, and returns them in order.
func redundant(zeros [][]float64) (picked []int) {
	for k, zero := range zeros {
		j := len(zero) - 1
		for math.Abs(zero[j]) < leastPivot*kernel.Largest(zero) {
			j--
		}
		for _, other := range zeros[k+1:] {
			kernel.Axpy(-other[j]/zero[j], zero, other)
			other[j] = 0
		}
		picked = append(picked, j)
	}
	slices.Sort(picked)
	return picked
}

// independence returns that least norm, over the combinations that are not zero, and a
// basis of those that are.
func (m *Model) independence(ctx context.Context, features []Feature) (least float64, zeros [][]float64, err error) {
	n := len(features)
	if n < 2 {
		return 1, nil, nil
	}
	x, total := make([]float64, m.Rows), m.NewPreparer().total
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
			return 0, nil, err
		}
		combine(func(i int) float64 { return max(0, 1-math.Abs(float64(i-j))) })
		kernel.Mul(x, m.Weights)
		sum := kernel.Sum(x)
		for i := range j + 1 {
			gram.SetSym(i, j, (features[i].Dot(x)-features[i].Mean*sum)/features[i].Norm)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(gram, true) {
		return 0, nil, &CollinearError{features[0].Number}
	}
	least, vectors := 1.0, eigen.RawQ()
	for k, value := range eigen.RawValues() {
		norm := math.Sqrt(max(value, 0))
		if norm < 100*leastIndependence { // squaring has cost it its digits
			size := combine(func(j int) float64 { return vectors.At(j, k) })
			_, norm = kernel.Moments(nil, x, m.Weights, total, false)
			if norm <= dependence*size*float64(n) {
				zeros = append(zeros, mat.Col(nil, k, vectors))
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
			return 0, nil, &CollinearError{features[worst].Number}
		}
	}
	return least, zeros, nil
}

// A CollinearError refuses an unpenalised feature that is nearly a combination of others.
type CollinearError struct {
	Number int // that of the Feature
}

func (e *CollinearError) Error() string {
	return fmt.Sprintf("the unpenalised feature %d is so nearly a combination of the others that no answer could be certified; centre the variables before taking their powers, or penalise or drop it", e.Number+1)
}
