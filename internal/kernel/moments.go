package kernel

import "math"

// keptDigits is the least share of the sum of squares that must be left, once the
// mean's part is subtracted, for the difference to keep 13 of its 16 digits.
const keptDigits = 1e-3

// Moments returns the weighted mean of a column with these rows and values,
// and its weighted norm about that mean or, unless centred, about zero. A nil
// index is dense, nil weights are ones, and total is the sum of all weights.
//
// The centred norm is 0 only if the column is exactly constant over the rows that
// have weight. It is accurate however large the mean.
func Moments(index []uint32, values, weights []float64, total float64, centred bool) (mean, norm float64) {
	var sum, squares float64
	if weights == nil {
		sum, squares = Sum(values), Dot(values, values)
	} else if len(index) == 0 {
		var sums [3]float64
		AddWeightedDots(&sums, weights[:len(values)], values, values)
		sum, squares = Dot(values, weights), sums[0]
	} else {
		sum, squares = weightedSums(index, values, weights)
	}
	if mean, norm, accurate := MomentsOfSums(sum, squares, total, centred); accurate {
		return mean, norm
	}
	return momentsFarFromZero(index, values, weights, total)
}

// MomentsOfSums is Moments from a column's Sums, if those have enough digits.
func MomentsOfSums(sum, squares, total float64, centred bool) (mean, norm float64, accurate bool) {
	mean = sum / total
	if !centred {
		return mean, math.Sqrt(squares), true
	}
	spread := squares - total*mean*mean
	return mean, math.Sqrt(spread), spread > keptDigits*squares
}

func weightedSums[T Number](index []uint32, values []T, weights []float64) (sum, squares float64) {
	if weights == nil {
		for _, v := range values {
			sum, squares = sum+float64(v), squares+float64(v)*float64(v)
		}
		return sum, squares
	}
	if len(index) == 0 {
		weights = weights[:len(values)]
		for i, v := range values {
			weighted := weights[i] * float64(v)
			sum, squares = sum+weighted, squares+weighted*float64(v)
		}
	}
	for k, i := range index {
		v := float64(values[k])
		weighted := weights[i] * v
		sum, squares = sum+weighted, squares+weighted*v
	}
	return sum, squares
}

// momentsFarFromZero works on differences from the value with the most weight,
// which are exact for the values near it.
func momentsFarFromZero(index []uint32, values, weights []float64, total float64) (mean, norm float64) {
	column := Column{Index: index}
	weight := func(k int) float64 {
		if weights == nil {
			return 1
		}
		return weights[column.Row(k)]
	}
	var origin, heaviest float64
	for k, v := range values {
		if weight(k) > heaviest {
			origin, heaviest = v, weight(k)
		}
	}
	absent := absentWeight(index, len(values), weights, total)
	drift := -absent * origin
	for k, v := range values {
		drift += weight(k) * (v - origin)
	}
	drift /= total
	spread := absent * (origin + drift) * (origin + drift)
	for k, v := range values {
		deviation := (v - origin) - drift
		spread += weight(k) * deviation * deviation
	}
	return origin + drift, math.Sqrt(spread)
}

// absentWeight returns the weight of the rows at which a column holds no value. It
// adds them up, since a difference of two large sums could hide a light row.
func absentWeight(index []uint32, held int, weights []float64, total float64) (sum float64) {
	if weights == nil {
		return total - float64(held)
	}
	if len(index) == 0 {
		return Sum(weights[held:])
	}
	from := 0
	for _, i := range index {
		sum += Sum(weights[from:i])
		from = int(i) + 1
	}
	return sum + Sum(weights[from:])
}
