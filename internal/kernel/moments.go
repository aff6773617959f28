package kernel

import "math"

// Moments returns the weighted mean of a column with these rows and values,
// and its weighted norm about that mean or, unless centred, about zero. A nil
// index is dense, nil weights are ones, and total is the sum of all weights.
//
// A column that is constant up to rounding has a centred norm of exactly 0.
func Moments(index []uint32, values, weights []float64, total float64, centred bool) (mean, norm float64) {
	weight := func(k int) float64 {
		if len(index) > 0 {
			k = int(index[k])
		}
		return weights[k]
	}
	var held, squares float64
	if weights == nil {
		held, mean, squares = float64(len(values)), Sum(values), Dot(values, values)
	} else {
		for k, v := range values {
			w := weight(k)
			held, mean, squares = held+w, mean+w*v, squares+w*v*v
		}
	}
	mean /= total
	if !centred {
		return mean, math.Sqrt(squares)
	}
	if spread := squares - total*mean*mean; spread > 1e-3*squares {
		return mean, math.Sqrt(spread)
	}
	// The mean dominates, so the difference above has lost its digits.
	var spread, drift float64
	if absent := total - held; absent > 1e-12*total {
		spread, drift = absent*mean*mean, -absent*mean
	}
	for k, v := range values {
		w := 1.0
		if weights != nil {
			w = weight(k)
		}
		spread, drift = spread+w*(v-mean)*(v-mean), drift+w*(v-mean)
	}
	mean += drift / total
	if spread -= drift * drift / total; spread <= 1e-28*squares {
		return mean, 0
	}
	return mean, math.Sqrt(spread)
}
