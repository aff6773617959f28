package solve

import (
	"context"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A gram is the Hessian over some features as a matrix, BᵀHB. It is kept from
// step to step, and only new features' entries are computed.
//
// Outputs share one matrix, unless the loss couples them. Then feature j and
// output k are at j·outputs + k, as in a vector of coefficients.
type gram struct {
	place   map[*Feature]int
	width   int // rows for each feature
	order   int
	entries []float64
	spare   []float64 // the previous entries; free for other use
}

func (g *gram) holds(f *Feature) bool {
	_, ok := g.place[f]
	return ok
}

// isFor reports whether the matrix is that of these features, in this order.
func (g *gram) isFor(features []*Feature) bool {
	for j, f := range features {
		if at, ok := g.place[f]; !ok || at != j {
			return false
		}
	}
	return len(features) == len(g.place)
}

func (g *gram) row(a int) []float64 { return g.entries[a*g.order : (a+1)*g.order] }

func gramWidth(m *Model) int {
	if m.Loss == Multinomial {
		return m.Outputs
	}
	return 1
}

// work returns about how many multiplications a product with the feature takes,
// with those of dense ones, which are vectorised, counted as cheaper.
func work(f *Feature) float64 {
	if f.Dense() {
		return 8 + float64(f.Len())/6
	}
	return 8 + float64(f.Len())
}

// cost returns the work of adding the features that the matrix lacks.
func (g *gram) cost(features []*Feature, width int) float64 {
	var all, fresh float64
	for _, f := range features {
		if all += work(f); !g.holds(f) {
			fresh++
		}
	}
	return all * fresh * (1 - fresh/float64(2*len(features))) * float64(width*(width+1)) / 2
}

// update makes the matrix that of these features: anew by rows, or by adding
// what it lacks.
func (g *gram) update(ctx context.Context, q *hessian, features []*Feature, byRows bool) {
	if g.isFor(features) {
		return
	}
	width := gramWidth(q.p.Model)
	old, before := *g, make([]int, len(features))
	g.width, g.order, g.place = width, width*len(features), make(map[*Feature]int, len(features))
	if size := g.order * g.order; cap(old.spare) < size {
		old.spare, g.spare = nil, nil // so that it can be collected first
		// Room to grow into, as far as the budget allows.
		old.spare = make([]float64, max(size, min(size+size/2, int(q.p.Memory/matrixCopies/8))))
	}
	g.entries, g.spare = old.spare[:g.order*g.order], old.entries
	for j, f := range features {
		if g.place[f], before[j] = j, -1; old.holds(f) {
			before[j] = old.place[f]
		}
	}
	if byRows {
		g.fillByRows(ctx, q, features)
	} else {
		g.extend(ctx, q, features, &old, before)
	}
	if ctx.Err() != nil {
		g.place = nil
	}
}

// extend copies the entries of features that were in the old matrix, at the
// places before, and computes the others.
func (g *gram) extend(ctx context.Context, q *hessian, features []*Feature, old *gram, before []int) {
	width := g.width
	sources := make([]int32, g.order) // a new feature's entries take any value for now
	for a := range sources {
		sources[a] = int32(max(before[a/width], 0)*width + a%width)
	}
	for a, from := range sources {
		if before[a/width] >= 0 {
			source, row := old.row(int(from)), g.row(a)[:len(sources)]
			for b, at := range sources {
				row[b] = source[at]
			}
		}
	}
	unit := kernel.Zeroed[float64](nil, width)
	for j, f := range features {
		for k := 0; before[j] < 0 && k < width && ctx.Err() == nil; k++ {
			unit[k] = 1
			q.add(f, unit)
			unit[k] = 0
			for i, other := range features {
				for l := 0; l <= k && (i <= j || before[i] >= 0); l++ {
					// Each row's curvature is symmetric, so this fills four places.
					v := q.dot(other, l)
					g.set(j*width+k, i*width+l, v)
					g.set(j*width+l, i*width+k, v)
				}
			}
			q.forget(f)
		}
	}
}

func (g *gram) set(a, b int, v float64) { g.entries[a*g.order+b], g.entries[b*g.order+a] = v, v }

// matrixCopies counts the matrices alive at once: entries and spare.
const matrixCopies = 2
