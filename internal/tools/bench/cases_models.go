package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"strings"
)

func (b *bench) logistic() error {
	j := job{
		Source:  source{Path: b.passagesSource().Path, Features: "columns", Binary: true},
		Targets: b.dataFile("passages/labels.txt"), Loss: "logistic", Positive: "drivers", Ratio: 0.01,
	}
	r := row{work: "logistic on passages' words, `--ratio 0.01`", must: 4, aim: 10}
	return b.compare(r, j, peer{name: "LIBLINEAR", verb: "liblinear", tolerance: 1e-7})
}

func (b *bench) multitask() error {
	j, err := b.fashion(4)
	if err != nil {
		return err
	}
	j.MultiTask, j.Grid = true, 30
	return b.compare(row{work: "multi-task on fashion, 4 tasks, path of 30 λ", must: 1}, j, glmnet(1e-13))
}

// multinomial takes only some of fashion's test images, since glmnet needs minutes for all.
func (b *bench) multinomial() error {
	const images, pixels = 1500, 784
	j := job{
		Source:  source{Path: b.scratchFile("images.npy"), Features: "columns"},
		Targets: b.scratchFile("labels.txt"), Loss: "multinomial", Standard: true, Ratio: 0.3, Grid: 10,
	}
	file, err := os.ReadFile(b.dataFile("fashion/targets.npy"))
	if err != nil {
		return err
	}
	labels, err := b.fashionTruth()
	if err != nil {
		return err
	}
	all := file[len(file)-len(labels)*pixels:]
	err = writeNPY(j.Source.Path, images, pixels, func(image int, values []float32) {
		for i := range values {
			values[i] = float32(all[image*pixels+i])
		}
	})
	if err := errors.Join(err, os.WriteFile(j.Targets, []byte(strings.Join(labels[:images], "\n")), 0o666)); err != nil {
		return err
	}
	work := fmt.Sprintf("multinomial on fashion's pixels (%s × %d), path of 10 λ to 0.3", commas(images), pixels)
	return b.compare(row{work: work, must: 1}, j, glmnet(1e-13))
}

// fashionTruth returns the classes of the test images.
func (b *bench) fashionTruth() ([]string, error) {
	text, err := os.ReadFile(b.dataFile("fashion/target-labels.txt"))
	return strings.Fields(string(text)), err
}

func (b *bench) cvLeukemia() error {
	j := job{Source: source{Path: b.dataFile("leukemia/all.csv"), Features: "columns", Response: "cell"}, Loss: "logistic"}
	return b.crossValidate("logistic on leukemia", j, 128, 1e-12)
}

func (b *bench) cvSparse() error {
	s := shape{2000, b.scaled(50_000, 5000), 40}
	j, err := b.generated(s, 1, 30)
	if err != nil {
		return err
	}
	j.Source.Normalize = false
	return b.crossValidate("sparse regression, "+s.String(), j, s.rows, 1e-13)
}

// crossValidate compares with cv.glmnet at its defaults for wide data: an intercept,
// standardising, ten folds, and 100 λ down to 0.01 λmax. Rows are dealt out in turn.
func (b *bench) crossValidate(name string, j job, rows int, thresh float64) error {
	j.Standard, j.Ratio, j.Grid, j.Folds = true, 0.01, 100, b.scratchFile("folds.txt")
	err := writeFile(j.Folds, func(w *bufio.Writer) {
		for i := range rows {
			_, _ = fmt.Fprintln(w, 1+i%10)
		}
	})
	if err != nil {
		return err
	}
	p := glmnet(thresh)
	p.name = "cv.glmnet"
	return b.compare(row{work: "10-fold cv, " + name, must: 1, aim: 5}, j, p)
}

func (b *bench) classify() error {
	count := b.scaled(10_000, 100)
	j, err := b.fashion(count)
	if err != nil {
		return err
	}
	args := []string{"dass", "classify", j.store, j.Targets, "--json", "--ratio", fmt.Sprint(j.Ratio)}
	m, err := b.time(command{args: append(args, "--select", ranges(j.Select), "--labels", b.dataFile("fashion/labels.txt"))})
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
