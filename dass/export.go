package dass

import (
	"context"

	"github.com/dass-lasso/dass/dass/internal/predict"
)

// Export writes features, which must ascend, as the columns of a MatrixMarket
// (.mtx) or NumPy (.npy) file, with the values that the store holds after
// weighting and normalising. Their numbers, from 1, go a line each into a file
// beside it. Both replace any that exist.
func (d *Dictionary) Export(ctx context.Context, features []int, path string) error {
	if err := d.check(); err != nil {
		return err
	}
	return publicError(predict.Export(ctx, d.source, features, path))
}

// ExportNumbers returns the name of the file that Export writes beside path, or
// an error if it cannot write a file named as path is.
//
// Deprecated: It serves only dass's own packages. The name is that of path, with
// .features.txt for its extension.
func ExportNumbers(path string) (string, error) {
	numbers, err := predict.ExportNumbers(path)
	return numbers, publicError(err)
}
