package main

import (
	"fmt"
	"math"
)

// compare runs dass and then the peers on a job, and reports r with their figures.
func (b *bench) compare(r row, j job, peers race) (err error) {
	var curve []float64
	if !b.onlyPeers {
		if curve, err = b.fillOurs(&r, j); err != nil {
			return err
		}
	}
	if !b.noPeers {
		err = b.fillPeers(&r, j, peers, curve)
	}
	b.report(r)
	return err
}

// alone reports a job that has no peer.
func (b *bench) alone(r row, j job) error {
	if _, err := b.fillOurs(&r, j); err != nil {
		return err
	}
	b.report(r)
	return nil
}

// fillOurs fills in dass's half of a row, and returns the curve of any cross-validation.
func (b *bench) fillOurs(r *row, j job) (curve []float64, err error) {
	if j, err = b.withSharedStore(j); err != nil {
		return nil, err
	}
	if r.ours, err = b.solve(j); err != nil {
		return nil, err
	}
	results, err := r.ours.results()
	if err != nil {
		return nil, err
	}
	most := 0
	for _, result := range results {
		most = max(most, len(result.Coefficients))
	}
	r.note = notes(r.note, fmt.Sprintf("up to %s nonzeros", commas(most)))
	return results[0].MeanLoss, nil
}

// fillPeers fills in the peers' half of a row. The curve is ours, if there is one.
func (b *bench) fillPeers(r *row, j job, peers race, curve []float64) (err error) {
	if r.peers, err = b.runRace(j, peers); err != nil {
		return err
	}
	if peers.atDefaults {
		r.note = notes(r.note, "peers at their default tolerance")
	}
	if peers.sample > 0 {
		r.note = notes(r.note, fmt.Sprintf("peers' times are scaled from %d evenly spread targets, and halved for two cores", peers.sample))
	}
	if curve == nil {
		return nil
	}
	theirs := r.peers.all[0].curve
	if len(curve) != len(theirs) {
		return fmt.Errorf("our curve has %d points, and the peer's %d", len(curve), len(theirs))
	}
	var apart float64
	for i, loss := range theirs {
		apart = max(apart, math.Abs(curve[i]/loss-1))
	}
	r.note = notes(r.note, fmt.Sprintf("our curve and cv.glmnet's differ by at most %.0e of their value; our gap is the refit's", apart))
	return nil
}

// compareWithSelf reports a job, and then the same with a handicap.
func (b *bench) compareWithSelf(work string, j job, name string, handicap command) error {
	usual, err := b.solve(j)
	if err != nil {
		return err
	}
	b.report(row{work: work, ours: usual})
	j.base = handicap
	slow, err := b.solve(j)
	if err != nil {
		return err
	}
	b.report(row{work: "the same, " + name, ours: slow, note: fmt.Sprintf("%.1f times as long", slow.seconds/usual.seconds)})
	return nil
}
