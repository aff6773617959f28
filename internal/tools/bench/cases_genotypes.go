package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// The columns of a cohort's phenotypes.
const heightTrait, diseaseTrait, visitsTrait = 1, 2, 3

// adelieBothWays races adelie at its defaults, on a dense matrix and on its own of genotypes.
var adelieBothWays = race{named: adelie, atDefaults: true, rivals: []peer{adelieSNP}}

// adelieAndGlmnet adds glmnet to that race.
var adelieAndGlmnet = race{named: adelie, atDefaults: true, rivals: []peer{glmnet, adelieSNP}}

// cohort returns the usual path for a trait of a simulated cohort, down to a ratio.
func (b *bench) cohort(name string, trait int, loss string, ratio float64) (job, error) {
	j, err := b.synthetic(name, "x.bed", loss)
	j = j.usualPath()
	j.Targets, j.Select, j.Ratio = filepath.Join(filepath.Dir(j.Source.Path), "x.pheno"), []int{trait}, ratio
	return j, err
}

func (b *bench) height() error {
	j, err := b.cohort("cohort", heightTrait, "squared", 0.05)
	if err == nil {
		err = b.compare(row{work: "cohort, height, 100 λ to 0.05"}, j, adelieBothWays)
	}
	if err != nil || b.onlyPeers {
		return err
	}
	if j, err = b.cohort("complete-cohort", heightTrait, "squared", 0.05); err != nil {
		return err
	}
	return b.alone(row{work: "the same, with no call missing"}, j)
}

func (b *bench) disease() error {
	j, err := b.cohort("cohort", diseaseTrait, "logistic", 0.1)
	if err != nil {
		return err
	}
	return b.compare(row{work: "cohort, disease, logistic, 100 λ to 0.1"}, j, adelieBothWays)
}

func (b *bench) visits() error {
	j, err := b.cohort("cohort", visitsTrait, "poisson", 0.1)
	if err != nil {
		return err
	}
	return b.compare(row{work: "cohort, visits, Poisson, 100 λ to 0.1"}, j, adelieAndGlmnet)
}

func (b *bench) survival() error {
	j, err := b.cohort("cohort", 0, "cox", 0.1)
	if err != nil {
		return err
	}
	j.Select, j.Time, j.Event = nil, "years", "event"
	return b.compare(row{work: "cohort, survival, Cox, 100 λ to 0.1"}, j, adelieAndGlmnet)
}

// biobankRatio gives a little over 10,000 nonzeros.
const biobankRatio = 0.04

func (b *bench) biobank() error {
	j, err := b.cohort("biobank", heightTrait, "squared", biobankRatio)
	if err != nil {
		return err
	}
	j.Grid, j.stride, j.store = 0, 0, b.scratchFile("biobank.store")
	built, err := b.timeAtMost(1, j.Source.ingestion(j.store, command{budget: 64 * mib}))
	if err != nil {
		return err
	}
	bed, err := os.Stat(j.Source.Path)
	if err != nil {
		return err
	}
	stored, err := diskSize(j.store)
	b.report(row{work: "biobank, ingest", ours: built, note: fmt.Sprintf("the store is %.3f times the .bed", float64(stored)/float64(bed.Size()))})
	b.stores[fmt.Sprint(j.Source)] = j.store
	work := fmt.Sprintf("biobank, height at %g", biobankRatio)
	return errors.Join(err, b.within(512, work, j), b.within(128, work, j))
}
