package main

import (
	"bufio"
	"fmt"
)

func (b *bench) logistic() error {
	return b.compare(row{work: "logistic on passages' words, at 0.01"}, b.passagesClassifier(), race{named: liblinear})
}

func (b *bench) multitask() error {
	j, err := b.fashion(4)
	if err != nil {
		return err
	}
	j.MultiTask, j.Grid = true, 30
	return b.compare(row{work: "multi-task on fashion, 4 tasks, path of 30 λ"}, j, race{named: glmnet})
}

// multinomial takes only some of fashion's test images, since glmnet needs minutes to reach our gap on all.
func (b *bench) multinomial() error {
	const images = 1500
	j, err := b.fashionClassifier(images)
	if err != nil {
		return err
	}
	j.Ratio, j.Grid = 0.3, 10
	return b.compare(row{work: fmt.Sprintf("multinomial, %s images, 10 λ to 0.3", commas(images))}, j, race{named: glmnet})
}

func (b *bench) cvLeukemia() error {
	j := job{Source: source{Path: b.dataFile("leukemia/all.csv"), Features: "columns", Response: "cell"}, Loss: "logistic"}
	peers := race{named: glmnet}
	peers.named.tolerance = 1e-12 // enough for our gap here
	return b.crossValidate("logistic on leukemia", j, 128, peers)
}

func (b *bench) cvSparse() error {
	s := shape{2000, b.scaled(50_000, 5000), 40}
	j, err := b.generated(s, 1, 30)
	if err != nil {
		return err
	}
	j.Source.Normalize = false
	return b.crossValidate("sparse regression, "+s.String(), j, s.rows, race{named: glmnet})
}

// crossValidate compares ten folds of the usual path. Rows are dealt out in turn.
func (b *bench) crossValidate(name string, j job, rows int, peers race) error {
	j = j.usualPath()
	j.Folds = b.scratchFile("folds.txt")
	err := writeFile(j.Folds, func(w *bufio.Writer) {
		for i := range rows {
			_, _ = fmt.Fprintln(w, 1+i%10)
		}
	})
	if err != nil {
		return err
	}
	return b.compare(row{work: "10-fold cv, " + name}, j, peers)
}

func (b *bench) classify() error {
	count := b.scaled(fashionTestImages, 100)
	j, err := b.fashion(count)
	if err != nil {
		return err
	}
	args := []string{"dass", "classify", j.store, j.Targets, "--json", "--ratio", fmt.Sprint(j.Ratio)}
	m, err := b.time(command{store: j.store, args: append(args, "--select", ranges(j.Select), "--labels", b.dataFile("fashion/labels.txt"))})
	if err != nil {
		return err
	}
	results, err := m.results()
	if err != nil {
		return err
	}
	if len(results) != count {
		return fmt.Errorf("there are %d results for %d targets", len(results), count)
	}
	labels, err := b.fashionTruth()
	if err != nil {
		return err
	}
	right := 0
	for i, truth := range labels[:count] {
		if results[i].Class == truth {
			right++
		}
	}
	// classify prints no coefficients, so the gaps are checked on a sample that solve repeats.
	j.Select = spread(count, 100)
	sample, err := b.solve(j)
	if err != nil {
		return err
	}
	m.gap, m.checked = sample.gap, true
	note := fmt.Sprintf("accuracy %.4f; the gap is that of `dass solve` on 100 of the targets", float64(right)/float64(count))
	b.report(row{work: fmt.Sprintf("classify %s fashion images", commas(count)), ours: m, note: note})
	return nil
}
