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
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/names"
)

// dropRows leaves out those that lack too much, and gives the store the names and responses of the rest.
func (g *ingestion) dropRows(context.Context) error {
	if g.gaps.held == nil {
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
	if g.opt.Missing == reading.MissingMean {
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

// plan returns the shape of what is to be written, if there is room to write it.
func (g *ingestion) plan() (shape colstore.Shape, err error) {
	count, length := g.Shape()
	shape.Layout = colstore.Layout{Rows: length, Normalized: g.opt.Normalize, Weighting: g.opt.Weighting, Source: g.describe()}
	indexed := g.Entries >= int64(length)
	if g.base != nil {
		if shape.Rows, err = g.extendRows(); err != nil {
			return shape, err
		}
		indexed = g.base.Info().IndexBytes > 0
	}
	if count == len(g.gaps.empty) || shape.Rows == 0 {
		return shape, input.Errorf(g.Path, "%s has %d rows and %d columns, which leaves nothing to store", input.Name(g.Path), g.Info.Rows, g.Info.Cols)
	}
	// Only sparse features can gain rows, as a text's do when words are appended.
	shape.Dense = float64(g.Entries) >= kernel.DenseFrom*float64(count)*float64(shape.Rows) && g.Info.Format != input.Text && (g.base == nil || !indexed)
	if err := g.requireFeatures(shape); err != nil || g.opt.Dry() {
		return shape, err
	}
	if g.scalesRows() {
		shape.RowScale, err = g.inverseFrequencies(shape.Rows)
	}
	if indexed && !g.opt.NoRowIndex && !shape.Dense {
		shape.IndexMemory = g.indexMemory(shape)
	}
	return shape, err
}

// requireFeatures refuses features that are known to be too long. Only a dry run knows the longest.
func (g *ingestion) requireFeatures(shape colstore.Shape) (err error) {
	if shape.Dense {
		err = g.require(perValue, shape.Rows)
	}
	if g.scalesRows() || g.opt.Dry() && g.opt.Missing.AllowsGaps() {
		err = cmp.Or(err, g.require(perScale, shape.Rows))
	}
	if g.opt.Dry() {
		err = cmp.Or(err, g.require(perValue, g.Longest(g.ByRows)))
	}
	return err
}

// indexMemory returns what is left for building the row index, or 0 if that is too little.
func (g *ingestion) indexMemory(shape colstore.Shape) int64 {
	sorted := min(g.sortMemory/2, reading.PerSorted*g.Entries)
	feature := min(perValue*min(g.Entries, int64(shape.Rows)), g.opt.Share(featureParts))
	spare := g.opt.Live() - sorted - feature - g.elements.Bytes() - 8*int64(len(shape.RowScale))
	if spare < 4*int64(shape.Rows)+2*extsort.MinMemory {
		g.notes = append(g.notes, "the memory budget leaves no room to build the row index, so sparse targets will solve more slowly")
		return 0
	}
	return spare
}

// describe returns how the store was made, with what this file's columns have added.
func (g *ingestion) describe() colstore.Source {
	before, source := 0, colstore.Source{
		Format: string(g.Info.Format), FeaturesAreRows: g.ByRows, IndexBase: g.Info.IndexBase,
		Response: g.Info.ResponseName, Ignore: g.opt.Ignore,
	}
	if g.base != nil {
		before, source = g.base.Info().Features, g.base.Info().Source
	}
	if g.opt.Missing == reading.MissingMean {
		source.Missing = string(reading.MissingMean)
	}
	source.Categories = slices.Clip(source.Categories)
	for _, c := range g.Info.Categories {
		own := colstore.Category{Column: c.Column, First: before + g.gaps.renumbered(c.First), Levels: []string{}}
		for k, level := range c.Levels {
			if !g.gaps.leavesOut(c.First + k) {
				own.Levels = append(own.Levels, level)
			}
		}
		source.Categories = append(source.Categories, own)
	}
	if g.Info.TextName != "" {
		from := g.gaps.renumbered(g.Info.WordsFrom)
		source.Text, source.WordsFrom, source.Words = g.Info.TextName, before+from, g.gaps.renumbered(g.Info.Cols)-from
	}
	source.MultiLabel = source.MultiLabel || g.Info.MultiLabel && g.responded
	return source
}

// extendRows lines the file up with the store, to which a text's new words are
// added. It returns the number of rows.
func (g *ingestion) extendRows() (int, error) {
	stored := reading.RowsOf(g.base)
	if err := cmp.Or(g.opt.RequireNames(&g.elements, elementParts, g.Path), g.CheckWayRound(stored, &g.features, &g.elements)); err != nil {
		return 0, err
	}
	unknown, notes, err := g.Align(g.base, &g.elements)
	g.notes = append(g.notes, notes...)
	if g.responded && g.Remap != nil && err == nil {
		err = input.Errorf(g.Path, "the rows of %s are in another order than the store's, so its response cannot be kept; leave out IngestOptions.Response, and give it to dass.ReadTargets", input.Name(g.Path))
	}
	if unknown == 0 || err != nil {
		return stored.Len, err
	}
	err = stored.Names(g.texts.AddRowName)
	for at, next := 0, stored.Len; at < len(g.Remap) && err == nil; at++ {
		if g.Remap[at] == names.Nowhere {
			g.Remap[at] = uint32(next)
			next++
			err = g.texts.AddRowName(string(g.elements.At(at)))
		}
	}
	return stored.Len + unknown, err
}
