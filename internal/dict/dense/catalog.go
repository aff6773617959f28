package dense

import (
	"cmp"
	"math"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A catalog is the dict.Catalog of an array, which tells nothing but its features' names.
type catalog struct {
	path  string
	info  colstore.Info
	names []string // nil, or one for each feature
}

func (c *catalog) Path() string        { return c.path }
func (c *catalog) String() string      { return cmp.Or(c.path, "the matrix in memory") }
func (c *catalog) Info() colstore.Info { return c.info }

func (c *catalog) check(features []int) error { return kernel.CheckLookUp(features, c.info.Features) }

func (c *catalog) Names(features []int) ([]string, error) {
	if err := c.check(features); err != nil {
		return nil, err
	}
	names := make([]string, len(features))
	for k := 0; k < len(features) && c.names != nil; k++ {
		names[k] = c.names[features[k]]
	}
	return names, nil
}

func (c *catalog) Alleles(features []int) ([]colstore.Alleles, error) {
	return make([]colstore.Alleles, len(features)), c.check(features)
}

func (c *catalog) Means(features []int) ([]float64, error) {
	return slices.Repeat([]float64{math.NaN()}, len(features)), c.check(features)
}

func (c *catalog) FeatureNames(visit func(string) error) error {
	for _, name := range c.names {
		if err := visit(name); err != nil {
			return err
		}
	}
	return nil
}

func (c *catalog) RowNames(func(string) error) error { return nil }
func (c *catalog) Families(func(string) error) error { return nil }
func (c *catalog) Response(func(string) error) error { return nil }
func (c *catalog) RowScale() []float64               { return nil }
