package solve

import (
	"github.com/dass-lasso/dass/internal/kernel"
)

// bundles holds a subproblem's columns as a kernel.Bundle for each worker's run, where
// that makes its passes faster.
type bundles struct {
	runs []kernel.Bundle
	// current reports that they are those of the present subproblem.
	current bool
}

const (
	// leastBundled short columns take a part of a step that is worth saving.
	leastBundled = 512
	// bundleAfter steps, a subproblem is likely to take enough more to repay packing.
	bundleAfter = 3
)

func (b *bundles) bytes() (bytes int64) {
	for i := range b.runs {
		bytes += b.runs[i].Bytes()
	}
	return bytes
}

func (b *bundles) empty() {
	b.current = false
	for i := range b.runs {
		b.runs[i].Empty()
	}
}
