package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A cholesky is a lower triangular factor from which variables can be removed.
// gonum's cannot do that, and its kernels are not vectorised beyond SSE2.
type cholesky struct {
	n, stride int
	entries   []float64
	rotations [][2]float64
}

// reset makes room for a matrix, in storage if that is large enough. The caller
// fills the lower triangle.
func (c *cholesky) reset(n int, storage []float64) {
	c.n, c.stride, c.entries = n, n, kernel.Resize(storage, n*n)
}

func (c *cholesky) row(i int) []float64 { return c.entries[i*c.stride:][:i+1] }

// factorise factors the matrix with its diagonal raised by the given share,
// which lets a singular one through. It reports whether it got through.
func (c *cholesky) factorise(ctx context.Context, damping float64) bool {
	const panel = 8 // rows that share each earlier row while it is in the cache
	for top := 0; top < c.n; top += panel {
		if top%256 == 248 && ctx.Err() != nil {
			return false
		}
		end := min(top+panel, c.n)
		for j := range end {
			pivot := c.row(j)
			if j >= top {
				square := pivot[j]*(1+damping) - kernel.Dot(pivot[:j], pivot)
				if !(square > 0) {
					return false
				}
				pivot[j] = math.Sqrt(square)
			}
			for i := max(top, j+1); i < end; i++ {
				row := c.row(i)
				row[j] = (row[j] - kernel.Dot(pivot[:j], row)) / pivot[j]
			}
		}
	}
	return true
}

// solve replaces x by (LLᵀ)⁻¹x.
func (c *cholesky) solve(x []float64) {
	for i := range c.n {
		row := c.row(i)
		x[i] = (x[i] - kernel.Dot(row[:i], x)) / row[i]
	}
	for i := c.n - 1; i >= 0; i-- {
		row := c.row(i)
		x[i] /= row[i]
		kernel.Axpy(-x[i], row[:i], x)
	}
}

// remove deletes variable k. Dropping its row leaves one entry above the
// diagonal in each later row, which Givens rotations of the columns clear.
func (c *cholesky) remove(k int) {
	c.n--
	c.rotations = c.rotations[:0]
	for i := k; i < c.n; i++ {
		row := c.row(i + 1)
		carry := row[k]
		for at, r := range c.rotations {
			next := row[k+at+1]
			row[k+at], carry = r[0]*carry+r[1]*next, r[0]*next-r[1]*carry
		}
		row[i] = math.Sqrt(carry*carry + row[i+1]*row[i+1])
		c.rotations = append(c.rotations, [2]float64{carry / row[i], row[i+1] / row[i]})
		copy(c.row(i), row)
	}
}
