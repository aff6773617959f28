package validate

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/dass-lasso/dass/dass/internal/batch"
	"github.com/dass-lasso/dass/dass/internal/fit"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Share is some of the parts of a cross-validation, which run side by side so that they share
// sweeps. Part 0 is the path on all rows, and part k the k-th fold.
type Share struct {
	*Split
	// It has the parts From ≤ k < To.
	From, To int
	// Point and Score get the outcome of each solve, one at a time.
	Point func(*response.Response, fit.Solution) error
	Score func(Score) error
	// Path and Scores, by fold, are how far the parts have got.
	Path   fit.Position
	Scores map[int]Score

	grid fit.Grid
	// mu guards the two functions, the Scores, and the count of solves.
	mu     sync.Mutex
	solved int64
}

const (
	// perCurvePoint is a point's three numbers, their 60 bytes of JSON, and the
	// copies made in writing them. perFoldPoint is the same for a fold's one number.
	perCurvePoint, perFoldPoint = 400, 100
	// perFold is a fold apart from its losses, in a list that grows and as JSON.
	perFold = 512
)

// Work returns what a cross-validation needs, apart from its targets.
func Work(measure *loss.Measure, rows, outputs, folds, points, workers int) plan.Work {
	assignment, responses := 16*int64(rows), 16*int64(rows)*int64(outputs)
	losses := int64(folds) * (perFold + perFoldPoint*int64(points))
	return plan.Work{
		Outputs: outputs, Runs: min(folds+1, max(plan.MostRuns, workers)), OwnWeights: true,
		Held: assignment + responses + losses + perCurvePoint*int64(points), PerRun: ScorerBytes(measure, rows),
	}
}

// Run does what is left of the share.
func (v *Share) Run(ctx context.Context, opt fit.Options) error {
	if v.From < 0 || v.From > v.To || v.To > v.count+1 {
		return fmt.Errorf("the share has the parts from %d to before %d, and there are %d", v.From, v.To, v.count+1)
	}
	v.solved = int64(v.Path.Solved)
	for _, s := range v.Scores {
		v.solved += int64(len(s.Losses))
	}
	opt.Demand.Runs = min(opt.Demand.Runs, len(v.remaining(opt.Points)))
	if opt.Demand.Runs == 0 {
		return nil
	}
	return fit.Run(ctx, opt, false, func(j *fit.Job) error { return v.runRemaining(ctx, j) })
}

// remaining returns the parts that are not done.
func (v *Share) remaining(points int) (parts []int) {
	for k := v.From; k < v.To; k++ {
		if k == 0 && v.Path.Solved < points || k > 0 && !v.Scores[k].Done {
			parts = append(parts, k)
		}
	}
	return parts
}

func (v *Share) runRemaining(ctx context.Context, j *fit.Job) error {
	read, err := v.findGrid(ctx, j)
	if err != nil {
		return err
	}
	parts := v.remaining(j.Points)
	next := func(i int) (batch.Task[*fit.Runner, struct{}], error) {
		return func(ctx context.Context, r *fit.Runner, _ func(struct{}) error) error {
			if parts[i] == 0 {
				return v.followPath(ctx, r)
			}
			return v.followFold(ctx, r, parts[i])
		}, nil
	}
	_, err = fit.RunTasks(ctx, j, read, batch.Batch[*fit.Runner, struct{}]{Count: len(parts), Next: next})
	return err
}

// findGrid starts a fit on all rows for its λmax.
func (v *Share) findGrid(ctx context.Context, j *fit.Job) (fit.Reading, error) {
	r := fit.NewRunner(j)
	defer r.Close()
	if err := r.Measure(ctx, v.whole.Weights); err != nil {
		return fit.Reading{}, err
	}
	f, err := fit.Start(ctx, r, v.whole, nil)
	if err != nil {
		return fit.Reading{}, err
	}
	v.grid = f.Grid
	return r.TakeReading(), nil
}

// followPath solves the path on all rows.
func (v *Share) followPath(ctx context.Context, r *fit.Runner) error {
	own := *v.whole
	own.Core = new(*own.Core) // a solver may write to it, while the folds read the original
	f, err := fit.Start(ctx, r, &own, v.Path.Last)
	if err != nil {
		return err
	}
	for _, warning := range v.warnings {
		f.Warn(warning)
	}
	for ; v.Path.Solved < v.grid.Points; v.Path.Solved++ {
		point, err := f.SolveAt(ctx, v.grid.At(v.Path.Solved), nil)
		if err != nil {
			return err
		}
		if r.MayRestart() {
			v.Path.Last = point.StartingPoint()
		}
		if err := v.report(r, func() error { return v.Point(&own, point) }); err != nil {
			return err
		}
	}
	return nil
}

// report hands over the outcome of one solve.
func (v *Share) report(r *fit.Runner, hand func() error) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.solved++
	total := int64(v.To-v.From) * int64(v.grid.Points)
	r.Progress("cross-validating", min(v.solved, total), total)
	return hand()
}

// followFold solves the path without a fold, and scores it on that fold.
func (v *Share) followFold(ctx context.Context, r *fit.Runner, fold int) error {
	v.mu.Lock()
	s := v.Scores[fold]
	v.mu.Unlock()
	s.Fold, s.Measure = fold, v.measure.Name
	record := func() error {
		v.Scores[fold] = s
		own := s
		own.Losses = slices.Clip(s.Losses)
		return v.Score(own)
	}
	held, training := v.rows(fold)
	if s.Done = !v.canScore(held, training); s.Done {
		return v.report(r, record)
	}
	target, err := v.whole.Reweighted(training)
	if err != nil {
		return fmt.Errorf("without fold %d: %w", fold, err)
	}
	f, err := fit.Start(ctx, r, target, nil)
	if err != nil {
		return err
	}
	scorer := newScorer(v.measure, target, held, v.whole.Weights, training)
	shrink := kernel.Sum(training) / v.whole.Data().TotalWeight()
	s.Weight = scorer.weight
	for !s.Done {
		point, err := f.Reach(ctx, shrink*v.grid.At(min(len(s.Losses), v.grid.Points-1)), nil)
		if err != nil {
			return err
		}
		if point.Status != fit.Converged {
			s.Uncertified++
		}
		s.Losses = append(s.Losses, scorer.score(f.Prediction))
		s.Done, s.Sweeps, s.BytesRead = len(s.Losses) >= v.grid.Points, s.Sweeps+point.Sweeps, s.BytesRead+point.BytesRead
		if err := v.report(r, record); err != nil {
			return err
		}
	}
	return nil
}
