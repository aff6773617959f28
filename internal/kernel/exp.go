package kernel

import "math"

// leastExponent is where ExpNegative stops falling. That is far below any rounding
// error, and keeps later products out of the slow subnormal numbers.
const leastExponent = -500

// expConstants serve eˣ = 2ᵏ·eʳ, with |r| ≤ ½ ln 2.
var expConstants = func() []float64 {
	const (
		rounder = 0x1.8p52 + 1023 // adding it leaves a biased exponent in the low bits
		ln2High = 0x1.62e42fp-1   // short enough for k times it to be exact
		degree  = 13              // the next term of Taylor's series is below 2⁻⁵⁷
	)
	constants := []float64{leastExponent, math.Log2E, rounder, ln2High, math.Ln2 - ln2High}
	for power := degree; power >= 0; power-- {
		constants = append(constants, 1/math.Gamma(float64(power+1)))
	}
	return constants
}()

// ExpNegative sets dst[i] = exp(−|x[i]|), to within two units in the last place.
func ExpNegative(dst, x []float64) {
	dst = dst[:len(x)]
	h := head(len(x), 16)
	if h > 0 {
		expNegative(&dst[0], &x[0], h, &expConstants[0])
	}
	for i := h; i < len(x); i++ {
		dst[i] = math.Exp(max(-math.Abs(x[i]), leastExponent))
	}
}

// logConstants serve ln(1 + x) = 2(s + s³/3 + s⁵/5 + …), with s = x/(2 + x) ≤ ⅓.
var logConstants = func() []float64 {
	const (
		floor = 1e-100 // added to s before squaring, to avoid subnormal numbers
		terms = 17     // the next is below 2⁻⁵⁸
	)
	constants := []float64{floor}
	for k := terms - 1; k >= 0; k-- {
		constants = append(constants, 2/float64(2*k+1))
	}
	return constants
}()

// Log1pUnit sets dst[i] = ln(1 + x[i]), for x[i] between 0 and 1.
func Log1pUnit(dst, x []float64) {
	dst = dst[:len(x)]
	h := head(len(x), 16)
	if h > 0 {
		log1pUnit(&dst[0], &x[0], h, &logConstants[0])
	}
	for i := h; i < len(x); i++ {
		dst[i] = math.Log1p(x[i])
	}
}

// Logistic sets losses and r to each row's logistic loss and residual, for y in {0, 1}
// and the logit −e. With m = ±e, signed so that it is positive for the wrong class, the
// loss is max(m, 0) + ln(1 + e^−|m|).
func Logistic(losses, r, y, e []float64) {
	losses, r, y = losses[:len(e)], r[:len(e)], y[:len(e)]
	small := r
	ExpNegative(small, e)
	Log1pUnit(losses, small)
	h := head(len(e), 4)
	if h > 0 {
		logisticRows(&y[0], &e[0], &small[0], &losses[0], &r[0], h, 1)
	}
	for i := h; i < len(e); i++ {
		sign, odds := 2*y[i]-1, small[i]
		if misfit := sign * e[i]; misfit > 0 {
			losses[i], odds = losses[i]+misfit, 1
		}
		r[i] = sign * odds / (1 + small[i])
	}
}

// tinyWeight stands in for a weight of 0 as a divisor.
const tinyWeight = 1e-300

// Bernoulli sets h[i] = ω·(p(1 − p) + floor), given the residuals |r[i]| = ω·p.
func Bernoulli(h, r, weights []float64, floor float64) {
	h, weights = h[:len(r)], weights[:len(r)]
	end := head(len(r), 4)
	if end > 0 {
		bernoulli(&h[0], &r[0], &weights[0], end, floor, tinyWeight)
	}
	for i := end; i < len(r); i++ {
		size := math.Abs(r[i])
		h[i] = size - size*(size/(weights[i]+tinyWeight)) + floor*weights[i]
	}
}
