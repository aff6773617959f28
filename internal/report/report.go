// Package report draws saved results as one self-contained HTML page.
package report

import (
	"context"
	"errors"
	"io"
	"iter"

	"github.com/dass-lasso/dass/dass"
)

// Write draws the results, which it may go through more than once, in memory
// that does not grow with their number.
func Write(ctx context.Context, w io.Writer, title string, results iter.Seq2[dass.Result, error]) error {
	return errors.ErrUnsupported
}
