package dataset

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/extsort"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
)

func (m Missing) allowsGaps() bool { return m == MissingDrop || m == MissingMean }

// A rowSet has a bit for each row, up to the last that was added.
type rowSet []uint64

func (s *rowSet) add(row int) {
	*s = append(*s, make([]uint64, max(0, row/64+1-len(*s)))...)
	(*s)[row/64] |= 1 << (row % 64)
}

func (s rowSet) has(row int) bool { return row/64 < len(s) && s[row/64]>>(row%64)&1 != 0 }

// gaps is what an ingestion keeps while it cannot know which rows it will store.
type gaps struct {
	missing                           Missing
	rowNames, featureNames, responses *textLog
	dropped                           rowSet
	// empty lists the levels and words that only dropped rows have.
	empty []int
	// filled counts the values that were given a mean, and unlevelled those given no level.
	filled, unlevelled int
}

func (g *ingestion) allowGaps(ctx context.Context) (err error) {
	if !g.opt.Missing.allowsGaps() {
		return nil
	}
	g.gaps = &gaps{missing: g.opt.Missing}
	for _, log := range []**textLog{&g.gaps.rowNames, &g.gaps.featureNames, &g.gaps.responses} {
		if *log, err = newTextLog(ctx, g.reading.TempDir); err != nil {
			return err
		}
	}
	return nil
}

func (g *gaps) close() {
	if g != nil {
		g.rowNames.close()
		g.featureNames.close()
		g.responses.close()
	}
}

func (g *gaps) drop(row int) { g.dropped.add(row) }

func (g *gaps) lacksLevel(row int, _ string) error {
	if g.missing == MissingDrop {
		g.drop(row)
	} else {
		g.unlevelled++
	}
	return nil
}

func (g *gaps) addName(ofFeature bool, name string) error {
	if ofFeature {
		return g.featureNames.add(name)
	}
	return g.rowNames.add(name)
}

// addResponse drops a row that has none, if it needs one.
func (g *gaps) addResponse(value string, needed bool) error {
	if value == "" && needed {
		g.drop(g.responses.count)
	}
	return g.responses.add(value)
}

// leftOut counts the file's features that are not stored.
func (g *gaps) leftOut() int {
	if g == nil {
		return 0
	}
	return len(g.empty)
}

func (g *gaps) leavesOut(feature int) bool {
	if g == nil {
		return false
	}
	_, is := slices.BinarySearch(g.empty, feature)
	return is
}

// renumbered returns the place that a feature of the file has among those that are stored.
func (g *gaps) renumbered(feature int) int {
	if g == nil {
		return feature
	}
	before, _ := slices.BinarySearch(g.empty, feature)
	return feature - before
}

// closeGaps drops the rows that must go, and gives the store the names and responses of the rest.
func (g *ingestion) closeGaps(context.Context) error {
	if g.gaps == nil {
		return nil
	}
	if g.gaps.dropped != nil {
		if err := cmp.Or(g.dropRows(), g.findEmpty()); err != nil {
			return err
		}
	}
	unless := func(skipped func(int) bool, add func(string) error) func(int, string) error {
		return func(i int, text string) error {
			if skipped(i) {
				return nil
			}
			return add(text)
		}
	}
	return cmp.Or(
		g.gaps.rowNames.each(unless(g.gaps.dropped.has, g.writer.AddRowName)),
		g.gaps.responses.each(unless(g.gaps.dropped.has, g.writer.AddResponse)),
		g.gaps.featureNames.each(unless(g.gaps.leavesOut, g.writer.AddName)),
	)
}

func (g *ingestion) dropRows() error {
	_, length := g.shape()
	if g.base != nil {
		return fileErrorf(g.path, "%s has missing values, and rows cannot be left out of a store that has them; pass IngestOptions.Missing=mean, without a response", input.Name(g.path))
	}
	if err := g.fits(perScale, length); err != nil {
		return err
	}
	kept := 0
	g.remap = slices.Repeat([]uint32{nowhere}, length)
	for row := range g.remap {
		if !g.gaps.dropped.has(row) {
			g.remap[row] = uint32(kept)
			kept++
		}
	}
	if kept == 0 {
		return fileErrorf(g.path, "each of the %d %s of %s lacks some value; pass IngestOptions.Missing=mean, or leave out the emptiest columns with Input.Ignore", length, g.vectorFile.elements(), input.Name(g.path))
	}
	lack := "some value"
	if g.gaps.missing == MissingMean {
		lack = "a response"
	}
	g.notes = append(g.notes, fmt.Sprintf("left out %d of the %d %s, which lack %s", length-kept, length, g.vectorFile.elements(), lack))
	if g.byRows {
		g.info.Cols = kept
	} else {
		g.info.Rows = kept
	}
	return nil
}

// isIndicator reports whether a feature of the file is a level or a word, and no measurement.
func (g *ingestion) isIndicator(feature int) bool {
	categories := g.info.Categories
	after, _ := slices.BinarySearchFunc(categories, feature+1, func(c input.Category, first int) int { return c.First - first })
	isLevel := after > 0 && feature < categories[after-1].First+len(categories[after-1].Levels)
	return isLevel || g.info.TextName != "" && feature >= g.info.WordsFrom
}

func (g *ingestion) findEmpty() error {
	count, _ := g.shape()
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

// fill gives a feature's missing values the mean of its others, and the store that mean.
func (g *ingestion) fill(feature, rows int, index []uint32, values []float64) ([]uint32, []float64, error) {
	var sum kernel.ExactSum
	missing := 0
	for _, v := range values {
		if math.IsNaN(v) {
			missing++
		} else {
			sum.Add(v)
		}
	}
	mean := sum.Value() / float64(max(1, rows-missing))
	if g.isIndicator(feature) {
		mean = 0
	}
	for k := 0; missing > 0 && k < len(values); k++ {
		if math.IsNaN(values[k]) {
			values[k] = mean
		}
	}
	g.gaps.filled += missing
	index, values = extsort.Tidy(index, values)
	return index, values, g.writer.AddMean(mean)
}

func (g *gaps) notes() []string {
	if g == nil || g.filled+g.unlevelled == 0 {
		return nil
	}
	return []string{option.Sprintf("IngestOptions.Missing=mean gave missing numbers their feature's mean (%d), and missing categories no level (%d)", g.filled, g.unlevelled)}
}

// describeColumns adds to a source what was made of a table's columns, whose features follow
// so many others.
func (g *ingestion) describeColumns(source *colstore.Source, before int) {
	if g.opt.Missing == MissingMean {
		source.Missing = string(MissingMean)
	}
	source.Categories = slices.Clip(source.Categories)
	for _, c := range g.info.Categories {
		own := colstore.Category{Column: c.Column, First: before + g.gaps.renumbered(c.First), Levels: []string{}}
		for k, level := range c.Levels {
			if !g.gaps.leavesOut(c.First + k) {
				own.Levels = append(own.Levels, level)
			}
		}
		source.Categories = append(source.Categories, own)
	}
	if g.info.TextName != "" {
		from := g.gaps.renumbered(g.info.WordsFrom)
		source.Text, source.WordsFrom, source.Words = g.info.TextName, before+from, g.gaps.renumbered(g.info.Cols)-from
	}
	source.MultiLabel = source.MultiLabel || g.info.MultiLabel && g.responded
}
