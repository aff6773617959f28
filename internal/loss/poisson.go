package loss

import (
	"errors"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// poisson is μ − y − y·ln(μ/y) with μ = eᶻ, which is half the deviance.
var poisson = Loss{
	Name: "poisson", Bind: bindPoisson, RowBytes: 8, CheckValue: checkCount, CheckFit: checkSomeCount,
	Smoothness: math.Inf(1), BestShift: poissonShift, Mean: math.Exp,
	Measures: []Measure{deviance.byRow(poissonDeviance), mse.byRow(ofMean(squaredError)), mae.byRow(ofMean(absoluteError))},
}

// mostLogMean is the z above which the loss counts as infinite. That is beyond the logarithm
// of any response, and its mean can still be squared.
const mostLogMean = 300

func checkCount(y float64) error {
	if y < 0 {
		return errors.New("a count must not be negative")
	}
	return nil
}

func checkSomeCount(d Data, intercept bool) error {
	if intercept && d.Total() == 0 {
		return errors.New("every count is 0 in the rows that are fitted, so the intercept has no best value")
	}
	return nil
}

func poissonDeviance(y, z []float64) float64 {
	logMean := min(z[0], mostLogMean)
	value, _ := poissonRow(y[0], math.Exp(logMean), logMean-logCount(y[0]))
	return 2 * value
}

// ofMean applies a score to the mean, in place of its logarithm.
func ofMean(score rowScore) rowScore {
	return func(y, z []float64) float64 { return score(y, []float64{math.Exp(min(z[0], mostLogMean))}) }
}

// poissonShift is ln(Σωy / Σωeᶻ).
func poissonShift(d Data, e []float64) float64 {
	least := math.Inf(1)
	for i, v := range e {
		if v < least && d.weight(i) > 0 {
			least = v
		}
	}
	var sum float64
	var powers [batch]float64
	for top := 0; top < d.Rows; top += batch {
		end := min(top+batch, d.Rows)
		for i, v := range e[top:end] {
			powers[i] = least - v
		}
		kernel.ExpNegative(powers[:], powers[:end-top])
		sum += kernel.Dot(d.weights(top, end), powers[:])
	}
	return least + math.Log(d.Total()/sum)
}

type poissonCalculus struct {
	logY []float64
}

func bindPoisson(d Data) Calculus {
	c := poissonCalculus{make([]float64, d.Rows)}
	for i, y := range d.Y {
		c.logY[i] = logCount(y)
	}
	return c
}

// logCount is ln y, for use where y multiplies it.
func logCount(y float64) float64 { return math.Log(max(y, math.SmallestNonzeroFloat64)) }

// Below nearCount, eᵘ − 1 − u is taken from its series, of which seriesTerms leave
// less than a rounding error. Above, the subtraction costs at most 6 bits.
const nearCount, seriesTerms = 0.25, 12

// seriesFactors are 1/2!, 1/3! and so on.
var seriesFactors = func() (factors [seriesTerms]float64) {
	for k := range factors {
		factors[k] = 1 / math.Gamma(float64(k+3))
	}
	return factors
}()

// poissonRow returns a row's loss and residual, given its mean and u = ln(mean/y).
func poissonRow(y, mean, u float64) (value, residual float64) {
	if math.Abs(u) >= nearCount {
		return mean - y - y*u, y - mean
	}
	for k := seriesTerms - 1; k >= 0; k-- {
		value = value*u + seriesFactors[k]
	}
	value *= y * u * u
	return value, -y*u - value
}

func (c poissonCalculus) Residual(d Data, e, r []float64) float64 {
	var value kernel.ExactSum
	var losses [batch]float64
	overflows := false
	for top := d.From; top < d.To; top += batch {
		end := min(top+batch, d.To)
		kernel.ExpNegative(r[top:end], e[top:end])
		for i := top; i < end; i++ {
			z, mean := -e[i], r[i]
			if z > 0 {
				mean = 1 / mean
			}
			if !(z <= mostLogMean) {
				z, mean, overflows = mostLogMean, math.Exp(mostLogMean), overflows || d.weight(i) > 0
			}
			losses[i-top], r[i] = poissonRow(d.Y[i], mean, z-c.logY[i])
		}
		value.Add(kernel.Dot(d.weights(top, end), losses[:]))
		kernel.Mul(r[top:end], d.weights(top, end))
	}
	if overflows {
		return math.Inf(1)
	}
	return value.Value()
}

// meanRounding bounds the error of a mean that is taken from the residual, as a share of y.
const meanRounding = 0x1p-50

// Slack is Σω·μ·φ(s), with φ(s) = (1 + s)·ln(1 + s) − s and s = (1 − t)(y − μ)/μ.
func (poissonCalculus) Slack(d Data, r []float64, _, t float64) (sum float64) {
	for i := d.From; i < d.To; i++ {
		if r[i] == 0 {
			continue
		}
		mean := d.weight(i)*d.Y[i]*(1-meanRounding) - r[i] // a smaller mean only adds slack
		if !(mean > 0) {
			return math.Inf(1)
		}
		sum += entropyTerm(mean, max((1-t)*r[i]/mean, -1))
	}
	return sum
}

// entropyTerm is mean·φ(s), or a little more.
func entropyTerm(mean, s float64) float64 {
	if math.Abs(s) < nearOne { // its bound by the second derivative is tight
		return mean * s * s / (2 * min(1, 1+s))
	}
	return mean * ((1+s)*math.Log(max(1+s, tiny)) - s)
}

func (poissonCalculus) Curvature(d Data, r []float64, _, _ int, h []float64) []float64 {
	setMeans(h[d.From:d.To], &d, r, d.From)
	return h
}

// setMeans sets h to ωμ = ωy − r for the rows from top on, or to a floor where that cancels.
func setMeans(h []float64, d *Data, r []float64, top int) {
	for i := range h {
		observed := d.weight(top+i) * d.Y[top+i]
		h[i] = max(observed-r[top+i], leastCurvature*observed)
	}
}

func (poissonCalculus) Along(d Data, r, u, v []float64) (sums [3]float64) {
	var h [batch]float64
	for top := d.From; top < d.To; top += batch {
		means := h[:min(batch, d.To-top)]
		setMeans(means, &d, r, top)
		kernel.AddWeightedDots(&sums, means, u[top:], v[top:])
	}
	return sums
}
