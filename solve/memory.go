package solve

import (
	"unsafe"

	"github.com/dass-lasso/dass/internal/loss"
)

// This file tells a planner what a Problem takes.

// Memory returns what a Problem holds for a model of this shape, apart from
// its features, its Y and Problem.Memory.
//
// Deprecated: It serves only dass's own packages. Set dass.Options.Memory, and the job
// plans for it.
func (m *Model) Memory(unpenalised int) int64 {
	const vectors = 3 // the predictions and the images
	perRow := 8*vectors*int64(m.Outputs) + loss.OrDefault(m.Loss).RowBytes(m.Outputs, m.Weights != nil)
	if m.Intercept {
		unpenalised++
		perRow++
	}
	order := unpenalised * m.Outputs
	return int64(m.Rows)*perRow + 4*triangleBytes(order) + int64(order)*CoefficientBytes
}

// CoefficientBytes is what the solvers hold for each coefficient that they may move,
// beside the matrices: a dozen numbers, a term, and the growth of their slices.
//
// Deprecated: It serves only dass's own packages. Set dass.Options.Memory, and the job
// plans for it.
const CoefficientBytes = 176

// FeatureBytes is CoefficientBytes for all of a feature's coefficients, with their bounds.
//
// Deprecated: It serves only dass's own packages. Set dass.Options.Memory, and the job
// plans for it.
func (m *Model) FeatureBytes() int64 {
	bytes := int64(CoefficientBytes)
	if !m.Value().Conic() {
		bytes += 2 * int64(unsafe.Sizeof(term{})) * 5 / 4 // two more terms, in a list that grows
	}
	return bytes * int64(m.Outputs)
}

// Matrices returns the memory that solvers have kept from one solve for the next.
//
// Deprecated: It serves only dass's own packages. Set [Problem.Memory], which bounds
// the matrices.
func (p *Problem) Matrices() int64 {
	return p.main.preconditioner.bytes() + p.main.bundles.bytes() + p.main.rough.bytes() + p.now.vectorBytes()
}

// WantedMatrices returns the Memory in which ConjugateGradient could factorise the present support,
// while it grows by half.
//
// Deprecated: It serves only dass's own packages. Set [Problem.Memory], which bounds
// the matrices.
func (p *Problem) WantedMatrices() int64 {
	features := 0
	for range p.Nonzeros {
		features++
	}
	features += features / 2
	return int64(p.now.layers())*triangleBytes(features) + triangleBytes(features*p.Outputs)
}

// Release frees the Matrices.
func (p *Problem) Release() {
	p.main.preconditioner.release()
	p.main.bundles, p.main.rough, p.now.partials, p.now.probes = bundles{}, roughPasses{}, nil, nil
}

// Work returns about how many nanoseconds of one core ConjugateGradient has spent so far.
//
// Deprecated: It serves only dass's own packages. Its figure is rough; time the solve
// instead.
func (p *Problem) Work() float64 { return p.main.work }
