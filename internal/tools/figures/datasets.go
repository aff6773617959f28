package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A dataset is a dictionary with its targets.
type dataset struct {
	name    string
	store   *colstore.Store
	targets []dass.Target
}

// first returns the data set with only its first n targets.
func (d dataset) first(n int) dataset {
	d.targets = d.targets[:n]
	return d
}

func (d dataset) features() float64 { return float64(d.store.Info().Features) }

func dense(rows int, normalized bool) colstore.Shape {
	return colstore.Shape{Layout: colstore.Layout{Rows: rows, Normalized: normalized}, Dense: true}
}

// randSet is Xiang et al.'s RAND. It names no distribution; entries uniform on
// [0, 1) give its mean λmax, and Gaussian ones do not.
func (l *lab) randSet() (d dataset, err error) {
	const rows, features, targets = 28, 10_000, 60
	rng := rand.New(rand.NewPCG(1, 0))
	fill := func(_ int, v []float64) {
		for i := range v {
			v[i] = rng.Float64()
		}
	}
	for range targets {
		y := make([]float64, rows)
		fill(0, y)
		kernel.Scale(1/kernel.Norm(y), y)
		d.targets = append(d.targets, dass.Target{Values: y})
	}
	d.name = "RAND"
	d.store, err = l.build(d.name, dense(rows, true), features, fill)
	return d, err
}

// fashion has the first each training images of every class, and test images as
// targets, all of unit norm: what the papers do with MNIST.
func (l *lab) fashion(name string, each int) (d dataset, err error) {
	all, err := l.ingest("fashion/images.npy", dass.IngestOptions{Features: "rows"})
	if err != nil {
		return d, err
	}
	images, _, err := l.sample(all, "fashion/labels.txt", each, func(_ int, label string) string { return label })
	if err != nil {
		return d, err
	}
	shape := dense(all.Info().Rows, true)
	shape.Source = all.Info().Source
	d.name = name
	d.store, err = l.build(name, shape, len(images), func(j int, v []float64) {
		clear(v)
		images[j].AddTo(v, 1)
	})
	if err == nil {
		d.targets, err = l.targets(d.store, "fashion/targets.npy", 20)
	}
	return d, err
}

// gaussianRows is the number of rows in the DPP paper's synthetic sets.
const gaussianRows = 250

// synthetic is the DPP paper's Synthetic 1 or 2: Gaussian features i and j have
// correlation ρ^|i−j|, and 100 of them, with noise of 0.1, make the target.
func (l *lab) synthetic(name string, rho float64) (d dataset, err error) {
	const features, support = 10_000, 100
	rng := rand.New(rand.NewPCG(2, math.Float64bits(rho)))
	y, chosen := make([]float64, gaussianRows), rng.Perm(features)[:support]
	for i := range y {
		y[i] = 0.1 * rng.NormFloat64()
	}
	d = dataset{name: name, targets: []dass.Target{{Values: y}}}
	d.store, err = l.build(name, dense(gaussianRows, false), features, func(j int, v []float64) {
		for i := range v {
			fresh := rng.NormFloat64()
			if j == 0 {
				v[i] = fresh
			} else {
				v[i] = rho*v[i] + math.Sqrt(1-rho*rho)*fresh
			}
		}
		if slices.Contains(chosen, j) {
			kernel.Axpy(2*rng.Float64()-1, v, y)
		}
	})
	return d, err
}

// wideGaussian is the DPP paper's set for the group lasso. Its values are rounded
// to float32, which halves the store.
func (l *lab) wideGaussian() (d dataset, err error) {
	rng := rand.New(rand.NewPCG(3, 0))
	fill := func(_ int, v []float64) {
		for i := range v {
			v[i] = float64(float32(rng.NormFloat64()))
		}
	}
	d = dataset{name: "250 × 200,000", targets: []dass.Target{{Values: make([]float64, gaussianRows)}}}
	fill(0, d.targets[0].Values)
	d.store, err = l.build(d.name, dense(gaussianRows, false), 200_000, fill)
	return d, err
}

func (l *lab) passageStore() (*colstore.Store, error) {
	return l.ingest("passages/docword.txt", dass.IngestOptions{Normalize: true})
}

// passages has the first six targets with 0.5 < λmax < 0.9, as Xiang et al.'s NYT.
func (l *lab) passages() (d dataset, err error) {
	d.name = "passages"
	if d.store, err = l.passageStore(); err != nil {
		return d, err
	}
	candidates, err := l.targets(d.store, "passages/targets.txt", 100)
	for i := 0; err == nil && i < len(candidates) && len(d.targets) < 6; i++ {
		var r dass.Result
		if r, err = dass.Solve(l.ctx, d.store, candidates[i], dass.Options{Ratio: 1}); 0.5 < r.LambdaMax && r.LambdaMax < 0.9 {
			d.targets = append(d.targets, candidates[i])
		}
	}
	return d, err
}

// words is shaped like the Slores paper's Yahoo sets: 125 passages from Linux's
// drivers and 125 others are the rows, and the words found in them the features.
func (l *lab) words() (d dataset, err error) {
	all, err := l.passageStore()
	if err != nil {
		return d, err
	}
	rows, labels, err := l.sample(all, "passages/labels.txt", 125, func(_ int, label string) string {
		if label == "drivers" {
			return label
		}
		return "other"
	})
	if err != nil {
		return d, err
	}
	byWord := make([][]float64, all.Info().Rows)
	for i, row := range rows {
		for k, v := range row.Values(nil) {
			if byWord[row.Row(k)] == nil {
				byWord[row.Row(k)] = make([]float64, len(rows))
			}
			byWord[row.Row(k)][i] = v
		}
	}
	byWord = slices.DeleteFunc(byWord, func(v []float64) bool { return v == nil })
	d = dataset{name: "words of 250 passages", targets: []dass.Target{{Labels: labels}}}
	shape := colstore.Shape{Layout: colstore.Layout{Rows: len(rows)}}
	d.store, err = l.build(d.name, shape, len(byWord), func(j int, v []float64) { copy(v, byWord[j]) })
	return d, err
}

// leukemia stands in for the Slores paper's prostate cancer set.
func (l *lab) leukemia() (d dataset, err error) {
	d = dataset{name: "leukemia", targets: make([]dass.Target, 1)}
	if d.store, err = l.ingest("leukemia/all.csv", dass.IngestOptions{Response: "cell"}); err != nil {
		return d, err
	}
	return d, d.store.Response(func(label string) error {
		d.targets[0].Labels = append(d.targets[0].Labels, label)
		return nil
	})
}
