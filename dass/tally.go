package dass

import (
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/internal/loss"
)

// A FoldScore is how one fold's rows are predicted by the path on all the others.
type FoldScore struct {
	// Fold is its number, from 1.
	Fold    int    `json:"fold"`
	Measure string `json:"measure"`
	// Weight is that of its Losses in the curve. It has one for each λ so far, or none if the
	// Weight is 0.
	Weight float64   `json:"weight"`
	Losses []float64 `json:"losses"`
	// Done reports that no more are to come.
	Done bool `json:"done"`
	// Uncertified counts the solves that did not reach the tolerance.
	Uncertified int   `json:"uncertified"`
	Sweeps      int   `json:"sweeps"`
	BytesRead   int64 `json:"bytes_read"`
}

// A Tally puts the parts of a cross-validation together. It keeps no coefficients.
type Tally struct {
	lambdas []float64
	folds   []FoldScore
	// total has what adds up over the parts, and their notes.
	total Result
}

// AddPoint takes the next point of the path on all rows.
func (t *Tally) AddPoint(r Result) {
	total := &t.total
	if t.lambdas == nil { // the first has those about the model and the folds
		total.Notes, total.Warnings, total.Model.Loss = slices.Clone(r.Notes), slices.Clone(r.Warnings), r.Model.Loss
	}
	t.lambdas = append(t.lambdas, r.Lambda)
	total.Sweeps, total.BytesRead, total.Seconds = total.Sweeps+r.Sweeps, total.BytesRead+r.BytesRead, total.Seconds+r.Seconds
	total.PeakMemory = max(total.PeakMemory, r.PeakMemory)
	if r.Status != Converged {
		total.Uncertified++
	}
}

// AddFold takes a fold's score. It ignores one that is not Done.
func (t *Tally) AddFold(s FoldScore) {
	if !s.Done {
		return
	}
	t.total.Sweeps, t.total.BytesRead = t.total.Sweeps+s.Sweeps, t.total.BytesRead+s.BytesRead
	if s.Weight > 0 {
		t.folds = append(t.folds, s)
	}
}

// Result returns what CrossValidate would, but for the Path. It asks point for the one
// that is the refit, by its place on the grid.
func (t *Tally) Result(oneSE bool, point func(i int) (Result, error)) (Result, error) {
	measure, err := t.measure()
	if err != nil {
		return Result{}, err
	}
	slices.SortFunc(t.folds, func(a, b FoldScore) int { return a.Fold - b.Fold })
	curve, total := newCurve(t.lambdas, measure, t.folds), &t.total
	lambda := curve.LambdaMin
	if oneSE {
		lambda = curve.Lambda1SE
	}
	result, err := point(slices.Index(t.lambdas, lambda))
	if err != nil {
		return Result{}, err
	}
	log := fitLog{notes: slices.Clone(total.Notes)}
	for _, note := range result.Notes {
		log.note(note)
	}
	if curve.LambdaMin == t.lambdas[len(t.lambdas)-1] && curve.LambdaMin < result.LambdaMax {
		log.note(gridTooShort(measure))
	}
	if curve.Uncertified > 0 {
		log.note(fmt.Sprintf("%d of the folds' solves did not reach the tolerance", curve.Uncertified))
	}
	if total.Uncertified > 0 {
		log.note(fmt.Sprintf("%d of the solves on all rows did not reach the tolerance", total.Uncertified))
	}
	curve.Uncertified += total.Uncertified
	result.Notes, result.Warnings = log.notes, total.Warnings
	result.Sweeps, result.BytesRead, result.Seconds, result.PeakMemory = total.Sweeps, total.BytesRead, total.Seconds, total.PeakMemory
	result.setCurve(curve)
	return result, nil
}

// measure returns that of the folds, if they and the path belong together.
func (t *Tally) measure() (*loss.Measure, error) {
	if len(t.folds) < 2 || t.lambdas == nil {
		return nil, fmt.Errorf("a curve needs the path and two folds, and there are %d points and %d folds", len(t.lambdas), len(t.folds))
	}
	measure := loss.OrDefault(t.total.Model.Loss).Measure(t.folds[0].Measure)
	for _, f := range t.folds {
		if measure == nil || f.Measure != measure.Name || len(f.Losses) != len(t.lambdas) {
			return nil, fmt.Errorf("fold %d has %d values of the measure %.20q, which do not fit a path of %d points", f.Fold, len(f.Losses), f.Measure, len(t.lambdas))
		}
	}
	return measure, nil
}
