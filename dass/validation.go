package dass

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/batch"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A validation runs the parts of a cross-validation side by side, so that they share sweeps.
type validation struct {
	opt    Options
	store  *colstore.Store
	work   plan.Work
	target *Target
	whole  *response
	// ids has each row's fold, of count, and warnings what is doubtful about them.
	ids      []int
	count    int
	warnings []string
	grid     grid

	// mu guards the share's functions, and how far the parts have got. A leaner job goes on
	// from there.
	mu     sync.Mutex
	share  Share
	path   position
	scores map[int]FoldScore
	solved int64
}

func (v *validation) run(ctx context.Context, share Share) error {
	if share.From < 0 || share.From > share.To || share.To > v.count+1 {
		return fmt.Errorf("the share has the parts from %d to before %d, and there are %d", share.From, share.To, v.count+1)
	}
	v.share, v.scores = share, map[int]FoldScore{}
	v.path = position{points: v.target.Solved, last: v.target.Resume}
	v.solved = int64(v.path.points)
	for _, s := range share.Scores {
		s.Losses = slices.Clone(s.Losses)
		v.scores[s.Fold], v.solved = s, v.solved+int64(len(s.Losses))
	}
	work := v.work
	work.Runs = min(work.Runs, len(v.remaining()))
	if work.Runs == 0 {
		return nil
	}
	return withJob(ctx, v.store, v.opt, work, false, func(j *job) error { return v.runRemaining(ctx, j) })
}

// remaining returns the parts of the share that are not done.
func (v *validation) remaining() (parts []int) {
	for k := v.share.From; k < v.share.To; k++ {
		if k == 0 && v.path.points < v.opt.Grid || k > 0 && !v.scores[k].Done {
			parts = append(parts, k)
		}
	}
	return parts
}

func (v *validation) runRemaining(ctx context.Context, j *job) error {
	sweeps, bytes, err := v.findGrid(ctx, j)
	if err != nil {
		return err
	}
	parts := v.remaining()
	next := func(i int) (batch.Task[*runner, struct{}], error) {
		return func(ctx context.Context, r *runner, _ func(struct{}) error) error {
			r.client.Sweeps, r.client.BytesRead = 0, 0
			if i == 0 {
				r.client.Sweeps, r.client.BytesRead = sweeps, bytes
			}
			if parts[i] == 0 {
				return v.followPath(ctx, r)
			}
			return v.followFold(ctx, r, parts[i])
		}, nil
	}
	_, err = runBatch(ctx, j, batch.Batch[*runner, struct{}]{Count: len(parts), Next: next})
	return err
}

// findGrid starts a fit on all rows for its λmax, and returns the work of that.
func (v *validation) findGrid(ctx context.Context, j *job) (sweeps int, bytes int64, err error) {
	r := j.newRunner()
	defer r.Close()
	if j.metric, err = r.measure(ctx, v.whole.weights); err != nil {
		return 0, 0, err
	}
	f, err := r.start(ctx, v.whole, j.metric)
	if err != nil {
		return 0, 0, err
	}
	v.grid = f.grid()
	return r.client.Sweeps, r.client.BytesRead, nil
}

// followPath solves the path on all rows.
func (v *validation) followPath(ctx context.Context, r *runner) error {
	own := *v.whole
	own.model = new(*own.model) // a solver may write to it, while the folds read the original
	f, err := r.start(ctx, &own, r.metric)
	if err == nil && v.path.last != nil {
		err = f.restore(ctx, v.path.last)
	}
	if err != nil {
		return err
	}
	for _, warning := range v.warnings {
		f.log.warn(warning)
	}
	emit := func(point Result) error {
		v.path.points++
		if !r.plan.Lean() { // no job follows a lean one
			v.path.last = point.startingPoint()
		}
		point.Model = point.Model.detached()
		return v.report(func() error { return v.share.Point(point) })
	}
	for err == nil && v.path.points < v.grid.points {
		err = f.solveAt(ctx, v.grid.at(v.path.points), emit)
	}
	return err
}

// report hands over the outcome of one solve.
func (v *validation) report(hand func() error) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.solved++
	total := int64(v.share.To-v.share.From) * int64(v.grid.points)
	v.opt.Progress("cross-validating", min(v.solved, total), total)
	return hand()
}

// split returns the rows of the fold with this number from 1, and the weights without them.
func (v *validation) split(fold int) (held []int, training []float64) {
	training = slices.Repeat([]float64{1}, len(v.ids))
	copy(training, v.whole.weights)
	for row, id := range v.ids {
		if id == fold-1 && training[row] > 0 {
			held, training[row] = append(held, row), 0
		}
	}
	return held, training
}

// canScore reports whether a fold has rows that the measure can score, and leaves others.
func (v *validation) canScore(held []int, training []float64) bool {
	return slices.Max(training) > 0 && v.opt.newScorer(v.whole, held, v.whole.weights, training).weight > 0
}

// reviewFolds refuses folds that can give no curve, and notes what else is wrong with them.
func (v *validation) reviewFolds(asked int) error {
	scored, empty := 0, 0
	for fold := 1; fold <= v.count; fold++ {
		held, training := v.split(fold)
		if v.canScore(held, training) {
			scored++
		} else if held == nil {
			empty++
		}
	}
	measure := v.opt.measure()
	switch {
	case v.count-empty < 2:
		return errors.New("fewer than two folds have rows with weight, which leaves nothing to compare")
	case scored < 2:
		return refuse("Options.Measure", "fewer than two folds have %s, which their %s needs; use fewer folds, or another Options.Measure", measure.Needs, measure.Title)
	case scored < v.count-empty:
		v.warnings = append(v.warnings, fmt.Sprintf("only %d of the %d folds have %s, so the curve is from those", scored, asked, measure.Needs))
	case scored < asked:
		v.warnings = append(v.warnings, fmt.Sprintf("only %d of the %d folds have rows to hold out, so the curve is from those", scored, asked))
	}
	v.warnOfRareClasses()
	return nil
}

// followFold solves the path without a fold, and scores it on that fold.
func (v *validation) followFold(ctx context.Context, r *runner, fold int) error {
	v.mu.Lock()
	s := v.scores[fold]
	v.mu.Unlock()
	s.Fold, s.Measure = fold, v.opt.measure().Name
	record := func() error {
		v.scores[fold] = s
		own := s
		own.Losses = slices.Clip(s.Losses)
		return v.share.Score(own)
	}
	held, training := v.split(fold)
	if s.Done = !v.canScore(held, training); s.Done {
		return v.report(record)
	}
	target, err := v.whole.reweighted(v.target, &v.opt.Model, training)
	if err != nil {
		return fmt.Errorf("without fold %d: %w", fold, err)
	}
	metric, err := r.measure(ctx, training)
	if err != nil {
		return err
	}
	defer metric.Close()
	f, err := r.start(ctx, target, metric)
	if err != nil {
		return err
	}
	scorer := v.opt.newScorer(target, held, v.whole.weights, training)
	shrink := kernel.Sum(training) / v.whole.totalWeight()
	s.Weight = scorer.weight
	for !s.Done {
		c, err := f.reach(ctx, shrink*v.grid.at(min(len(s.Losses), v.grid.points-1)), nil)
		if err != nil {
			return err
		}
		if f.status(c) != Converged {
			s.Uncertified++
		}
		s.Losses = append(s.Losses, scorer.score(f.problem.Prediction))
		s.Done, s.Sweeps, s.BytesRead = len(s.Losses) >= v.grid.points, s.Sweeps+r.client.Sweeps, s.BytesRead+r.client.BytesRead
		f.log.steps, r.client.Sweeps, r.client.BytesRead = nil, 0, 0
		if err := v.report(record); err != nil {
			return err
		}
	}
	return nil
}
