package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const fashionTestImages, fashionPixels = 10_000, 784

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

// passagesClassifier returns the job that tells the folder drivers from the rest by the words that occur.
func (b *bench) passagesClassifier() job {
	return job{
		Source:  source{Path: b.passagesSource().Path, Features: "columns", Binary: true},
		Targets: b.dataFile("passages/labels.txt"), Loss: "logistic", Positive: "drivers", Ratio: 0.01,
	}
}

// fashion returns the job on the first count test images.
func (b *bench) fashion(count int) (job, error) {
	j := lasso(unitRows(b.dataFile("fashion/images.npy")), b.dataFile("fashion/targets.npy"))
	j.Select = spread(count, 0)
	return b.withSharedStore(j)
}

// fashionClassifier returns the job that tells the classes of the first test images by their pixels.
func (b *bench) fashionClassifier(images int) (job, error) {
	j := job{
		Source:  source{Path: b.dataFile("fashion/targets.npy"), Features: "columns"},
		Targets: b.dataFile("fashion/target-labels.txt"), Loss: "multinomial", Standard: true,
	}
	if images == fashionTestImages {
		return j, nil
	}
	file, err := os.ReadFile(j.Source.Path)
	if err != nil {
		return j, err
	}
	labels, err := b.fashionTruth()
	if err != nil {
		return j, err
	}
	j.Source.Path, j.Targets = b.scratchFile("images.npy"), b.scratchFile("labels.txt")
	all := file[len(file)-len(labels)*fashionPixels:]
	err = writeNPY(j.Source.Path, images, fashionPixels, func(image int, values []float32) {
		for i := range values {
			values[i] = float32(all[image*fashionPixels+i])
		}
	})
	return j, errors.Join(err, os.WriteFile(j.Targets, []byte(strings.Join(labels[:images], "\n")), 0o666))
}

// fashionTruth returns the classes of the test images.
func (b *bench) fashionTruth() ([]string, error) {
	text, err := os.ReadFile(b.dataFile("fashion/target-labels.txt"))
	return strings.Fields(string(text)), err
}

// synthetic returns a job on a problem of scripts/generators.py, which is kept among the data.
func (b *bench) synthetic(name, matrix, loss string) (job, error) {
	return b.syntheticBy(debianPython, name, matrix, loss)
}

func (b *bench) syntheticBy(python, name, matrix, loss string) (job, error) {
	folder := b.dataFile(name)
	if b.scale < 1 {
		folder += fmt.Sprint("-", b.scale)
	}
	_, err := os.Stat(folder)
	if errors.Is(err, fs.ErrNotExist) {
		_, err = b.askWith(python, "generate", request{Name: name, Folder: folder, Scale: b.scale})
	}
	s := source{Path: filepath.Join(folder, matrix), Features: "columns"}
	return job{Source: s, Targets: filepath.Join(folder, "y.npy"), Loss: loss}, err
}

// withSharedStore gives a job a store that lasts for the run.
func (b *bench) withSharedStore(j job) (job, error) {
	key := fmt.Sprint(j.Source)
	j.store = b.stores[key]
	if j.store != "" || b.onlyPeers {
		return j, nil
	}
	j.store = filepath.Join(b.work, fmt.Sprintf("%d.store", len(b.stores)))
	built, err := b.timeAtMost(1, j.Source.ingestion(j.store, command{}))
	if err != nil {
		return j, err
	}
	b.stores[key] = j.store
	b.faults = append(b.faults, built.faults("ingest "+j.Source.Path)...)
	return j, nil
}
