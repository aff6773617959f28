package dass

import (
	"math"
	"reflect"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A Curve is the outcome of cross-validation, computed as cv.glmnet does.
type Curve struct {
	Lambdas []float64 `json:"lambdas"`
	// MeanLoss is the held-out mean squared error, or deviance, at each λ.
	MeanLoss []float64 `json:"mean_loss"`
	StdError []float64 `json:"std_error"`
	// LambdaMin has the least MeanLoss, and Lambda1SE is the largest λ within one
	// standard error of that.
	LambdaMin float64 `json:"lambda_min"`
	Lambda1SE float64 `json:"lambda_1se"`
	Folds     int     `json:"folds"`
	// Uncertified counts the folds' solves that did not reach the tolerance.
	Uncertified int `json:"uncertified"`
}

func newCurve(g grid, folds []fold) *Curve {
	c := &Curve{Lambdas: make([]float64, g.points), MeanLoss: make([]float64, g.points), StdError: make([]float64, g.points), Folds: len(folds)}
	for i := range c.Lambdas {
		c.Lambdas[i] = g.at(i)
	}
	var total float64
	for _, f := range folds {
		total, c.Uncertified = total+f.weight, c.Uncertified+f.uncertified
	}
	for _, f := range folds {
		kernel.Axpy(f.weight/total, f.loss, c.MeanLoss)
	}
	for i, mean := range c.MeanLoss {
		var spread float64
		for _, f := range folds {
			spread = math.Hypot(spread, math.Sqrt(f.weight/total)*(f.loss[i]-mean))
		}
		c.StdError[i] = spread / math.Sqrt(float64(len(folds)-1))
	}
	best := slices.Index(c.MeanLoss, slices.Min(c.MeanLoss))
	within := slices.IndexFunc(c.MeanLoss, func(loss float64) bool { return loss <= c.MeanLoss[best]+c.StdError[best] })
	c.LambdaMin, c.Lambda1SE = c.Lambdas[best], c.Lambdas[within]
	return c
}

// setCurve gives the result a curve, or none, and makes its own fields agree.
func (r *Result) setCurve(c *Curve) {
	r.Curve, r.agreed = c, Curve{}
	if c != nil {
		r.agreed = *c
	}
	c = &r.agreed
	r.Lambdas, r.MeanLoss, r.StdError = c.Lambdas, c.MeanLoss, c.StdError
	r.LambdaMin, r.Lambda1SE, r.Folds, r.Uncertified = c.LambdaMin, c.Lambda1SE, c.Folds, c.Uncertified
}

// currentCurve returns r.Curve with whatever a caller has changed through the
// result's own fields, or nil if there is neither.
func (r *Result) currentCurve() *Curve {
	own := Curve{r.Lambdas, r.MeanLoss, r.StdError, r.LambdaMin, r.Lambda1SE, r.Folds, r.Uncertified}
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
