package solve

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/team"
)

// A cholesky is a lower triangular factor L that can gain and lose variables.
// gonum's cannot do that, and its kernels are not vectorised beyond SSE2.
type cholesky struct {
	// Row i has i+1 entries. Rows beyond the length wait to be used again.
	rows      [][]float64
	rotations []rotation
}

type rotation struct{ cos, sin float64 }

// perSolvedValue is about the nanoseconds to fetch and use one entry of a large factor.
const perSolvedValue = 0.5

// factorCost and solveCost return about the nanoseconds, on one core, to factorise a
// matrix of this order and to solve one system with it.
func factorCost(order int) float64 {
	n := float64(order)
	return n * n * (n*kernel.PerTiledValue/6 + 4*perSolvedValue)
}

func solveCost(order int) float64 { return perSolvedValue * float64(order) * float64(order) }

// triangleBytes returns the memory of a triangle in separate rows, which the
// allocator rounds up by an eighth at most.
func triangleBytes(order int) int64 { return int64(order) * int64(9*order/2+32) }

func (c *cholesky) order() int { return len(c.rows) }

func (c *cholesky) truncate(order int) { c.rows = c.rows[:order] }

// grow adds a row, which the caller fills from the matrix before it factorises.
func (c *cholesky) grow() []float64 {
	n := len(c.rows)
	c.rows = slices.Grow(c.rows, 1)[:n+1]
	c.rows[n] = kernel.Resize(c.rows[n], n+1)
	return c.rows[n]
}

// panelRows are factorised together, so that they share each earlier row while it is
// in the cache.
const panelRows = 48

// factorise turns the rows from first on into those of the factor. It raises their
// diagonal by the share damping, which lets a singular matrix through, and reports
// whether this one got through.
func (c *cholesky) factorise(ctx context.Context, first int, damping float64, workers int) bool {
	for top := first; top < len(c.rows); top += panelRows {
		panel := c.rows[top:min(top+panelRows, len(c.rows))]
		quads := (len(panel) + 3) / 4
		parts := min(quads, team.Parts(workers, kernel.PerTiledValue*float64(len(panel)*top*top)/2))
		team.Run(parts, func(part int) {
			from, to := team.Share(part, parts, quads)
			c.eliminate(panel[4*from:min(4*to, len(panel))], 0, top)
		})
		for from := 0; from < len(panel); from += 4 {
			quad := panel[from:min(from+4, len(panel))]
			c.eliminate(quad, top, top+from)
			if !c.finish(quad, top+from, damping) {
				return false
			}
		}
		if ctx.Err() != nil {
			return false
		}
	}
	return true
}

// eliminate computes the entries from ≤ j < to of some rows, whose earlier ones are
// done: L[i][j] = (A[i][j] − L[i][:j]·L[j][:j]) / L[j][j].
func (c *cholesky) eliminate(rows [][]float64, from, to int) {
	var sums kernel.Tile
	var pivots [len(sums)][]float64
	var quad [len(sums[0])][]float64
	for ; len(rows) > 1 && from+len(pivots) <= to; from += len(pivots) {
		copy(pivots[:], c.rows[from:])
		for top := 0; top < len(rows); top += len(quad) {
			for v := range quad {
				quad[v] = rows[min(top+v, len(rows)-1)]
			}
			whole := from &^ 3 // what the vector kernel takes
			kernel.DotTile(&pivots, &quad, whole, &sums)
			for k, pivot := range pivots {
				j := from + k
				inverse, rest := 1/pivot[j], pivot[whole:j]
				for v, row := range quad[:min(len(quad), len(rows)-top)] {
					sum := sums[k][v]
					for at, entry := range row[whole:j] {
						sum += entry * rest[at]
					}
					row[j] = (row[j] - sum) * inverse
				}
			}
		}
	}
	for j := from; j < to; j++ {
		for _, row := range rows {
			row[j] = (row[j] - kernel.Dot(c.rows[j][:j], row)) / c.rows[j][j]
		}
	}
}

// finish completes consecutive rows, the first of which is row top.
func (c *cholesky) finish(rows [][]float64, top int, damping float64) bool {
	for k, row := range rows {
		i := top + k
		c.eliminate(rows[k:k+1], top, i)
		raised := damping * row[i]
		square := row[i] + raised - kernel.Dot(row[:i], row)
		if !(square > raised/2) {
			return false
		}
		row[i] = math.Sqrt(square)
	}
	return true
}

// solveRows are solved for together. The workers share the part of their rows that lies
// left of them, which is nearly all.
const solveRows = 128

func solveParts(workers, rows, columns int) int {
	return team.Parts(workers, 2*perSolvedValue*float64(rows*columns))
}

// forward replaces x by L⁻¹x.
func (c *cholesky) forward(x []float64, workers int) {
	for top := 0; top < len(c.rows); top += solveRows {
		rows := c.rows[top:min(top+solveRows, len(c.rows))]
		parts := solveParts(workers, len(rows), top)
		team.Run(parts, func(part int) {
			from, to := team.Share(part, parts, len(rows))
			for k := from; k < to; k++ {
				x[top+k] -= kernel.Dot(rows[k][:top], x)
			}
		})
		for k, row := range rows {
			i := top + k
			x[i] = (x[i] - kernel.Dot(row[top:i], x[top:])) / row[i]
		}
	}
}

// backward replaces x by L⁻ᵀx, from the element first on. Those need none before them.
func (c *cholesky) backward(x []float64, first, workers int) {
	for end := len(c.rows); end > first; end -= solveRows {
		top := max(end-solveRows, first)
		for i := end - 1; i >= top; i-- {
			x[i] /= c.rows[i][i]
			kernel.Axpy(-x[i], c.rows[i][top:i], x[top:])
		}
		parts := solveParts(workers, end-top, top-first)
		team.Run(parts, func(part int) {
			from, to := team.Share(part, parts, top-first)
			kernel.SubtractRows(x, c.rows[top:end], x[top:end], first+from, first+to)
		})
	}
}

// remove deletes variable k. Dropping its row leaves one entry above the diagonal in
// each later row, which Givens rotations of the columns clear. If y is not nil it is
// L⁻¹b, and its front stays so for b without its k-th element.
func (c *cholesky) remove(k int, y []float64) {
	dropped := c.rows[k]
	c.rows = slices.Delete(c.rows, k, k+1)
	c.rows = append(c.rows, dropped)[:len(c.rows)]
	c.rotations = c.rotations[:0]
	for top := k; top < len(c.rows); top += 4 {
		rows := c.rows[top:min(top+4, len(c.rows))]
		done := 0
		if len(rows) == 4 {
			done = len(c.rotations)
			rotateFour(c.rotations, rows[0][k:], rows[1][k:], rows[2][k:], rows[3][k:])
		}
		for at, row := range rows {
			i := top + at
			rotate(c.rotations[done:], row[k+done:])
			length := math.Sqrt(row[i]*row[i] + row[i+1]*row[i+1])
			c.rotations = append(c.rotations, rotation{row[i] / length, row[i+1] / length})
			row[i] = length
			rows[at] = row[:i+1]
		}
	}
	if y != nil {
		rotate(c.rotations, y[k:])
	}
}

// rotate applies the i-th rotation to x[i] and x[i+1], in turn.
func rotate(rotations []rotation, x []float64) {
	carry := x[0]
	for i, r := range rotations {
		next := x[i+1]
		x[i], carry = r.cos*carry+r.sin*next, r.cos*next-r.sin*carry
	}
	x[len(rotations)] = carry
}

// rotateFour is rotate for four vectors, whose chains of arithmetic then overlap.
func rotateFour(rotations []rotation, a, b, c, d []float64) {
	n := len(rotations)
	a, b, c, d = a[:n+1], b[:n+1], c[:n+1], d[:n+1]
	p, q, s, t := a[0], b[0], c[0], d[0]
	for i, r := range rotations {
		a[i], p = r.cos*p+r.sin*a[i+1], r.cos*a[i+1]-r.sin*p
		b[i], q = r.cos*q+r.sin*b[i+1], r.cos*b[i+1]-r.sin*q
		c[i], s = r.cos*s+r.sin*c[i+1], r.cos*c[i+1]-r.sin*s
		d[i], t = r.cos*t+r.sin*d[i+1], r.cos*d[i+1]-r.sin*t
	}
	a[n], b[n], c[n], d[n] = p, q, s, t
}
