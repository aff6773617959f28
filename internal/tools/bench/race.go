package main

import (
	"fmt"
	"log"
	"math"
)

const (
	// A peer is stopped at patience times the fastest so far, since times drift by a quarter.
	patience = 1.5
	// leastLimit, in seconds, lets a peer finish when waiting costs next to nothing.
	leastLimit = 1
	// nearOurGap is the largest gap of a tuned peer that counts as about ours.
	nearOurGap = 5 * tolerance
	// mostTries bounds the runs of a peer whose tolerance proves too loose.
	mostTries = 3
	// creditedCores divides a sampled peer's time, as if it used the machine perfectly.
	creditedCores = 2
)

// A race says how the peers run a job.
type race struct {
	// named runs first, and is never stopped.
	named peer
	// atDefaults leaves each peer its default tolerance. Otherwise it is tuned to about our gap.
	atDefaults bool
	// sample, if not 0, times the peers on that many of the targets, evenly spread.
	sample int
	// rivals, if not nil, are the only other peers to run.
	rivals []peer
}

// A finish is how a peer did.
type finish struct {
	peer string
	measure
	// total is the time of all the fits that it ran, and curve its held-out losses.
	total float64
	curve []float64
	// settings says how it ran, and dropout why it has no time, if so.
	settings, dropout string
}

// stoppedAt is the dropout of a peer that ran out of its seconds.
func stoppedAt(limit float64) string { return "over " + figure(limit, " s") }

// standings are the finishes of a race. The first is the named peer's.
type standings struct {
	all     []finish
	fastest finish
}

// runRace runs every peer that solves a job.
func (b *bench) runRace(j job, r race) (standings, error) {
	named, err := b.runPeer(r.named, j, r, 0)
	if err != nil {
		return standings{}, err
	}
	s := standings{all: []finish{named}}
	if b.namedPeer {
		return s, nil
	}
	s.fastest = named
	if r.rivals == nil {
		r.rivals = solvers
	}
	for _, p := range r.rivals {
		if p.name == r.named.name || !p.solves(j) {
			continue
		}
		f, err := b.runPeer(p, j, r, max(leastLimit, patience*s.fastest.total))
		if b.ctx.Err() != nil {
			return s, b.ctx.Err()
		}
		if err != nil {
			log.Print(err)
			f = finish{peer: p.name, dropout: "**failed**"}
		}
		s.all = append(s.all, f)
		counts := f.dropout == "" && (r.atDefaults || f.gap <= nearOurGap)
		if counts && f.seconds < s.fastest.seconds {
			s.fastest = f
		}
	}
	return s, nil
}

// runPeer times one peer, whose fits may take limit seconds in all. 0 is no limit.
func (b *bench) runPeer(p peer, j job, r race, limit float64) (finish, error) {
	q := request{Job: j.sampled(r.sample), Stride: max(1, j.stride), Tolerance: p.tolerance, Limit: limit}
	if r.atDefaults {
		q.Tolerance = 0
	}
	theirs, used, err := b.askTuned(p, q)
	if err != nil {
		return finish{}, err
	}
	f := finish{peer: p.name, curve: theirs.Curve, settings: theirs.Note}
	if used > 0 {
		f.settings = notes(fmt.Sprintf("tolerance %.0e", used), f.settings)
	}
	if theirs.Stopped {
		f.dropout = stoppedAt(limit)
		if len(q.Job.Select) > 1 && !j.MultiTask {
			f.dropout += fmt.Sprintf(" for %d targets", len(q.Job.Select))
		}
		return f, nil
	}
	for _, seconds := range theirs.Seconds {
		f.total += seconds
	}
	f.seconds, f.gap, f.checked = median(theirs.Seconds), theirs.Gap, true
	if r.sample > 0 {
		f.seconds = f.total * float64(len(j.Select)) / float64(r.sample) / creditedCores
	}
	return f, nil
}

// askTuned tightens a tolerance until the peer's gap is near ours. It returns
// the last reply, and the tolerance that gave it.
func (b *bench) askTuned(p peer, q request) (reply, float64, error) {
	for try := 1; ; try++ {
		if b.verbose {
			log.Printf("%s, tolerance %.0e, limit %.3g s", p.name, q.Tolerance, q.Limit)
		}
		r, err := b.askPeer(p, q)
		if err != nil || q.Tolerance == 0 || r.Gap <= nearOurGap || try == mostTries {
			return r, q.Tolerance, err
		}
		// Tighten by the power of ten that the gap is too large by.
		q.Tolerance /= math.Pow(10, math.Round(math.Log10(r.Gap/tolerance)))
	}
}
