package main

import (
	"errors"
	"path/filepath"
)

func (b *bench) passagesSource() source { return unitRows(b.dataFile("passages/docword.txt")) }

// passages returns the job on the first six held-out documents with
// 0.5 < λmax < 0.9, which leaves out near-copies and strangers. Each runs apart.
func (b *bench) passages() (job, error) {
	j := lasso(b.passagesSource(), b.dataFile("passages/targets.txt"))
	if b.six == nil {
		j.Select = spread(48, 0)
		r, err := b.ask("lambda-max", request{Job: j})
		if err != nil {
			return j, err
		}
		var fit []int
		for i, top := range r.Lambdas {
			if top > 0.5 && top < 0.9 {
				fit = append(fit, j.Select[i])
			}
		}
		if len(fit) < 6 {
			return j, errors.New("fewer than six of the first 48 targets have 0.5 < λmax < 0.9")
		}
		b.six = fit[:6]
	}
	j.Select, j.apart = b.six, true
	return b.withSharedStore(j)
}

// passagesBatch returns the job on the first count held-out documents, in one process.
func (b *bench) passagesBatch(count int) (job, error) {
	j, err := b.passages()
	j.Select, j.apart = spread(count, 0), false
	return j, err
}

// fashion returns the job on the first count test images.
func (b *bench) fashion(count int) (job, error) {
	j := lasso(unitRows(b.dataFile("fashion/images.npy")), b.dataFile("fashion/targets.npy"))
	j.Select = spread(count, 0)
	return b.withSharedStore(j)
}

// withSharedStore gives a job a store that lasts for the run.
func (b *bench) withSharedStore(j job) (job, error) {
	if j.store = b.stores[j.Source.Path]; j.store != "" {
		return j, nil
	}
	j.store = filepath.Join(b.work, filepath.Base(j.Source.Path)+".store")
	built, err := b.timeAtMost(1, j.Source.ingestion(j.store, command{}))
	if err == nil {
		b.stores[j.Source.Path], b.faults = j.store, append(b.faults, built.faults("ingest "+j.Source.Path)...)
	}
	return j, err
}
