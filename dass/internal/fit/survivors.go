package fit

import (
	"context"
	"slices"
	"time"

	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/rules"
)

// Survivors applies the rule once, at the last λ and knowing only the solution at λmax. It
// returns the features that are left, in order, and the work since the fit was started.
func Survivors(ctx context.Context, f *Fit) (features []int, read Reading, seconds float64, err error) {
	l := &f.loop
	kept := workset.NewBlockSet(l.Layout.Features)
	for _, free := range l.problem.Free {
		if free.Number >= 0 {
			kept.Add(free.Number)
		}
	}
	switch {
	case l.rule() == rules.None:
		for j := range l.Layout.Features {
			kept.Add(j)
		}
	case f.Grid.Last < f.Grid.Max: // otherwise the solution is known to be zero
		step := l.screener.Step(f.Grid.Last, l.found.Largest)
		l.set.Unpin(l.problem)
		_, err = l.screener.Survivors(ctx, l.rule(), step, func(_ *workset.Entry, features []int) bool {
			for _, j := range features {
				kept.Add(j)
			}
			return true
		})
	}
	for _, j := range f.Target.Exclude {
		kept.Remove(j)
	}
	count, _ := kept.Count(kept)
	return slices.AppendSeq(make([]int, 0, count), kept.All()), l.TakeReading(), time.Since(f.started).Seconds(), err
}
