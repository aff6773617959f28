package solve

import (
	"cmp"
	"iter"
	"math"
	"sync/atomic"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/team"
)

// A prediction is the loss at some coefficients: the predictions, the residual, and the
// products and curvatures that follow from them.
type prediction struct {
	passes
	loss.Point
	loss.Geometry
	calculus loss.Calculus
	// coupled is the calculus if that compares a row's outputs, and otherwise nil.
	coupled loss.CoupledOutputs
	// rowsCoupled reports that it compares rows, and idleIntercept that no intercept changes it.
	rowsCoupled, idleIntercept bool
	// all yields every feature that may have a coefficient.
	all iter.Seq[*Feature]

	stamp uint64    // changes with R
	sums  []float64 // of each output's R, with an intercept
	value float64   // of the loss
	null  float64   // that with only an intercept
	// scale is that of a residual, and rootWeight √Σω, the norm of a feature of ones.
	scale, rootWeight float64
	// unit is the mean curvature if that grows with the response, and otherwise 1.
	unit float64

	// These are scratch. The images are over rows and outputs, and h over rows. The probes
	// count against Memory, and are zero between uses.
	image, previousImage, h []float64
	probes                  [][]float64
}

func newPrediction(m *Model, l loss.Loss, all iter.Seq[*Feature]) *prediction {
	d := m.data()
	p := &prediction{Geometry: l.Geometry(), calculus: l.Bind(d), all: all, sums: make([]float64, m.Outputs), unit: 1}
	p.passes = passes{Model: m, rowCost: p.calculus.Cost() * float64(len(m.Y))}
	p.Point, p.rootWeight = p.calculus.NewPoint(d), math.Sqrt(d.TotalWeight())
	p.coupled, _ = p.calculus.(loss.CoupledOutputs)
	_, p.rowsCoupled = p.calculus.(loss.CoupledRows)
	p.idleIntercept = m.Intercept && !loss.Takes(l, loss.Intercept)
	return p
}

// setScale sets the scale and the unit. Where the curvature grows with the response, so
// does the residual's rounding error, however good the fit.
func (p *prediction) setScale(magnitude float64) {
	p.unit = cmp.Or(magnitude, 1)
	p.scale = math.Sqrt(p.value)*math.Sqrt(p.unit) + magnitude*p.rootWeight
}

// typicalCurvature is the bound on the loss's curvature, or its mean if it has none.
func (p *prediction) typicalCurvature() float64 { return min(p.Most, p.unit) }

// makeImages allocates them, on their first use.
func (p *prediction) makeImages() {
	if p.image == nil {
		p.image, p.previousImage = make([]float64, len(p.Y)), make([]float64, len(p.Y))
	}
}

// vectorBytes returns the memory of the vectors that count against Memory.
func (p *prediction) vectorBytes() int64 {
	return 8 * int64(len(p.partials)*len(p.Y)+len(p.probes)*p.Rows)
}

// predict recomputes the residual from the coefficients.
func (p *prediction) predict() {
	clear(p.E[copy(p.E, p.calculus.Origin(p.data())):])
	for k := 0; p.Offset != nil && k < p.Outputs; k++ {
		kernel.Axpy(-1, p.Offset, p.output(p.E, k))
	}
	for f := range p.all {
		p.selected.add(f, f.Coef)
	}
	kernel.Scale(-1, p.selected.numbers)
	p.addSelected(p.E)
	p.settle()
}

// stamps tells residuals apart, those of different Problems too.
var stamps atomic.Uint64

// settle computes all that follows from the predictions.
func (p *prediction) settle() {
	p.stamp = stamps.Add(1)
	p.value = p.sumOverRows(func(d loss.Data) [3]float64 { return [3]float64{p.calculus.Residual(d, p.Point)} })[0]
	for k := 0; p.Intercept && k < p.Outputs; k++ {
		p.sums[k] = kernel.Sum(p.output(p.R, k))
	}
}

// correlateFeature sets a feature's Corr.
func (p *prediction) correlateFeature(f *Feature) {
	for k := range f.Corr {
		f.Corr[k] = f.Dot(p.output(p.R, k)) - f.Mean*p.sums[k]
	}
}

// correlateBlocks sets the Corr of those that lack it, on all Workers.
func (p *prediction) correlateBlocks(blocks []*Block) {
	due := func(yield func(*Feature) bool) {
		for _, b := range blocks {
			for j := 0; j < len(b.Features) && b.stamp != p.stamp; j++ {
				if f := &b.Features[j]; !f.screened && !yield(f) {
					return
				}
			}
		}
	}
	s := &p.selected
	for f := range due {
		s.columns = append(s.columns, &f.Column)
	}
	s.numbers = kernel.Resize(s.numbers, len(s.columns)*p.Outputs)
	p.products(s.columns, p.outputs(p.R), s.numbers)
	products := s.numbers
	for f := range due {
		for k := range f.Corr {
			f.Corr[k] = products[k] - f.Mean*p.sums[k]
		}
		products = products[p.Outputs:]
	}
	s.reset()
}

// along returns uᵀHu, uᵀHv and vᵀHv for the loss's Hessian H.
func (p *prediction) along(u, v []float64) [3]float64 {
	return p.sumOverRows(func(d loss.Data) [3]float64 { return p.calculus.Along(d, p.Point, u, v) })
}

// slack returns the loss's part of the gap, for the residual times scale.
func (p *prediction) slack(scale float64) float64 {
	sum := p.sumOverRows(func(d loss.Data) [3]float64 { return [3]float64{p.calculus.Slack(d, p.Point, p.value, scale)} })[0]
	return max(0, min(sum, p.calculus.SlackBound(p.value, scale))) // the second cannot overflow
}

// sumOverRows has the workers compute up to three sums over a share of the rows each.
func (p *prediction) sumOverRows(sum func(loss.Data) [3]float64) [3]float64 {
	if p.rowsCoupled {
		return sum(p.data())
	}
	parts := team.Parts(p.Workers, p.rowCost)
	sums := make([][3]float64, parts)
	team.Run(parts, func(part int) {
		d := p.data()
		d.From, d.To = team.Share(part, parts, p.Rows)
		sums[part] = sum(d)
	})
	for _, other := range sums[1:] {
		kernel.Axpy(1, other[:], sums[0][:])
	}
	return sums[0]
}

// curvature returns each row's, in one output. It is nil for ones, and valid until the next call.
func (p *prediction) curvature(k int) []float64 {
	return p.calculus.Curvature(p.data(), p.Point, k, &p.h)
}

// A hessian gives the loss's second derivative in outputs k and l at some point, as
// curvature does.
type hessian func(k, l int) []float64

// hessian returns that at the present point. It lasts until the predictions move, or for
// as long as *keep does, unless that is nil.
func (p *prediction) hessian(keep *[]float64) hessian {
	if p.coupled == nil {
		h := p.calculus.Curvature(p.data(), p.Point, 0, cmp.Or(keep, &p.h))
		return func(int, int) []float64 { return h }
	}
	r := p.R
	if keep != nil {
		*keep = append((*keep)[:0], r...)
		r = *keep
	}
	return func(k, l int) []float64 {
		p.h = kernel.Resize(p.h, p.Rows)
		return p.coupled.Mixed(p.data(), r, k, l, p.h)
	}
}

// layers returns the number of distinct pairs of outputs in a hessian.
func (p *prediction) layers() int {
	if p.coupled != nil {
		return p.Outputs * (p.Outputs + 1) / 2
	}
	return 1
}
