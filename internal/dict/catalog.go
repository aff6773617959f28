package dict

import "github.com/dass-lasso/dass/colstore"

// A Catalog tells all about a dictionary but its values. Each method is as that of a
// [colstore.Store], which is one.
type Catalog interface {
	// String names the dictionary in a message, and Path is its file or folder, if any.
	String() string
	Path() string
	Info() colstore.Info

	// These look up some features, which must ascend.
	Names(features []int) ([]string, error)
	Alleles(features []int) ([]colstore.Alleles, error)
	Means(features []int) ([]float64, error)

	// These visit all features or all rows, if there is anything to tell of them.
	FeatureNames(visit func(name string) error) error
	RowNames(visit func(name string) error) error
	Families(visit func(name string) error) error
	Response(visit func(value string) error) error
	RowScale() []float64
}

var _ Catalog = (*colstore.Store)(nil)
