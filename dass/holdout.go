package dass

import (
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
)

// A Holdout is how a point of a path does on the rows of Options.Holdout.
type Holdout struct {
	// Loss is the Measure on so many Rows.
	Measure string
	Loss    float64
	Rows    int
	// LambdaMin is the λ with the Best loss so far, the largest of equals, and SinceBest
	// counts the points after it.
	LambdaMin, Best float64
	SinceBest       int
	// Stopped reports that Options.Patience ends the path here.
	Stopped bool
}

func checkHoldout(holdout []int, rows int) error {
	if holdout != nil && (len(holdout) == 0 || slices.Min(holdout) < 0 || slices.Max(holdout) >= rows) {
		return fmt.Errorf("there must be some rows to hold out, numbered from 0 to %d", rows-1)
	}
	return nil
}

func (o *Options) measure() *loss.Measure { return o.loss().Measure(o.Measure) }

// scorerBytes returns the memory for scoring some of so many rows.
func (o *Options) scorerBytes(rows int) int64 { return (8 + o.measure().RowBytes) * int64(rows) }

// A scorer measures a fit on rows that it has not seen.
type scorer struct {
	score func(loss.Predictions) float64
	// weight is 0 if the rows cannot be scored.
	weight float64
}

// newScorer prepares to score the held rows of a response, which have these weights.
func (o *Options) newScorer(r *response, held []int, weights, training []float64) (s scorer) {
	rows := loss.HeldOut{Data: r.data(), Held: held, Training: training}
	rows.Weights = weights
	s.score, s.weight = o.measure().Prepare(rows)
	return s
}

// A watch follows the held-out loss along a fit's path.
type watch struct {
	scorer
	// last is that of the last point, or nil.
	last *Holdout
}

// startWatch begins to score the fit, if it has rows held out. It goes on from an earlier
// result, unless that is nil.
func (f *fit) startWatch(from *Result) error {
	if f.opt.Holdout == nil {
		return nil
	}
	f.watch = &watch{scorer: f.opt.newScorer(f.target, f.target.held, f.opt.Weights, nil)}
	if from != nil {
		f.watch.last = from.Holdout
	}
	if measure := f.opt.measure(); f.watch.weight == 0 {
		return badTargetf("the %d usable rows of Options.Holdout have no %s; that needs %s among them", len(f.target.held), measure.Title, measure.Needs)
	}
	return nil
}

// scoreHoldout takes the present solution as the path's next point.
func (f *fit) scoreHoldout() {
	measure, last := f.opt.measure(), f.watch.last
	now := Holdout{Measure: measure.Name, Loss: f.watch.score(f.problem.Prediction), Rows: len(f.target.held)}
	if last == nil || measure.Better(now.Loss, last.Best) {
		now.LambdaMin, now.Best = f.problem.Lambda, now.Loss
	} else {
		now.LambdaMin, now.Best, now.SinceBest = last.LambdaMin, last.Best, last.SinceBest+1
	}
	now.Stopped = f.opt.Patience > 0 && now.SinceBest >= f.opt.Patience
	f.watch.last = &now
	if now.LambdaMin == f.grid().last && now.LambdaMin < f.lambdaMax {
		f.log.note(gridTooShort(measure))
	}
}

// holdout returns a copy of the last point's score, or nil.
func (w *watch) holdout() *Holdout {
	if w == nil || w.last == nil {
		return nil
	}
	return new(*w.last)
}

// stopped reports whether patience has run out.
func (w *watch) stopped() bool { return w != nil && w.last != nil && w.last.Stopped }

// gridTooShort is the note for a measure that is best at the end of the grid.
func gridTooShort(m *loss.Measure) string {
	if m.Higher {
		return option.Sprintf("the %s is highest at the smallest λ of the grid; a smaller Options.Ratio, or lower Options.Lambdas, may do better", m.Title)
	}
	return option.Text("the loss is least at the smallest λ of the grid; a smaller Options.Ratio, or lower Options.Lambdas, may do better")
}
