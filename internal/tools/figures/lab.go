package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
)

// A lab makes the experiments' stores, in a folder that lasts for one run.
type lab struct {
	ctx           context.Context
	data, scratch string
	stores        map[string]*colstore.Store
}

func newLab(ctx context.Context) (l *lab, err error) {
	l = &lab{ctx: ctx, data: os.Getenv("DASS_DATA"), stores: map[string]*colstore.Store{}}
	if l.data == "" {
		home, err := os.UserHomeDir()
		if err != nil {
			return nil, err
		}
		l.data = filepath.Join(home, ".cache", "dass-data")
	}
	l.scratch, err = os.MkdirTemp("", "dass-figures-")
	return l, err
}

func (l *lab) close() {
	var err error
	for _, store := range l.stores {
		err = errors.Join(err, store.Close())
	}
	if err = errors.Join(err, os.RemoveAll(l.scratch)); err != nil {
		fmt.Fprintln(os.Stderr, "figures: cleaning up:", err)
	}
}

// store returns the named store, which write makes the first time.
func (l *lab) store(name string, write func(path string) error) (*colstore.Store, error) {
	if store := l.stores[name]; store != nil {
		return store, nil
	}
	path := filepath.Join(l.scratch, fmt.Sprint(len(l.stores)))
	if err := write(path); err != nil {
		return nil, err
	}
	store, err := colstore.Open(path)
	if err == nil {
		l.stores[name] = store
	}
	return store, err
}

// ingest returns the store of a file under the data folder.
func (l *lab) ingest(file string, opt dass.IngestOptions) (*colstore.Store, error) {
	return l.store(file, func(path string) error {
		_, err := dass.Ingest(l.ctx, filepath.Join(l.data, file), path, opt)
		return err
	})
}

// build returns a store of count features. fill writes feature j over feature
// j−1, or over zeros.
func (l *lab) build(name string, shape colstore.Shape, count int, fill func(j int, feature []float64)) (*colstore.Store, error) {
	return l.store(name, func(path string) error {
		w, err := colstore.Create(l.ctx, path, colstore.WriterOptions{})
		if err != nil {
			return err
		}
		defer w.Close()
		shape.Weighting = colstore.Unweighted
		if err := w.Start(shape); err != nil {
			return err
		}
		var index []uint32
		var values []float64
		feature := make([]float64, shape.Rows)
		for j := range count {
			fill(j, feature)
			index, values = index[:0], values[:0]
			for i, v := range feature {
				if v != 0 {
					index, values = append(index, uint32(i)), append(values, v)
				}
			}
			if err := w.Add(index, values, 1); err != nil {
				return err
			}
		}
		return w.Commit()
	})
}

// sample returns, in the store's order, the first each features of every class,
// and their classes. A file under the data folder has the features' labels, and
// class maps feature j's label to its class, or to "" to pass it over.
func (l *lab) sample(store *colstore.Store, labels string, each int, class func(j int, label string) string) (features []colstore.Column, classes []string, err error) {
	items, names, err := new(dass.ListReader).Categories(l.ctx, filepath.Join(l.data, labels), dass.FeaturesOf(store))
	if err != nil {
		return nil, nil, err
	}
	reader, chunk, taken := store.NewReader(), &colstore.Chunk{}, map[string]int{"": each}
	for j, item := range items {
		c := class(j, names[item])
		taken[c]++
		if taken[c] > each {
			continue
		}
		if j >= chunk.First+chunk.Count {
			if chunk, err = reader.Chunk(store.ChunkOf(j)); err != nil {
				return nil, nil, err
			}
		}
		column, err := chunk.Column(j - chunk.First)
		if err != nil {
			return nil, nil, err
		}
		features, classes = append(features, column), append(classes, c)
	}
	return features, classes, nil
}

// targets returns the first count targets of a file under the data folder.
func (l *lab) targets(store *colstore.Store, file string, count int) (targets []dass.Target, err error) {
	all, err := dass.ReadTargets(l.ctx, store, filepath.Join(l.data, file), dass.Input{}, dass.Options{Ratio: 1})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, all.Close()) }()
	for i := range min(count, all.Len()) {
		t, err := all.At(i)
		if err != nil {
			return nil, err
		}
		targets = append(targets, t)
	}
	return targets, nil
}
