package loss

import (
	"errors"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// poisson is μ − y − y·ln(μ/y) with μ = eᶻ, which is half the deviance.
type poisson struct {
	common
	logY []float64 // once it is bound
}

func (poisson) Name() string               { return "poisson" }
func (poisson) Form() Form                 { return Form{} }
func (poisson) Geometry() Geometry         { return Geometry{Most: math.Inf(1)} }
func (poisson) Link(z []float64) []float64 { return []float64{math.Exp(z[0])} }
func (poisson) Separation() string         { return "sets apart rows that can be fitted perfectly" }
func (poisson) Magnitude(d Data) float64   { return d.Total() / d.TotalWeight() }

func (c poisson) RowBytes(outputs int, weighted bool) int64 {
	return c.common.RowBytes(outputs, weighted) + 8 // logY
}

func (poisson) Measures() []Measure {
	return []Measure{deviance.byRow(poissonDeviance), mse.byRow(ofMean(squaredError)), mae.byRow(ofMean(absoluteError))}
}

func (poisson) Prepare(t Target) (Response, error) {
	r, err := t.numbers(checkCount)
	if err == nil && t.Intercept && r.Total() == 0 {
		err = errors.New("every count is 0 in the rows that are fitted, so the intercept has no best value")
	}
	return r, err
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

func poissonDeviance(y, z []float64) float64 {
	logMean := min(z[0], mostLogMean)
	value, _ := poissonRow(y[0], math.Exp(logMean), logMean-logCount(y[0]))
	return 2 * value
}

// ofMean applies a score to the mean, in place of its logarithm.
func ofMean(score rowScore) rowScore {
	return func(y, z []float64) float64 { return score(y, []float64{math.Exp(min(z[0], mostLogMean))}) }
}

// BestShift is ln(Σωy / Σωeᶻ).
func (poisson) BestShift(d Data, at Point) float64 {
	e, least := at.E, math.Inf(1)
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

func (c poisson) Bind(d Data) Calculus {
	c.logY = make([]float64, d.Rows)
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

func (c poisson) Residual(d Data, at Point) float64 {
	e, r := at.E, at.R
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
func (poisson) Slack(d Data, at Point, _, t float64) (sum float64) {
	r := at.R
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

func (poisson) Curvature(d Data, at Point, _ int, buf *[]float64) []float64 {
	*buf = kernel.Resize(*buf, d.Rows)
	setMeans(*buf, &d, at.R, 0)
	return *buf
}

// setMeans sets h to ωμ = ωy − r for the rows from top on, or to a floor where that cancels.
func setMeans(h []float64, d *Data, r []float64, top int) {
	for i := range h {
		observed := d.weight(top+i) * d.Y[top+i]
		h[i] = max(observed-r[top+i], leastCurvature*observed)
	}
}

func (poisson) Along(d Data, at Point, u, v []float64) [3]float64 {
	return alongRows(d, u, v, func(h []float64, top int) { setMeans(h, &d, at.R, top) })
}
