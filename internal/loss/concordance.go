package loss

import (
	"cmp"
	"math"
	"slices"
)

// Both measures are the weighted share of pairs of rows that the predictions put in the right
// order, with half for a tie (Harrell et al., Evaluating the yield of medical tests, 1982).
// A pair is an event, Y = 1, and a row that outlasts it. Without times, that is any row
// with Y = 0, which gives the area under the ROC curve.
var (
	auc    = Measure{Name: "auc", Title: "AUC", Higher: true, Prepare: prepareConcordance, Needs: "both classes", RowBytes: concordanceBytes}
	cIndex = Measure{Name: "c-index", Title: "C-index", Higher: true, Prepare: prepareConcordance, Needs: "an event that another row outlasts", RowBytes: concordanceBytes}
)

// concordanceBytes are a row's number, its prediction twice, and its node of a fenwick.
const concordanceBytes = 32

// samePrediction is the distance within which two predictions tie, as a share of their size or
// of 1. Equal rows get predictions a few roundings apart, since a vector kernel fuses its
// products and the loop over its last rows may not. No odds or risks differ by so little.
const samePrediction = 1e-12

func prepareConcordance(h HeldOut) (score func(Predictions) float64, weight float64) {
	rows := slices.SortedFunc(slices.Values(h.Held), h.longestFirst)
	z, sorted, outlasting := make([]float64, len(rows)), make([]float64, len(rows)), make(fenwick, len(rows))
	count := func(predict Predictions) (ordered, pairs float64) {
		for at, i := range rows {
			z[at] = predict(i, 0)
		}
		copy(sorted, z)
		slices.Sort(sorted)
		clear(outlasting)
		rank := func(prediction float64) int {
			first, _ := slices.BinarySearch(sorted, prediction)
			return first
		}
		added := 0
		for at, i := range rows {
			if h.Y[i] == 0 {
				continue
			}
			for ; h.longestFirst(rows[added], i) < 0; added++ {
				outlasting.add(rank(z[added]), h.weight(rows[added]))
			}
			margin := samePrediction * max(1, math.Abs(z[at]))
			lower, lowerOrTied := outlasting.below(rank(z[at]-margin)), outlasting.below(rank(z[at]+margin))
			ordered += h.weight(i) * (lower + lowerOrTied) / 2
			pairs += h.weight(i) * outlasting.below(len(rows))
		}
		return ordered, pairs
	}
	if _, pairs := count(func(int, int) float64 { return 0 }); pairs == 0 {
		return nil, 0
	}
	return func(predict Predictions) float64 {
		ordered, pairs := count(predict)
		return ordered / pairs
	}, h.totalWeight()
}

// longestFirst orders two rows. One that is censored outlasts an event at the same time.
func (h *HeldOut) longestFirst(a, b int) int {
	if h.Times != nil && h.Times[a] != h.Times[b] {
		return cmp.Compare(h.Times[b], h.Times[a])
	}
	return cmp.Compare(h.Y[a], h.Y[b])
}

// A fenwick is Fenwick's tree. It sums weights by rank, in a logarithmic time for each call.
type fenwick []float64

func (t fenwick) add(rank int, weight float64) {
	for ; rank < len(t); rank |= rank + 1 {
		t[rank] += weight
	}
}

// below returns the weight of the ranks under this one.
func (t fenwick) below(rank int) (sum float64) {
	for ; rank > 0; rank &= rank - 1 {
		sum += t[rank-1]
	}
	return sum
}
