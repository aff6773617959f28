package report

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/loss"
)

// mostPoints is the longest series drawn. A longer one is thinned.
const mostPoints = 200

// slot returns where the i-th of n points goes in a series of at most
// mostPoints. The first point has a slot to itself; of the others that share
// one, the last stays.
func slot(i, n int) int {
	if n <= mostPoints {
		return i
	}
	return int((int64(i)*(mostPoints-1) + int64(n) - 2) / int64(n-1))
}

// A series is a figure at each of several λ.
type series struct{ lambdas, values []float64 }

// set puts a point in a slot, which is either the last or new.
func (s *series) set(at int, lambda, value float64) {
	s.lambdas, s.values = append(s.lambdas[:at], lambda), append(s.values[:at], value)
}

// raise is set, but keeps a slot's largest value, so that thinning hides no peak.
func (s *series) raise(at int, lambda, value float64) {
	if at >= len(s.values) || value >= s.values[at] {
		s.set(at, lambda, value)
	}
}

// A path is one feature's coefficient along λ.
type path struct {
	series
	name string
}

// A detail is what the second pass learns about one target.
type detail struct {
	*target
	why []string

	seenPoints, seenSteps   int
	paths                   []path // of the leaders
	support, gaps, troubles series
	survivorsAt, sweepsAt   series
	curve                   *curve
	features                int
	classes                 []string
	outputs, covariates     int
	survival, offset        bool
}

// errTraced ends the second pass after the last target that is shown.
var errTraced = errors.New("every detail is traced")

func trace(ctx context.Context, results iter.Seq2[journal.Saved, error], details []*detail) error {
	byPlace, last := map[int]*detail{}, 0
	for _, d := range details {
		byPlace[d.place], last, d.paths = d, max(last, d.place), make([]path, len(d.leaders))
	}
	err := eachResult(ctx, results, func(place int, r *journal.Saved) error {
		if place > last {
			return errTraced
		}
		d := byPlace[place]
		if d == nil {
			return nil
		}
		if r.Curve != nil {
			d.curve = foldCurve(r)
		}
		return eachFit(ctx, r, d.follow)
	})
	if errors.Is(err, errTraced) {
		return nil
	}
	return err
}

func (d *detail) follow(r *dass.Result) {
	// A running job may have added results since the first pass.
	if r.Status == dass.Failed || d.seenPoints >= d.points {
		return
	}
	at := slot(d.seenPoints, d.points)
	d.seenPoints++
	for i := range d.paths {
		d.paths[i].set(at, r.Lambda, 0)
	}
	for _, c := range r.Coefficients {
		if i := slices.IndexFunc(d.leaders, func(l ranked[int]) bool { return l.item == c.Feature }); i >= 0 {
			d.paths[i].values[at] = height(c)
			if d.paths[i].name == "" {
				d.paths[i].name = newWeight(c).name
			}
		}
	}
	d.support.set(at, r.Lambda, float64(len(r.Coefficients)))
	d.gaps.raise(at, r.Lambda, r.RelativeGap)
	if r.Status != dass.Converged {
		d.troubles.raise(min(len(d.troubles.values), mostPoints-1), r.Lambda, r.RelativeGap)
	}
	sweeps := float64(r.Sweeps)
	if n := len(d.sweepsAt.values); n > 0 {
		sweeps += d.sweepsAt.values[n-1]
	}
	d.sweepsAt.set(at, r.Lambda, sweeps)
	for _, step := range r.Steps {
		d.survivorsAt.raise(slot(d.seenSteps, d.steps), step.Lambda, float64(step.Survivors))
		d.seenSteps++
	}
	if r.Holdout != nil {
		d.followHoldout(at, r)
	}
	d.noteModel(r)
}

// noteModel keeps what the captions say of the model.
func (d *detail) noteModel(r *dass.Result) {
	d.features, d.outputs, d.covariates = r.Model.Features, len(r.Intercept), len(r.Covariates)
	d.survival, d.offset = loss.OrDefault(r.Model.Loss).Form().Timed, r.Model.Offset
	d.classes = firstOutputs(r.Model.Classes)
	for k, class := range d.classes {
		d.classes[k] = clean(class)
	}
}
