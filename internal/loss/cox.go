package loss

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
)

// cox is half the deviance of the partial likelihood, with Breslow's ties:
//
//	Σ_g D_g·ln(S_g/D_g) − Σ_i ω_i·y_i·z_i
//
// The g-th of the times that have events has D_g of them, by weight. S_g is Σωeᶻ over its
// risk set, the rows that last at least as long.
type cox struct{ common }

func (cox) Name() string             { return "cox" }
func (cox) Form() Form               { return Form{Timed: true} }
func (cox) Geometry() Geometry       { return Geometry{Most: math.Inf(1)} }
func (cox) Measures() []Measure      { return []Measure{coxDeviance(), cIndex} }
func (cox) Magnitude(d Data) float64 { return poisson{}.Magnitude(d) }
func (cox) Separation() string       { return poisson{}.Separation() }

// Takes has no intercept, since none would change the loss.
func (cox) Takes() []Option { return []Option{Offset, Time} }

func (c cox) RowBytes(outputs int, weighted bool) int64 {
	return c.common.RowBytes(outputs, weighted) + coxBytes
}

func (cox) Prepare(t Target) (Response, error) {
	if len(t.Times) != t.Rows {
		return Response{}, option.Errorf("it has %d times, and Options.Loss=cox needs one for each of the %d rows", len(t.Times), t.Rows)
	}
	if i := slices.IndexFunc(t.Times, func(time float64) bool { return !(time >= 0) || math.IsInf(time, 1) }); i >= 0 {
		return Response{}, fmt.Errorf("time %d is %v, and must be finite and not negative", i+1, t.Times[i])
	}
	r, err := t.numbers(checkEvent)
	if err == nil && r.Total() == 0 {
		err = errors.New("none of the rows that are fitted has an event, which leaves nothing to fit")
	}
	return r, err
}

// coxBytes are a row's period, and five numbers for a period of its own.
const coxBytes = 4 + 5*8

func checkEvent(y float64) error {
	if y != 0 && y != 1 {
		return errors.New("an event must be 1, and censoring 0; if they are 2 and 1, subtract 1")
	}
	return nil
}

// A period runs from one time with events to the next. A row is in the risk sets of all
// periods up to its own, so sums over risk sets are running sums over periods.
type coxCalculus struct {
	common
	// periodOf is −1 for a row that is in no risk set, or has no weight.
	periodOf []int32
	events   []float64 // D
	sums     [][3]float64
}

func (*coxCalculus) CouplesRows() {}

func (cox) Bind(d Data) Calculus {
	var times []float64
	for i, time := range d.Times {
		if d.Y[i] > 0 && d.weight(i) > 0 {
			times = append(times, time)
		}
	}
	slices.Sort(times)
	times = slices.Compact(times)
	c := &coxCalculus{periodOf: make([]int32, d.Rows), events: make([]float64, len(times)), sums: make([][3]float64, len(times))}
	for i, time := range d.Times {
		g, exact := slices.BinarySearch(times, time)
		if !exact {
			g--
		}
		if g < 0 || d.weight(i) == 0 {
			c.periodOf[i] = -1
			continue
		}
		c.periodOf[i] = int32(g)
		c.events[g] += d.weight(i) * d.Y[i]
	}
	return c
}

// What Residual keeps for each period. Exponentials are taken relative to the largest z of
// a risk set, so none overflows, and none that matters vanishes.
const (
	largest = iota // that z
	atRisk         // S, divided by e to the largest
	hazard         // the sum of D/S up to this period, times the same
)

// Residual is ω(y − eᶻ·hazard), the martingale residual.
func (c *coxCalculus) Residual(d Data, at Point) float64 {
	e, r := at.E, at.R
	c.findLargest(e)
	var value kernel.ExactSum
	for i, g := range c.periodOf {
		r[i] = 0
		if g >= 0 {
			r[i] = c.sums[g][largest] + e[i]
			value.Add(d.weight(i) * d.Y[i] * r[i])
		}
	}
	kernel.ExpNegative(r, r)
	for i, g := range c.periodOf {
		if g >= 0 {
			r[i] *= d.weight(i)
			c.sums[g][atRisk] += r[i]
		}
	}
	for g := len(c.sums) - 2; g >= 0; g-- {
		c.sums[g][atRisk] += c.sums[g+1][atRisk] * c.fall(g)
	}
	for g, events := range c.events {
		own := &c.sums[g]
		own[hazard] = events / own[atRisk]
		value.Add(-events * math.Log(own[hazard]))
		if g > 0 {
			own[hazard] += c.sums[g-1][hazard] * c.fall(g-1)
		}
	}
	for i, g := range c.periodOf {
		if g < 0 {
			r[i] = 0
		} else {
			r[i] = d.weight(i)*d.Y[i] - r[i]*c.sums[g][hazard]
		}
	}
	return max(value.Value(), 0)
}

// findLargest starts the periods' sums anew.
func (c *coxCalculus) findLargest(e []float64) {
	for g := range c.sums {
		c.sums[g] = [3]float64{largest: math.Inf(-1)}
	}
	for i, g := range c.periodOf {
		if g >= 0 {
			c.sums[g][largest] = max(c.sums[g][largest], -e[i])
		}
	}
	for g := len(c.sums) - 2; g >= 0; g-- {
		c.sums[g][largest] = max(c.sums[g][largest], c.sums[g+1][largest])
	}
}

// fall returns the factor by which e to the largest falls from period g to the next.
func (c *coxCalculus) fall(g int) float64 {
	if by := c.sums[g+1][largest] - c.sums[g][largest]; by != 0 {
		return math.Exp(by)
	}
	return 1
}

// shareRounding is far above the error of a risk set's weight as Slack finds it, in units of
// the events in that set.
const shareRounding = 0x1p-30

// Slack is only bounded, since the conjugate has no closed form. The residual times t comes
// from mixing each risk set's fitted shares with those of its events. So the slack is at most
// Σ D_g·KL(mixed‖fitted), whose terms are a Poisson loss's with the means D_g·p_g. It finds
// those as Along does. All that are no less than their row's events add up to at most D_g·φ(t − 1).
func (c *coxCalculus) Slack(d Data, at Point, value, t float64) float64 {
	r := at.R
	clear(c.sums)
	for i, g := range c.periodOf {
		if g >= 0 {
			c.sums[g][atRisk] += d.weight(i)*d.Y[i] - r[i]
		}
	}
	var later, events float64
	for g, own := range slices.Backward(c.events) {
		total := max(c.sums[g][atRisk]+later, own)
		later, events = total-own, events+own
		c.sums[g][atRisk] = total + shareRounding*events // a smaller share only adds slack
	}
	sum := entropyTerm(events, t-1)
	for i, g := range c.periodOf {
		if g < 0 || d.Y[i] == 0 {
			continue
		}
		mean := (d.weight(i)*(1-meanRounding) - r[i]) * c.events[g] / c.sums[g][atRisk]
		if !(mean > 0) {
			return c.SlackBound(value, t)
		}
		sum += entropyTerm(mean, (1-t)*max(d.weight(i)/mean-1, 0))
	}
	return sum
}

// The Hessian is diag(ωμ) − Σ_g D_g·p_g·p_gᵀ, where ωμ = ωy − r and p_g has each row's share
// of S_g. Curvature is the first part.
func (*coxCalculus) Curvature(d Data, at Point, _ int, buf *[]float64) []float64 {
	return poisson{}.Curvature(d, at, 0, buf)
}

// Along finds the shares from r alone. Within a period they are in proportion to ωμ, and on
// that scale the later periods together weigh −Σr over their rows.
func (c *coxCalculus) Along(d Data, at Point, u, v []float64) [3]float64 {
	r := at.R
	clear(c.sums)
	for i, g := range c.periodOf {
		if g >= 0 {
			mean, own := d.weight(i)*d.Y[i]-r[i], &c.sums[g]
			own[0], own[1], own[2] = own[0]+mean, own[1]+mean*u[i], own[2]+mean*v[i]
		}
	}
	sums := poisson{}.Along(d, at, u, v)
	kernel.Scale(1+leastCurvature, sums[:]) // so that rounding leaves them positive
	var later, meanU, meanV float64
	for g, own := range slices.Backward(c.sums) {
		events := c.events[g]
		total := max(own[0]+later, events)
		meanU, meanV = (own[1]+later*meanU)/total, (own[2]+later*meanV)/total
		sums[0], sums[1], sums[2] = sums[0]-events*meanU*meanU, sums[1]-events*meanU*meanV, sums[2]-events*meanV*meanV
		later = total - events
	}
	return sums
}

// coxDeviance is what the held rows add to the deviance of the training rows, for each of
// their events (Verweij and van Houwelingen, Cross-validation in survival analysis, 1993).
// A few rows would make poor risk sets by themselves.
func coxDeviance() Measure {
	m := deviance
	m.Needs, m.RowBytes = "an event", 2*coxBytes+4*8
	m.Prepare = func(h HeldOut) (func(Predictions) float64, float64) {
		training, both := h.Data, h.Data
		training.Weights = make([]float64, h.Rows)
		copy(training.Weights, h.Training)
		both.Weights = slices.Clone(training.Weights)
		var events float64
		for _, i := range h.Held {
			both.Weights[i] = h.weight(i)
			events += h.weight(i) * h.Y[i]
		}
		without, with := cox{}.Bind(training), cox{}.Bind(both)
		at := with.NewPoint(both)
		return func(predict Predictions) float64 {
			for i := range at.E {
				at.E[i] = -predict(i, 0)
			}
			return 2 * (with.Residual(both, at) - without.Residual(training, at)) / events
		}, events
	}
	return m
}
