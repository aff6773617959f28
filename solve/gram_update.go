package solve

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// This file keeps a gram up to date, by the cheaper of its two ways.

// A gramQuote is the ways to add the movable features that the matrix lacks, and to
// compute it anew, with its size.
type gramQuote struct {
	extend, anew way
	bytes        int64
}

// A way is the cheaper of computing some entries by columns and by rows.
type way struct {
	work   float64
	byRows bool
}

func (g *gram) quote() gramQuote {
	var old, fresh workload
	for j, c := range g.s.columns {
		if !g.wanted(j) {
			continue
		}
		own := workload{1, float64(c.Len()), c.Cost()}
		if c.Dense() && c.Coding == nil {
			own.work = kernel.PerTiledValue * own.values
		}
		if g.slots[j] < 0 {
			fresh = fresh.plus(own)
		} else {
			old = old.plus(own)
		}
	}
	all := old.plus(fresh)
	q := gramQuote{extend: way{work: math.Inf(1)}, anew: g.cheaperWay(all, workload{})}
	if len(g.rows) > 0 {
		q.extend = g.cheaperWay(fresh, old)
	}
	q.bytes = g.bytes(int(min(float64(len(g.rows))+fresh.count, (1+spareSlots)*all.count+1)))
	return q
}

// cheaperWay prices the entries of fresh features, beside old ones.
func (g *gram) cheaperWay(fresh, old workload) way {
	s := g.s
	if fresh.count == 0 {
		return way{}
	}
	curvature := s.rowCost / float64(s.Outputs)
	byColumns := float64(s.layers()) * (fresh.count*(old.work+fresh.work/2) + curvature)
	if byColumns < 2*s.cost { // not worth sampling the rows for
		return way{work: byColumns}
	}
	byRows := g.byRowsCost(fresh, old) + curvature
	return way{min(byRows, byColumns), byRows < byColumns}
}

// rebuild computes the matrix of the movable features, at the present residual.
func (g *gram) rebuild(ctx context.Context, byRows bool) {
	keep := &g.kept
	if g.s.transient {
		keep = nil
	}
	g.hessian = g.s.hessian(keep)
	clear(g.features)
	g.features, g.rows, g.sums = g.features[:0], g.rows[:0], g.sums[:0]
	for j := range g.slots {
		g.slots[j] = -1
	}
	g.extend(ctx, byRows)
}

// extend computes the entries of the movable features that the matrix lacks.
func (g *gram) extend(ctx context.Context, byRows bool) {
	switch first := g.addSlots(); {
	case first == len(g.features):
	case byRows:
		g.extendByRows(ctx, first)
	default:
		g.extendByColumns(ctx, first)
	}
}
