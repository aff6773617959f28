package main

import (
	"fmt"
	"math"
)

// A peer is another solver, as scripts/peers.py runs it. The zero peer is none.
type peer struct {
	name, verb string
	// tolerance is in the peer's own units. Each case gives about the loosest power
	// of ten at which the peer's worst gap comes near ours, and the table shows both.
	tolerance float64
	// sample, if not 0, times the peer on that many of the targets, evenly spread.
	// Its total is scaled from those, and halved as if it used two cores perfectly.
	sample int
}

func glmnet(thresh float64) peer { return peer{name: "glmnet", verb: "glmnet", tolerance: thresh} }

// compare runs dass and then a peer on a job, and reports r with their figures.
func (b *bench) compare(r row, j job, p peer) (err error) {
	if j.store == "" {
		built, err := b.ingest(&j, command{})
		if err != nil {
			return err
		}
		b.faults = append(b.faults, built.faults(r.work+", ingest")...)
	}
	if r.ours, err = b.solve(j); err != nil {
		return err
	}
	results, err := r.ours.results()
	if err != nil {
		return err
	}
	most := 0
	for _, result := range results {
		most = max(most, len(result.Coefficients))
	}
	r.note = notes(r.note, fmt.Sprintf("up to %s features in a solution", commas(most)))
	if b.peers && p.verb != "" {
		err = b.runPeer(&r, j, p, results[0].MeanLoss)
	}
	b.report(r)
	return err
}

// runPeer fills in the peer's half of a row. The curve is ours, from cross-validation.
func (b *bench) runPeer(r *row, j job, p peer, curve []float64) error {
	all := j.Select
	if p.sample > 0 {
		j.Select = nil
		for _, k := range spread(len(all), p.sample) {
			j.Select = append(j.Select, all[k-1])
		}
	}
	theirs, err := b.ask(p.verb, request{Job: j, Tolerance: p.tolerance})
	if err != nil {
		return err
	}
	r.peer, r.theirs = notes(p.name, theirs.Note), measure{seconds: median(theirs.Seconds), gap: theirs.Gap, checked: true}
	if p.sample > 0 {
		r.theirs.seconds = 0
		for _, seconds := range theirs.Seconds {
			r.theirs.seconds += seconds * float64(len(all)) / float64(p.sample) / 2
		}
		r.note = notes(r.note, fmt.Sprintf("the peer's time is scaled from %d evenly spread targets, and halved for two cores", p.sample))
	}
	if len(curve) != len(theirs.Curve) {
		return fmt.Errorf("our curve has %d points, and the peer's %d", len(curve), len(theirs.Curve))
	}
	var apart float64
	for i, loss := range theirs.Curve {
		apart = max(apart, math.Abs(curve[i]/loss-1))
	}
	if curve != nil {
		r.note = notes(r.note, fmt.Sprintf("the curves differ by at most %.1e of their value; our gap is the refit's", apart))
	}
	return nil
}

// compareWithSelf reports a job against itself with a handicap.
func (b *bench) compareWithSelf(r row, j job, handicap command) (err error) {
	if r.ours, err = b.solve(j); err != nil {
		return err
	}
	j.base = handicap
	if r.theirs, err = b.solve(j); err != nil {
		return err
	}
	b.faults = append(b.faults, r.theirs.faults(r.work+", "+r.peer)...)
	b.report(r)
	return nil
}
