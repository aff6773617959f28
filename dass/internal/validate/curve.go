package validate

import (
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Score is a dass.FoldScore.
type Score struct {
	Fold        int
	Measure     string
	Weight      float64
	Losses      []float64
	Done        bool
	Uncertified int
	Sweeps      int
	BytesRead   int64
}

// A Curve is a dass.Curve.
type Curve struct {
	Lambdas              []float64
	Measure              string
	MeanLoss, StdError   []float64
	FoldLosses           [][]float64
	LambdaMin, Lambda1SE float64
	Folds, Uncertified   int
}

// NewCurve joins the scores of folds that have weight, if they and the path belong together.
func NewCurve(l loss.Loss, lambdas []float64, folds []Score) (*Curve, error) {
	if len(folds) < 2 || lambdas == nil {
		return nil, fmt.Errorf("a curve needs the path and two folds, and there are %d points and %d folds", len(lambdas), len(folds))
	}
	measure := loss.MeasureOf(l, folds[0].Measure)
	for _, f := range folds {
		if measure == nil || f.Measure != measure.Name || len(f.Losses) != len(lambdas) {
			return nil, fmt.Errorf("fold %d has %d values of the measure %.20q, which do not fit a path of %d points", f.Fold, len(f.Losses), f.Measure, len(lambdas))
		}
	}
	slices.SortFunc(folds, func(a, b Score) int { return a.Fold - b.Fold })
	return joinScores(lambdas, measure, folds), nil
}

func joinScores(lambdas []float64, measure *loss.Measure, folds []Score) *Curve {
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
