package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/dass"
)

const (
	mostPaths   = 60 // lines in a chart of coefficient paths
	mostWeights = 12 // rows in a table of coefficients
	mostOutputs = 10 // of one coefficient
	mostNotes   = 6
)

// A ranking keeps the items of highest score, best first, and the earlier of equals.
type ranking[T any] []ranked[T]

type ranked[T any] struct {
	score float64
	item  T
}

// offer builds the item only if it is among the best limit.
func (r *ranking[T]) offer(limit int, score float64, item func() T) {
	at := len(*r)
	for at > 0 && (*r)[at-1].score < score {
		at--
	}
	if at < limit {
		*r = slices.Insert((*r)[:min(len(*r), limit-1)], at, ranked[T]{score, item()})
	}
}

// A weight is what is kept of a coefficient.
type weight struct {
	name    string
	value   float64
	outputs []float64 // the first few, if there are several
	target  string
}

// height is a coefficient's value, or the norm of its values.
func height(c dass.Coefficient) (h float64) {
	if len(c.Values) == 1 {
		return c.Values[0]
	}
	for _, v := range c.Values {
		h = math.Hypot(h, v)
	}
	return h
}

func newWeight(c dass.Coefficient) weight {
	w := weight{name: cmp.Or(clean(c.Name), "feature "+strconv.Itoa(c.Feature+1)), value: height(c)}
	if len(c.Values) > 1 {
		w.outputs = firstOutputs(c.Values)
	}
	return w
}

func firstOutputs[T any](all []T) []T { return slices.Clone(all[:min(len(all), mostOutputs)]) }

// work is what adds up over results, and over their fits.
type work struct {
	points, steps, sweeps int
	bytes                 int64
	seconds               float64
	// uncertified counts fits, and foldsUncertified the other solves behind a curve.
	uncertified, foldsUncertified int
	// folded reports a cross-validation, and scored that or a holdout.
	folded, scored bool
	// The rest are maxima.
	gap, tolerance float64
	survivors      int
	peak, budget   int64
	notes          []string
}

// addResult counts what a result cost. For cv that includes the path and the folds.
func (w *work) addResult(r *dass.Result) {
	w.sweeps, w.bytes, w.seconds = w.sweeps+r.Sweeps, w.bytes+r.BytesRead, w.seconds+r.Seconds
	if r.PeakMemory >= w.peak { // shards may have had different budgets
		w.peak, w.budget = r.PeakMemory, r.MemoryBudget
	}
	if r.Curve != nil {
		w.folded = true
		w.foldsUncertified += r.Curve.Uncertified
	}
	w.scored = w.scored || r.Curve != nil || r.Holdout != nil
	for _, note := range r.Notes {
		note = clean(note)
		if len(w.notes) < mostNotes && !slices.Contains(w.notes, note) {
			w.notes = append(w.notes, note)
		}
	}
}

// addFit counts a fit of the result that was added last.
func (w *work) addFit(fit *dass.Result, ofCurve bool) {
	w.points, w.steps = w.points+1, w.steps+len(fit.Steps)
	w.gap, w.tolerance = max(w.gap, fit.RelativeGap), max(w.tolerance, fit.Model.Tolerance)
	if fit.Status != dass.Converged {
		w.uncertified++
		if ofCurve && w.foldsUncertified > 0 { // a curve counts those of its path too
			w.foldsUncertified--
		}
	}
	for _, step := range fit.Steps {
		w.survivors = max(w.survivors, step.Survivors)
	}
}

func (w *work) certified() bool { return w.uncertified == 0 && w.foldsUncertified == 0 }

// A target sums up one target's results.
type target struct {
	work
	place  int
	label  string
	status dass.Status // the last that is not Converged, if any
	reason string      // of a failure
	// These describe the fit that predict would use: cv's refit, a holdout's best,
	// or else the last that has a solution.
	lambda, lambdaMax, objective float64
	nonzeros                     int
	intercept                    []float64
	largest                      ranking[weight]
	// leaders are the features that grow largest anywhere on the path.
	leaders ranking[int]
}

func newTarget(place int, r *dass.Result) *target {
	t := &target{place: place, label: "Target " + strconv.Itoa(r.Target+1), status: dass.Converged}
	if r.TargetName != "" {
		t.label += " · " + clean(r.TargetName)
	}
	return t
}

func (t *target) addResult(r *dass.Result) {
	t.work.addResult(r)
	if r.Status == dass.Failed || r.Holdout != nil && r.Holdout.SinceBest > 0 {
		return
	}
	t.lambda, t.lambdaMax, t.objective = r.Lambda, r.LambdaMax, r.Objective
	t.nonzeros, t.intercept, t.largest = len(r.Coefficients), firstOutputs(r.Intercept), t.largest[:0]
	for _, c := range r.Coefficients {
		t.largest.offer(mostWeights, math.Abs(height(c)), func() weight { return newWeight(c) })
	}
}

func (t *target) addFit(fit *dass.Result, ofCurve bool) {
	t.work.addFit(fit, ofCurve)
	if fit.Status != dass.Converged {
		t.status, t.reason = dass.Status(clean(string(fit.Status))), clean(fit.Error)
	}
	for _, c := range fit.Coefficients {
		size := math.Abs(height(c))
		if at := slices.IndexFunc(t.leaders, func(l ranked[int]) bool { return l.item == c.Feature }); at >= 0 {
			size = max(size, t.leaders[at].score)
			t.leaders = slices.Delete(t.leaders, at, at+1)
		}
		t.leaders.offer(mostPaths, size, func() int { return c.Feature })
	}
}
