package main

import (
	"errors"
	"fmt"
)

// The cases here have thousands of nonzeros in a solution.

// usually is how people run the peers on a usual job.
var usually = race{named: glmnet, atDefaults: true}

func (b *bench) hard() error   { return b.smallRatio(0.01, 3) }
func (b *bench) harder() error { return b.smallRatio(0.003, 2) }

func (b *bench) smallRatio(ratio float64, targets int) error {
	j, err := b.passages()
	if err != nil {
		return err
	}
	j.Select, j.Ratio = j.Select[:targets], ratio
	work := fmt.Sprintf("passages, one target at %g (median of %d)", ratio, targets)
	return b.compare(row{work: work}, j, race{named: blitz})
}

func (b *bench) widePath() error {
	j, err := b.synthetic("wide", "x.npy", "squared")
	if err != nil {
		return err
	}
	return b.compare(row{work: "wide, usual path"}, j.usualPath(), usually)
}

func (b *bench) wideCV() error {
	j, err := b.synthetic("wide", "x.npy", "squared")
	if err != nil {
		return err
	}
	// The rows of wide in scripts/generators.py, in full and at the least.
	return b.crossValidate("wide", j, b.scaled(2000, 100), usually)
}

func (b *bench) wordsPath() error {
	j, err := b.synthetic("words", "x.npz", "logistic")
	if err != nil {
		return err
	}
	return b.compare(row{work: "words, usual logistic path"}, j.usualPath(), usually)
}

func (b *bench) logisticPath() error {
	return b.compare(row{work: "passages' words, usual logistic path"}, b.passagesClassifier().usualPath(), usually)
}

func (b *bench) tenClasses() error {
	images := b.scaled(fashionTestImages, 200) // enough for several of each class
	j, err := b.fashionClassifier(images)
	if err != nil {
		return err
	}
	j.Ratio, j.Grid = 0.1, 20
	return b.compare(row{work: fmt.Sprintf("multinomial, %s images, 20 λ to 0.1", commas(images))}, j, usually)
}

func (b *bench) tightHeavy() error {
	j, err := b.synthetic("heavy", "x.npy", "squared")
	if err != nil {
		return err
	}
	j.Standard, j.Ratio = true, 0.05
	const work = "heavy, standardised, at 0.05"
	return errors.Join(b.within(1024, work, j), b.within(64, work, j))
}

func (b *bench) tightWords() error {
	j, err := b.synthetic("words", "x.npz", "logistic")
	if err != nil {
		return err
	}
	j.Lambda = 0.1
	return b.within(32, "words, logistic, `--lambda 0.1`", j)
}

func (b *bench) tightLogistic() error {
	return b.within(128, "logistic on passages' words, at 0.01", b.passagesClassifier())
}

// within reports a job in a budget of so many MiB.
func (b *bench) within(budget int64, work string, j job) error {
	j.base.budget = budget * mib
	return b.alone(row{work: fmt.Sprintf("%s, in %d MiB", work, budget)}, j)
}
