package dass

import (
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/fit"
	"github.com/dass-lasso/dass/dass/internal/validate"
	"github.com/dass-lasso/dass/internal/loss"
)

// A CurveBuilder puts the parts of a cross-validation together. It keeps no coefficients.
type CurveBuilder struct {
	lambdas []float64
	folds   []validate.Score
	// total has what adds up over the parts, and their notes.
	total Result
}

// Tally is another name for [CurveBuilder].
type Tally = CurveBuilder

// AddPoint takes the next point of the path on all rows.
func (t *CurveBuilder) AddPoint(r Result) {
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
func (t *CurveBuilder) AddFold(s FoldScore) {
	if !s.Done {
		return
	}
	t.total.Sweeps, t.total.BytesRead = t.total.Sweeps+s.Sweeps, t.total.BytesRead+s.BytesRead
	if s.Weight > 0 {
		t.folds = append(t.folds, validate.Score(s))
	}
}

// Result returns what CrossValidate would, but for the Path. It asks point for the one
// that is the refit, by its place on the grid.
func (t *CurveBuilder) Result(oneSE bool, point func(i int) (Result, error)) (Result, error) {
	total, l := &t.total, loss.OrDefault(t.total.Model.Loss)
	curve, err := validate.NewCurve(l, t.lambdas, t.folds)
	if err != nil {
		return Result{}, err
	}
	lambda := curve.LambdaMin
	if oneSE {
		lambda = curve.Lambda1SE
	}
	result, err := point(slices.Index(t.lambdas, lambda))
	if err != nil {
		return Result{}, err
	}
	log := fit.Log{Notes: slices.Clone(total.Notes)}
	for _, note := range result.Notes {
		log.Note(note)
	}
	if curve.LambdaMin == t.lambdas[len(t.lambdas)-1] && curve.LambdaMin < result.LambdaMax {
		log.Note(validate.GridTooShort(loss.MeasureOf(l, curve.Measure)))
	}
	if curve.Uncertified > 0 {
		log.Note(fmt.Sprintf("%d of the folds' solves did not reach the tolerance", curve.Uncertified))
	}
	if total.Uncertified > 0 {
		log.Note(fmt.Sprintf("%d of the solves on all rows did not reach the tolerance", total.Uncertified))
	}
	curve.Uncertified += total.Uncertified
	result.Notes, result.Warnings = log.Notes, total.Warnings
	result.Sweeps, result.BytesRead, result.Seconds, result.PeakMemory = total.Sweeps, total.BytesRead, total.Seconds, total.PeakMemory
	result.setCurve((*Curve)(curve))
	return result, nil
}
