package report

import (
	"fmt"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/loss"
)

// A curve is a measure of held-out rows along λ, thinned. It is that of a
// cross-validation, or of a path with a holdout.
type curve struct {
	measure string
	higher  bool // is better
	mean    series
	// best is lambda_min, and chosen the measure of the fit that the page describes.
	best, chosen float64

	// These are a cross-validation's. The band from low to high is ± one standard error.
	folds              int
	low, high          series
	oneSE, chosenError float64
	refitOnly          bool // the file has no path

	// holdout is the score of a path's last point, or nil.
	holdout *dass.Holdout
}

// newCurve returns an empty curve of the measure, of this name, that scored r.
func newCurve(r *dass.Result, name string) *curve {
	measure := loss.MeasureOf(loss.OrDefault(r.Model.Loss), name)
	return &curve{measure: render.MeasureTitle(r), higher: measure != nil && measure.Higher}
}

// foldCurve returns the curve of a cv result, or nil if that has no points.
func foldCurve(r *journal.Saved) *curve {
	full := r.Curve
	n := min(len(full.Lambdas), len(full.MeanLoss), len(full.StdError))
	if n == 0 {
		return nil
	}
	c := newCurve(&r.Result, full.Measure)
	c.best, c.oneSE, c.folds = full.LambdaMin, full.Lambda1SE, full.Folds
	c.refitOnly = r.Points() == 0
	for i, lambda := range full.Lambdas[:n] {
		at, mean, spread := slot(i, n), full.MeanLoss[i], full.StdError[i]
		c.mean.set(at, lambda, mean)
		c.low.set(at, lambda, mean-spread)
		c.high.set(at, lambda, mean+spread)
		if lambda >= r.Lambda {
			c.chosen, c.chosenError = mean, spread
		}
	}
	return c
}

// followHoldout puts the score of a path's next point in a slot of the curve.
func (d *detail) followHoldout(at int, r *dass.Result) {
	if d.curve == nil {
		d.curve = newCurve(r, r.Holdout.Measure)
	}
	c := d.curve
	c.holdout, c.best, c.chosen = r.Holdout, r.Holdout.LambdaMin, r.Holdout.Best
	// Files that were joined may have had points without a score before this one.
	c.mean.set(min(at, len(c.mean.values)), r.Lambda, r.Holdout.Loss)
}

func (d *detail) curveChart() *chart {
	held := d.curve
	if held == nil {
		return nil
	}
	y := valueScale(0, held.mean.values, held.low.values, held.high.values)
	c := newChart("", "", "λ", lambdaScale(held.mean.lambdas), y)
	c.Class = "wide"
	if held.holdout == nil {
		c.Title, c.Caption = "Cross-validation", held.foldCaption()
		c.band(held.low, held.high)
	} else {
		c.Title, c.Caption = "Holdout", held.holdoutCaption()
	}
	c.plot(held.mean, "c0", "")
	held.markChoices(c)
	return c
}

func (c *curve) bestText() string {
	if c.higher {
		return "It is highest at lambda_min " + number(c.best)
	}
	return "It is lowest at lambda_min " + number(c.best)
}

func (c *curve) foldCaption() string {
	oneSE := "and within one error of that at lambda_1se " + number(c.oneSE)
	if c.oneSE == c.best {
		oneSE = "which is also lambda_1se"
	}
	caption := fmt.Sprintf("The %s over %d folds, ± one standard error. %s, %s.", c.measure, c.folds, c.bestText(), oneSE)
	if c.refitOnly {
		caption += " The file has only the refit; run cv again to see the coefficient paths."
	}
	return caption
}

func (c *curve) holdoutCaption() string {
	caption := fmt.Sprintf("The %s on %s. %s.", c.measure, render.Plural(c.holdout.Rows, "held-out row"), c.bestText())
	if c.holdout.Stopped {
		caption += " The path stopped after " + render.Plural(c.holdout.SinceBest, "value") + " with no gain."
	}
	return caption
}

// markChoices marks lambda_min and lambda_1se on a chart along λ. The latter is never
// to the right of the former, so labels that point away from each other cannot meet.
func (c *curve) markChoices(on *chart) {
	on.xRuleAbove(c.best, "min", "")
	if c.holdout == nil {
		on.xRuleAbove(c.oneSE, "1se", "before")
	}
}

// choiceName says how λ was chosen.
func (c *curve) choiceName(lambda float64) string {
	switch {
	case c.holdout != nil:
		return "Best λ"
	case lambda == c.best:
		return "Refit at lambda_min"
	case lambda == c.oneSE:
		return "Refit at lambda_1se"
	}
	return "Refit at λ"
}

func (c *curve) tile() tile {
	t := tile{Name: capitalised(c.measure), Value: number(c.chosen), Remark: "held out, ± " + number(c.chosenError)}
	if c.holdout != nil {
		t.Remark = render.Plural(c.holdout.Rows, "held-out row")
	}
	return t
}
