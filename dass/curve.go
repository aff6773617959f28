package dass

import (
	"math"
	"reflect"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Curve is the outcome of cross-validation, computed as cv.glmnet does.
type Curve struct {
	Lambdas []float64 `json:"lambdas"`
	// MeanLoss is the Measure at each λ, as a weighted mean of the FoldLosses.
	Measure    string      `json:"measure,omitempty"`
	MeanLoss   []float64   `json:"mean_loss"`
	StdError   []float64   `json:"std_error"`
	FoldLosses [][]float64 `json:"fold_losses,omitempty"`
	// LambdaMin has the best MeanLoss, which for auc and c-index is the highest. Lambda1SE is
	// the largest λ within one standard error of that.
	LambdaMin float64 `json:"lambda_min"`
	Lambda1SE float64 `json:"lambda_1se"`
	Folds     int     `json:"folds"`
	// Uncertified counts the solves that did not reach the tolerance.
	Uncertified int `json:"uncertified"`
}

// newCurve joins the scores of folds that have weight.
func newCurve(lambdas []float64, measure *loss.Measure, folds []FoldScore) *Curve {
	c := &Curve{Lambdas: lambdas, Measure: measure.Name, MeanLoss: make([]float64, len(lambdas)), StdError: make([]float64, len(lambdas)), Folds: len(folds)}
	var total float64
	for _, f := range folds {
		total, c.Uncertified, c.FoldLosses = total+f.Weight, c.Uncertified+f.Uncertified, append(c.FoldLosses, f.Losses)
	}
	for _, f := range folds {
		kernel.Axpy(f.Weight/total, f.Losses, c.MeanLoss)
	}
	best := 0
	for i := range lambdas {
		var spread float64
		for _, f := range folds {
			spread = math.Hypot(spread, math.Sqrt(f.Weight/total)*(f.Losses[i]-c.MeanLoss[i]))
		}
		c.StdError[i] = spread / math.Sqrt(float64(len(folds)-1))
		if measure.Better(c.MeanLoss[i], c.MeanLoss[best]) {
			best = i
		}
	}
	within := slices.IndexFunc(c.MeanLoss, func(mean float64) bool { return math.Abs(mean-c.MeanLoss[best]) <= c.StdError[best] })
	c.LambdaMin, c.Lambda1SE = lambdas[best], lambdas[max(within, 0)]
	return c
}

// setCurve gives the result a curve, or none, and makes its own fields agree.
func (r *Result) setCurve(c *Curve) {
	r.Curve, r.agreed = c, Curve{}
	if c != nil {
		r.agreed = *c
		r.agreed.Measure, r.agreed.FoldLosses = "", nil // which the result does not repeat
	}
	c = &r.agreed
	r.Lambdas, r.MeanLoss, r.StdError = c.Lambdas, c.MeanLoss, c.StdError
	r.LambdaMin, r.Lambda1SE, r.Folds, r.Uncertified = c.LambdaMin, c.Lambda1SE, c.Folds, c.Uncertified
}

// currentCurve returns r.Curve with whatever a caller has changed through the
// result's own fields, or nil if there is neither.
func (r *Result) currentCurve() *Curve {
	own := Curve{
		Lambdas: r.Lambdas, MeanLoss: r.MeanLoss, StdError: r.StdError,
		LambdaMin: r.LambdaMin, Lambda1SE: r.Lambda1SE, Folds: r.Folds, Uncertified: r.Uncertified,
	}
	if reflect.DeepEqual(own, r.agreed) {
		return r.Curve
	}
	var c Curve
	if r.Curve != nil {
		c = *r.Curve
	}
	adoptList(&c.Lambdas, own.Lambdas, r.agreed.Lambdas)
	adoptList(&c.MeanLoss, own.MeanLoss, r.agreed.MeanLoss)
	adoptList(&c.StdError, own.StdError, r.agreed.StdError)
	adoptValue(&c.LambdaMin, own.LambdaMin, r.agreed.LambdaMin)
	adoptValue(&c.Lambda1SE, own.Lambda1SE, r.agreed.Lambda1SE)
	adoptValue(&c.Folds, own.Folds, r.agreed.Folds)
	adoptValue(&c.Uncertified, own.Uncertified, r.agreed.Uncertified)
	return &c
}

func adoptValue[T comparable](field *T, now, before T) {
	if now != before {
		*field = now
	}
}

func adoptList(field *[]float64, now, before []float64) {
	if !slices.Equal(now, before) {
		*field = now
	}
}
