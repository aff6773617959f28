package validate

import (
	"github.com/dass-lasso/dass/dass/internal/fit"
	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
)

// ScorerBytes returns the memory for scoring some of so many rows.
func ScorerBytes(m *loss.Measure, rows int) int64 { return (8 + m.RowBytes) * int64(rows) }

// A scorer measures a fit on rows that it has not seen.
type scorer struct {
	score func(loss.Predictions) float64
	// weight is 0 if the rows cannot be scored.
	weight float64
}

// newScorer prepares to score the held rows of a response, which have these weights.
func newScorer(m *loss.Measure, r *response.Response, held []int, weights, training []float64) (s scorer) {
	rows := loss.HeldOut{Data: *r.Data(), Held: held, Training: training}
	rows.Weights = weights
	s.score, s.weight = m.Prepare(rows)
	return s
}

// A Holdout follows the score of a target's held rows along its path.
type Holdout struct {
	Measure *loss.Measure
	// Weights are those of all rows, and Patience is that of dass.Options.
	Weights  []float64
	Patience int

	scorer
	fit *fit.Fit
	// last is the score of the last point, or nil.
	last *fit.Holdout
}

// Follow returns the Holdout of one fit. It goes on from an earlier solution, unless that is nil.
func (h Holdout) Follow(f *fit.Fit, from *fit.Solution) (*Holdout, error) {
	held := f.Target.Held
	h.fit, h.scorer = f, newScorer(h.Measure, f.Target, held, h.Weights, nil)
	if from != nil {
		h.last = from.Holdout
	}
	if h.weight == 0 {
		return nil, response.Faultf("the %d usable rows of Options.Holdout have no %s; that needs %s among them", len(held), h.Measure.Title, h.Measure.Needs)
	}
	return &h, nil
}

// Score sets the Holdout of the fit's present solution. A checkpoint gets that of the last point.
func (h *Holdout) Score(s *fit.Solution) {
	if h == nil {
		return
	}
	if s.Status != fit.Unfinished {
		h.last = h.next(s.Lambda)
		if grid := h.fit.Grid; h.last.LambdaMin == grid.Last && grid.Last < grid.Max {
			s.Note(GridTooShort(h.Measure))
		}
	}
	s.Holdout = h.last
}

func (h *Holdout) next(lambda float64) *fit.Holdout {
	now := fit.Holdout{Measure: h.Measure.Name, Loss: h.score(h.fit.Prediction), Rows: len(h.fit.Target.Held)}
	if last := h.last; last == nil || h.Measure.Better(now.Loss, last.Best) {
		now.LambdaMin, now.Best = lambda, now.Loss
	} else {
		now.LambdaMin, now.Best, now.SinceBest = last.LambdaMin, last.Best, last.SinceBest+1
	}
	now.Stopped = h.Patience > 0 && now.SinceBest >= h.Patience
	return &now
}

// Stopped reports whether patience has run out. A nil Holdout never stops a path.
func (h *Holdout) Stopped() bool { return h != nil && h.last != nil && h.last.Stopped }

// GridTooShort is the note for a measure that is best at the end of the grid.
func GridTooShort(m *loss.Measure) string {
	if m.Higher {
		return option.Sprintf("the %s is highest at the smallest λ of the grid; a smaller Options.Ratio, or lower Options.Lambdas, may do better", m.Title)
	}
	return option.Text("the loss is least at the smallest λ of the grid; a smaller Options.Ratio, or lower Options.Lambdas, may do better")
}
