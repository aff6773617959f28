package report

import (
	"context"
	"iter"
	"slices"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/dass"
)

const (
	fewTargets   = 6  // up to so many are all shown in detail
	mostTroubled = 12 // listed of the failed targets, and of the other uncertified ones
)

// A measure is a figure of each target, with its distribution and its worst case.
type measure struct {
	title, extreme string
	of             func(*target) float64
	write          func(float64) string
	log            bool

	histogram
	worst ranking[*target]
}

// A summary is what the first pass learns.
type summary struct {
	work
	description                  string
	targets, failed, unconverged int
	first                        []*target
	failures, stragglers         ranking[*target]
	largest                      ranking[weight]
	measures                     []*measure
}

func summarise(ctx context.Context, results iter.Seq2[journal.Saved, error]) (*summary, error) {
	s := &summary{measures: []*measure{
		{title: "Relative duality gap", extreme: "largest gap", write: number, log: true, of: func(t *target) float64 { return t.gap }},
		{title: "Nonzero coefficients", extreme: "most nonzeros", write: number, of: func(t *target) float64 { return float64(t.nonzeros) }},
		{title: "Most survivors in a step", extreme: "most survivors", write: number, of: func(t *target) float64 { return float64(t.survivors) }},
		{title: "Sweeps", extreme: "most sweeps", write: number, of: func(t *target) float64 { return float64(t.sweeps) }},
		{title: "Seconds", extreme: "slowest", write: duration, of: func(t *target) float64 { return t.seconds }},
		{title: "Objective", extreme: "largest objective", write: number, of: func(t *target) float64 { return t.objective }},
	}}
	var t *target
	err := eachResult(ctx, results, func(place int, r *journal.Saved) error {
		if t == nil {
			s.description = describe(r.Model)
		}
		if t == nil || t.place != place {
			s.close(t)
			t = newTarget(place, &r.Result)
		}
		s.addResult(&r.Result)
		t.addResult(&r.Result)
		return eachFit(ctx, r, func(fit *dass.Result) {
			s.addFit(fit, r.Points() > 0)
			t.addFit(fit, r.Points() > 0)
		})
	})
	s.close(t)
	return s, err
}

// close counts a target whose results have all been seen.
func (s *summary) close(t *target) {
	if t == nil {
		return
	}
	self := func() *target { return t }
	s.targets++
	if s.targets <= fewTargets {
		s.first = append(s.first, t)
	}
	if t.status == dass.Failed {
		s.failed++
		s.failures.offer(mostTroubled, 0, self)
		return
	}
	if !t.certified() {
		s.unconverged++
		s.stragglers.offer(mostTroubled, t.gap, self)
	}
	for _, m := range s.measures {
		m.add(m.of(t))
		m.worst.offer(1, m.of(t), self)
	}
	for _, w := range t.largest {
		w.item.target = t.label
		s.largest.offer(mostWeights, w.score, func() weight { return w.item })
	}
}

// pick chooses the targets to show in detail: all of a few, or else the worst
// uncertified ones, the first, and each measure's worst case.
func (s *summary) pick() (details []*detail) {
	show := func(t *target, why ...string) {
		at := slices.IndexFunc(details, func(d *detail) bool { return d.target == t })
		if at < 0 {
			at, details = len(details), append(details, &detail{target: t})
		}
		details[at].why = append(details[at].why, why...)
	}
	if s.targets <= fewTargets {
		for _, t := range s.first {
			show(t)
		}
		return details
	}
	for _, t := range s.stragglers[:min(len(s.stragglers), 3)] {
		show(t.item)
	}
	show(s.first[0], "first")
	for _, m := range s.measures {
		if m.most > m.least {
			show(m.worst[0].item, m.extreme)
		}
	}
	return details
}
