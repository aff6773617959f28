package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/extsort"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
)

// The memory for each value of the feature that is being written, and for each
// row's idf.
const perValue, perScale = 48, 16

// featureMemory is the part of the budget that one feature may take.
func (g *ingestion) featureMemory() int64 { return g.live / 2 }

// fits checks that there is room for these bytes for each of a feature's rows.
func (g *ingestion) fits(perRow int64, length int) error {
	if need := perRow * int64(length); need > g.featureMemory() {
		return budget.Require(g.opt.Memory, budget.Live(g.opt.Memory)+2*(need-g.featureMemory())+2, fmt.Sprintf("features of length %d", length))
	}
	return nil
}

// featuresAreRows settles IngestOptions.Features for a format.
func featuresAreRows(features string, format input.Format) bool {
	documents := format == input.UCI || format == input.LDAC || format == input.Text
	return features == "rows" || features == "" && documents
}

// scalesRows reports whether each row gets an idf.
func (g *ingestion) scalesRows() bool { return g.opt.Weighting == colstore.TFIDF && g.byRows }

func (g *ingestion) plan() (shape colstore.Shape, err error) {
	count, length := g.shape()
	source := colstore.Source{
		Format: string(g.info.Format), FeaturesAreRows: g.byRows, IndexBase: g.info.IndexBase,
		Response: g.info.ResponseName, Ignore: g.opt.Ignore,
	}
	shape.Layout = colstore.Layout{Rows: length, Normalized: g.opt.Normalize, Weighting: g.opt.Weighting, Source: source}
	indexed := g.entries >= int64(length)
	if g.base != nil {
		if shape.Rows, err = g.extendRows(); err != nil {
			return shape, err
		}
		shape.Source, indexed = g.base.Info().Source, g.base.Info().IndexBytes > 0
	}
	if g.base != nil {
		g.describeColumns(&shape.Source, g.base.Info().Features)
	} else {
		g.describeColumns(&shape.Source, 0)
	}
	if count == g.gaps.leftOut() || shape.Rows == 0 {
		return shape, fileErrorf(g.path, "%s has %d rows and %d columns, which leaves nothing to store", input.Name(g.path), g.info.Rows, g.info.Cols)
	}
	// Only sparse features can gain rows, as a text's do when words are appended.
	shape.Dense = float64(g.entries) >= kernel.DenseFrom*float64(count)*float64(shape.Rows) && g.info.Format != input.Text && (g.base == nil || !indexed)
	longest := min(g.entries, int64(shape.Rows))
	if shape.Dense {
		longest = int64(shape.Rows)
		err = g.fits(perValue, shape.Rows)
	}
	spare := g.live - min(g.sortMemory()/2, perSorted*g.entries) - min(perValue*longest, g.featureMemory()) - g.elements.bytes()
	if g.scalesRows() && err == nil {
		spare -= 8 * int64(shape.Rows)
		if err = g.fits(perScale, shape.Rows); err == nil {
			shape.RowScale, err = g.inverseFrequencies(shape.Rows)
		}
	}
	if indexed && !g.opt.NoRowIndex && !shape.Dense {
		shape.IndexMemory = spare
		if spare < 4*int64(shape.Rows)+2*extsort.MinMemory {
			shape.IndexMemory = 0
			g.notes = append(g.notes, "the memory budget leaves no room to build the row index, so sparse targets will solve more slowly")
		}
	}
	return shape, err
}

// extendRows lines the file up with the store, to which a text's new words are
// added. It returns the number of rows.
func (g *ingestion) extendRows() (int, error) {
	if err := g.elements.fits(g.opt.Memory, g.path); err != nil {
		return 0, err
	}
	if RowsOf(g.base).isOtherWayRound(&g.features, &g.elements) {
		return 0, g.otherWayRound()
	}
	unknown, notes, err := g.align(g.base, &g.elements)
	g.notes = append(g.notes, notes...)
	rows := g.base.Info().Rows
	if g.responded && g.remap != nil && err == nil {
		err = fileErrorf(g.path, "the rows of %s are in another order than the store's, so its response cannot be kept; leave out IngestOptions.Response, and give it to dass.ReadTargets", input.Name(g.path))
	}
	if unknown > 0 && err == nil {
		err = g.base.RowNames(g.writer.AddRowName)
	}
	for at := 0; unknown > 0 && at < len(g.remap) && err == nil; at++ {
		if g.remap[at] == nowhere {
			g.remap[at], rows = uint32(rows), rows+1
			err = g.writer.AddRowName(string(g.elements.at(at)))
		}
	}
	return rows, err
}

// idf is scikit-learn's smoothed inverse document frequency.
func idf(containing float64, documents int) float64 {
	return math.Log(float64(1+documents)/(1+containing)) + 1
}

// inverseFrequencies returns each word's idf. Appending leaves the store's as
// they are, since its features were scaled by them.
func (g *ingestion) inverseFrequencies(words int) ([]float64, error) {
	documents, _ := g.shape()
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
	g.maxLen = int(g.featureMemory() / perValue)
	index, values, err = g.vector(j)
	if errors.Is(err, extsort.ErrTooLong) {
		_, length := g.shape()
		err = cmp.Or(g.fits(perValue, length), err)
	}
	return index, values, err
}

// progressEvery features, a report costs nothing that shows.
const progressEvery = 256

func (g *ingestion) write(context.Context) error {
	shape, err := g.plan()
	if err == nil {
		err = g.writer.Start(shape)
	}
	if err != nil {
		return err
	}
	count, _ := g.shape()
	for j := range count {
		if g.gaps.leavesOut(j) {
			continue
		}
		index, values, err := g.feature(j)
		if err == nil && g.opt.Missing == MissingMean {
			index, values, err = g.fill(j, shape.Rows, index, values)
		}
		if err != nil {
			return err
		}
		factor := 1.0
		if g.opt.Weighting == colstore.TFIDF && !g.byRows {
			factor = idf(float64(len(index)), shape.Rows)
		}
		if err := g.writer.Add(index, values, factor); err != nil {
			return fmt.Errorf("storing %s: %w", input.Name(g.path), err)
		}
		if j%progressEvery == 0 {
			g.opt.Progress("writing features", int64(j), int64(count))
		}
	}
	g.notes = append(g.notes, g.gaps.notes()...)
	g.opt.Progress("finishing the store", 0, 0)
	if err := g.close(); err != nil {
		return err
	}
	return g.writer.Commit()
}
