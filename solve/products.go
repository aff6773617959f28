package solve

import "github.com/dass-lasso/dass/internal/kernel"

// addProduct adds x[i]·y[i]·(a − z[i]) to s[i], and returns the sum of what it added.
func addProduct(s, x, y []float64, a float64, z []float64) (sum float64) {
	for i := range x {
		v := x[i] * y[i] * (a - z[i])
		s[i], sum = s[i]+v, sum+v
	}
	return sum
}

// addOuter adds a·x[j]·y[k] to m[j·len(y) + k].
func addOuter(m []float64, a float64, x, y []float64) {
	for j, v := range x {
		kernel.Axpy(a*v, y, m[j*len(y):])
	}
}
