package main

import (
	"fmt"
	"time"
)

func (b *bench) oneTarget() error {
	j, err := b.passages()
	if err != nil {
		return err
	}
	r := row{work: "passages, one target (median of six)", note: "targets " + ranges(j.Select)}
	return b.compare(r, j, race{named: glmnet})
}

func (b *bench) batch() error {
	j, err := b.passagesBatch(b.scaled(256, 12))
	if err != nil {
		return err
	}
	peers := race{named: glmnet, sample: b.scaled(12, 2)}
	return b.compare(row{work: fmt.Sprintf("passages, %d targets", len(j.Select))}, j, peers)
}

func (b *bench) passagesPath() error {
	j, err := b.passages()
	if err != nil {
		return err
	}
	j.Select, j.Grid = j.Select[:1], 100
	return b.compare(row{work: "passages, path of 100 λ"}, j, race{named: glmnet})
}

func (b *bench) fashionTarget() error {
	j, err := b.fashion(6)
	if err != nil {
		return err
	}
	j.apart = true
	r := row{work: "fashion, one target (median of six)"}
	return b.compare(r, j, race{named: lars})
}

func (b *bench) fashionPath() error {
	j, err := b.fashion(1)
	if err != nil {
		return err
	}
	j.Grid, j.Linear, j.Ratio = 100, true, 0.05
	return b.compare(row{work: "fashion, path of 100 λ, linear to 0.05"}, j, race{named: glmnet})
}

// sequential repeats the NYTimes experiment of Xiang, Wang and Ramadge, in 64 MiB.
func (b *bench) sequential() error {
	j, err := b.passages()
	if err != nil {
		return err
	}
	j.base.budget = 64 * mib
	m, err := b.solve(j)
	if err != nil {
		return err
	}
	b.report(row{work: "passages, one target in 64 MiB (median of six)", ours: m})
	j.base.args = []string{"--schedule", "dass", "--radius", "0.3"}
	if m, err = b.solve(j); err != nil {
		return err
	}
	results, err := m.results()
	if err != nil {
		return err
	}
	var sweeps []float64
	most := 0
	for _, r := range results {
		sweeps = append(sweeps, r.Sweeps)
		for _, step := range r.Steps {
			most = max(most, step.Survivors)
		}
	}
	note := fmt.Sprintf("at most %s survivors; a median of %g sweeps", commas(most), median(sweeps))
	b.report(row{work: "the same, `--schedule dass --radius 0.3`", ours: m, note: note})
	return nil
}

func (b *bench) cold() error {
	j, err := b.passages()
	if err != nil {
		return err
	}
	j.base.before = func(store string) error { return eachFile(store, evict) }
	r := row{work: "passages, one target, cold page cache (median of six)"}
	if r.ours, err = b.solve(j); err != nil {
		return err
	}
	// The last of these reads also leaves the store warm for the cases that follow.
	var times []float64
	for range b.repeats {
		if err := j.base.before(j.store); err != nil {
			return err
		}
		started := time.Now()
		if err := eachFile(j.store, readThrough); err != nil {
			return err
		}
		times = append(times, time.Since(started).Seconds())
	}
	r.note = "reading the whole store cold takes " + figure(median(times), " s")
	b.report(r)
	return nil
}

func (b *bench) workers() error {
	return b.handicap("two workers", "one worker", command{args: []string{"--workers", "2"}}, command{args: []string{"--workers", "1"}})
}

func (b *bench) simd() error {
	return b.handicap("with SIMD", "`DASS_SIMD=off`", command{}, command{env: []string{"DASS_SIMD=off"}})
}

// handicap compares two ways to run a batch, on sparse data and on dense.
func (b *bench) handicap(usualName, slowName string, usual, slow command) error {
	count := b.scaled(32, 8)
	for _, set := range []struct {
		name string
		job  func(int) (job, error)
	}{{"passages", b.passagesBatch}, {"fashion", b.fashion}} {
		j, err := set.job(count)
		if err != nil {
			return err
		}
		j.base = usual
		work := fmt.Sprintf("%s, %d targets, %s", set.name, count, usualName)
		if err := b.compareWithSelf(work, j, slowName, slow); err != nil {
			return err
		}
	}
	return nil
}
