package solve

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/dass-lasso/dass/internal/kernel"
)

// Groups up to these sizes get the largest eigenvalue of their Gram matrix, or
// else Gershgorin's bound on it. Larger ones get their Frobenius norm.
const (
	eigenLimit      = 256
	gershgorinLimit = 4096
)

// SpectralBytes returns the memory that SpectralNorm works in: a vector, and a matrix
// with its copy.
//
// Deprecated: It serves only dass's own packages. Set dass.Options.Memory, and the job
// plans for it.
func SpectralBytes(rows int) int64 { return 8 * int64(rows+2*eigenLimit*eigenLimit) }

// SpectralNorm returns an upper bound on the largest singular value of the
// features, weighted and centred as their Norms are. A power iteration would
// not do: it approaches from below.
func (p *Preparer) SpectralNorm(features []Feature) float64 {
	n, frobenius := len(features), 0.0
	for j := range features {
		frobenius += features[j].Norm * features[j].Norm
	}
	if n == 1 || n > gershgorinLimit || frobenius == 0 {
		return math.Sqrt(frobenius)
	}
	var gram *mat.SymDense
	if n <= eigenLimit {
		gram = mat.NewSymDense(n, nil)
	}
	rowSums, uncentred := make([]float64, n), frobenius
	p.scratch = kernel.Resize(p.scratch, p.model.Rows) // zero between uses
	for j := range features {
		a := &features[j]
		uncentred += p.total * a.Mean * a.Mean
		if weights := p.model.Weights; weights != nil && !a.Dense() {
			a.AddWeighted(p.scratch, 1, weights)
		} else {
			a.AddTo(p.scratch, 1)
			kernel.Mul(p.scratch, weights)
		}
		for i := range j + 1 {
			entry := features[i].Dot(p.scratch) - p.total*a.Mean*features[i].Mean
			rowSums[j] += math.Abs(entry)
			if i < j {
				rowSums[i] += math.Abs(entry)
			}
			if gram != nil {
				gram.SetSym(i, j, entry)
			}
		}
		a.Clear(p.scratch)
	}
	largest := 0.0
	for _, sum := range rowSums {
		largest = max(largest, sum)
	}
	var eigen mat.EigenSym
	if gram != nil && !math.IsNaN(largest) && eigen.Factorize(gram, false) {
		largest = eigen.RawValues()[n-1]
	}
	roundoff := uncentred * float64(p.model.Rows+n) * 8 * epsilon
	return math.Sqrt(min(frobenius, largest+roundoff))
}
