package stream

import (
	"math"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
)

// Costs are rough nanoseconds of one core with the store in the page cache.
// They only choose between ways to the same answer, so their ratios matter and
// their errors cost time alone.
const (
	perCachedByte = 0.04 // fetching from memory
	perGather     = 0.4  // the product of a sparse value with one vector
	perDense      = 0.05 // the product of a dense value with one vector
	perFeature    = 1.0  // clearing and scaling a sum
	perColumn     = 1200 // making a Column, and a feature of it
	perProduct    = 50   // starting an exact product
	// An exact product, in float64, costs this many of a sweep's.
	exactDense, exactSparse = 3, 2
	// worthAWorker is the work that repays starting a goroutine and waiting for it.
	worthAWorker = 100e3
)

// readCost returns the cost of bringing so many scattered features to the processor.
func (s *Streamer) readCost(features int) float64 {
	if s.cache.used.Load() == 0 {
		return s.source.ReadCost(features)
	}
	decoded := float64(s.info.Decoded)
	if each := s.source.ColumnBytes(); each > 0 {
		return perCachedByte * min(float64(features)*float64(each), decoded)
	}
	touched := 1 - math.Exp(-float64(features)/float64(s.info.Chunks))
	return touched * (perCachedByte * decoded)
}

// SweepCost returns the cost of a sweep of the columns with this many vectors,
// to one of as many Clients as shared the last.
//
// Deprecated: It serves only dass's own packages. Its figures are rough; time the work
// instead.
func (s *Streamer) SweepCost(vectors int) float64 {
	each := perGather * float64(s.info.Nonzeros)
	if s.info.Dense {
		each = perDense * float64(s.info.Rows) * float64(s.info.Features)
	}
	return s.readCost(dict.All)/float64(max(1, s.lastBatch.Load())) + each*float64(vectors)
}

func (s *Streamer) rowsCost(v *colstore.Column) float64 {
	if v.Dense() || !s.index.usable() {
		return math.Inf(1)
	}
	cost := perFeature * float64(s.info.Features)
	for _, i := range v.Index {
		cost += float64(s.index.rowCost[i])
	}
	return cost
}

// GatherCost returns the cost of gathering n scattered features, in the units
// of Thin: about nanoseconds.
//
// Deprecated: It serves only dass's own packages. Its figures are rough; time the work
// instead.
func (s *Streamer) GatherCost(n int) float64 {
	return s.readCost(n) + float64(n)*(perColumn+s.ProductCost())
}

// ProductCost returns the cost of one exact product with an average feature.
//
// Deprecated: It serves only dass's own packages. Its figures are rough; time the work
// instead.
func (s *Streamer) ProductCost() float64 {
	if s.info.Dense {
		return perProduct + exactDense*perDense*float64(s.info.Rows)
	}
	return perProduct + exactSparse*perGather*float64(s.info.Nonzeros)/float64(s.info.Features)
}
