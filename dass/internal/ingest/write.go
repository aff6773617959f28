package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/extsort"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
)

// dropRows leaves out those that lack too much, and gives the store the names and responses of the rest.
func (g *ingestion) dropRows(context.Context) error {
	if !g.gaps.isOpen() {
		return nil
	}
	if g.gaps.dropped != nil {
		if err := g.renumberRows(); err != nil {
			return err
		}
		if err := g.findEmpty(); err != nil {
			return err
		}
	}
	g.texts = g.writer
	return g.gaps.release(g.writer)
}

func (g *ingestion) renumberRows() error {
	_, length := g.Shape()
	if g.base != nil {
		return input.Errorf(g.Path, "%s has missing values, and rows cannot be left out of a store that has them; pass IngestOptions.Missing=mean, without a response", input.Name(g.Path))
	}
	if err := g.require(perScale, length); err != nil {
		return err
	}
	kept := 0
	g.Remap = slices.Repeat([]uint32{names.Nowhere}, length)
	for row := range g.Remap {
		if !g.gaps.dropped.Has(row) {
			g.Remap[row] = uint32(kept)
			kept++
		}
	}
	if kept == 0 {
		return input.Errorf(g.Path, "each of the %d %s of %s lacks some value; pass IngestOptions.Missing=mean, or leave out the emptiest columns with Input.Ignore", length, g.Elements(), input.Name(g.Path))
	}
	lack := "some value"
	if g.gaps.missing == reading.MissingMean {
		lack = "a response"
	}
	g.notes = append(g.notes, fmt.Sprintf("left out %d of the %d %s, which lack %s", length-kept, length, g.Elements(), lack))
	if g.ByRows {
		g.Info.Cols = kept
	} else {
		g.Info.Rows = kept
	}
	return nil
}

// isIndicator reports whether a feature of the file is a level or a word, and no measurement.
func (g *ingestion) isIndicator(feature int) bool {
	categories := g.Info.Categories
	after, _ := slices.BinarySearchFunc(categories, feature+1, func(c input.Category, first int) int { return c.First - first })
	isLevel := after > 0 && feature < categories[after-1].First+len(categories[after-1].Levels)
	return isLevel || g.Info.TextName != "" && feature >= g.Info.WordsFrom
}

func (g *ingestion) findEmpty() error {
	count, _ := g.Shape()
	for j := range count {
		if !g.isIndicator(j) {
			continue
		}
		index, _, err := g.feature(j)
		if err != nil {
			return err
		}
		if len(index) == 0 {
			g.gaps.empty = append(g.gaps.empty, j)
		}
	}
	return nil
}

// idf is scikit-learn's smoothed inverse document frequency.
func idf(containing float64, documents int) float64 {
	return math.Log(float64(1+documents)/(1+containing)) + 1
}

// inverseFrequencies returns each word's idf. Appending leaves the store's as
// they are, since its features were scaled by them.
func (g *ingestion) inverseFrequencies(words int) ([]float64, error) {
	documents, _ := g.Shape()
	scale := make([]float64, words)
	for j := range documents {
		index, _, err := g.feature(j)
		if err != nil {
			return nil, err
		}
		for _, word := range index {
			scale[word]++
		}
	}
	var fixed []float64
	if g.base != nil {
		documents, fixed = documents+g.base.Info().Features, g.base.RowScale()
	}
	for word, containing := range scale {
		scale[word] = idf(containing, documents)
	}
	copy(scale, fixed)
	return scale, nil
}

func (g *ingestion) feature(j int) (index []uint32, values []float64, err error) {
	g.MaxLen = int(g.opt.Share(featureParts) / perValue)
	index, values, err = g.Vector(j)
	if errors.Is(err, extsort.ErrTooLong) {
		_, length := g.Shape()
		err = cmp.Or(g.require(perValue, length), err)
	}
	return index, values, err
}

func (g *ingestion) write(shape colstore.Shape) error {
	if err := g.writer.Start(shape); err != nil {
		return err
	}
	count, _ := g.Shape()
	for j := range count {
		if g.gaps.leavesOut(j) {
			continue
		}
		if err := g.writeFeature(j, shape.Rows); err != nil {
			return err
		}
		if j%progressEvery == 0 {
			g.opt.Progress("writing features", int64(j), int64(count))
		}
	}
	return nil
}

func (g *ingestion) writeFeature(j, rows int) error {
	index, values, err := g.feature(j)
	if err == nil && g.opt.Missing == reading.MissingMean {
		err = g.writer.AddMean(g.gaps.fill(values, rows, g.isIndicator(j)))
		index, values = extsort.Tidy(index, values)
	}
	if err != nil {
		return err
	}
	factor := 1.0
	if g.opt.Weighting == colstore.TFIDF && !g.ByRows {
		factor = idf(float64(len(index)), rows)
	}
	if err := g.writer.Add(index, values, factor); err != nil {
		return fmt.Errorf("storing %s: %w", input.Name(g.Path), err)
	}
	return nil
}
