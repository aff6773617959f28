package dass

import (
	"reflect"
	"slices"
)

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
