package ingest

import (
	"cmp"
	"context"
	"fmt"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
)

// An ingestion is that of a matrix file. Its Allowance is what the writer and any base leave.
type ingestion struct {
	reading.Vectors
	destination
	opt Options
	// When appending, elements are the file's names for the rows of the store, and features the
	// first of its names for the new features.
	elements, features names.List
	responded          bool // whether there is a response to store
	sortMemory         int64
	gaps               gaps
	notes              []string
}

const (
	// The reader gets this share of the live memory.
	readerShare = 0.4
	// When appending, the file's names for the store's rows get one of elementParts.
	elementParts = 5
	// squareNames is room for the names of any file that is as wide as it is long.
	squareNames = 512 << 10
	// More than mostSorting does not sort noticeably faster.
	mostSorting = 128 << 20
	// The memory for each value of the feature that is being written, and for each row's idf.
	perValue, perScale = 48, 16
	// One feature may take one of featureParts.
	featureParts = 2
)

func (g *ingestion) prepare(ctx context.Context) (err error) {
	o := &g.opt
	if g.base != nil {
		if err := o.follow(g.Path, g.base); err != nil {
			return err
		}
		if o.Response != "" && g.base.Info().HasResponse {
			g.notes = append(g.notes, "the store keeps the response that it has; the new file's was skipped")
		}
		o.Allowance = o.Less(g.base.Info().Resident)
		g.elements.Limit, g.features.Limit = o.Share(elementParts), squareNames
	}
	o.Weighting = cmp.Or(o.Weighting, colstore.Unweighted)
	if o.Dry() {
		return nil
	}
	o.TempDir = cmp.Or(o.TempDir, g.writer.ScratchDir())
	if !o.Missing.AllowsGaps() {
		return nil
	}
	if o.Missing == reading.MissingDrop {
		g.Gap = g.gaps.dropped.Add
	}
	g.texts = &g.gaps
	g.gaps.held, err = input.NewLog(ctx, o.TempDir)
	return err
}

// sort reads the file. Names and the response go straight to the store.
func (g *ingestion) sort(ctx context.Context) error {
	o := &g.opt
	sink := matrix.Sink{Start: g.start, Response: g.addResponse, Gap: g.lacksLevel}
	if o.RowNames == "" {
		sink.RowName = func(name string) error { return g.addName(true, name) }
	}
	if o.Vocab == "" {
		sink.ColName = func(name string) error { return g.addName(false, name) }
	}
	err := o.Read(g.Path, o.Input, readerShare, func(opt input.Options) error {
		o.pickColumns(&opt)
		if g.base != nil {
			reading.Follow(&opt, g.base.Info().Source, o.Features == "rows")
			opt.Recognise = reading.Recognise(reading.RowsOf(g.base))
		}
		g.sortMemory = min(o.Live()-opt.Memory-g.elements.Limit, mostSorting)
		return g.Read(ctx, o.Allowance, opt, g.sortMemory, sink)
	})
	if err != nil {
		return err
	}
	if g.ByRows && g.Info.Format == input.LIBSVM {
		g.notes = append(g.notes, option.Text("the labels were not kept: with IngestOptions.Features=rows they belong to features, not to rows"))
	}
	return g.CheckCounts(o.Weighting)
}

// start refuses at once what the file's header shows to be wrong, or too large.
func (g *ingestion) start(info matrix.Info) error {
	g.Info, g.ByRows = info, g.opt.featuresAreRows(info.Format)
	g.gaps.needsResponse = info.Format.IsTable()
	if err := g.opt.checkFormat(g.Path, info, g.base); err != nil {
		return err
	}
	_, length := g.Shape()
	switch {
	case info.Format == input.NPY:
		return g.require(perValue, length)
	case g.scalesRows():
		return g.require(perScale, length)
	}
	return nil
}

// require checks that there is room for these bytes for each of a feature's rows.
func (g *ingestion) require(perRow int64, length int) error {
	return g.opt.Require(featureParts*perRow*int64(length), fmt.Sprintf("features of length %d", length))
}

// scalesRows reports whether each row gets an idf.
func (g *ingestion) scalesRows() bool { return g.opt.Weighting == colstore.TFIDF && g.ByRows }

func (g *ingestion) addResponse(value string) error {
	if g.ByRows || g.base != nil && g.base.Info().HasResponse {
		return nil
	}
	g.responded = true
	return g.texts.AddResponse(value)
}

func (g *ingestion) lacksLevel(row int, _ string) error {
	if g.opt.Missing == reading.MissingDrop {
		g.gaps.dropped.Add(row)
	} else {
		g.gaps.unlevelled++
	}
	return nil
}

func (g *ingestion) addName(ofFileRows bool, name string) error {
	switch ofFeature := ofFileRows == g.ByRows; {
	case ofFeature && g.base != nil:
		return cmp.Or(g.features.Add(name), g.texts.AddName(name))
	case ofFeature:
		return g.texts.AddName(name)
	case g.base != nil:
		return g.elements.Add(name)
	}
	return g.texts.AddRowName(name)
}

// readNames reads RowNames and Vocab. A vocabulary settles the width of a file that does not
// declare one.
func (g *ingestion) readNames(ctx context.Context) (err error) {
	if g.opt.RowNames != "" {
		g.Info.Rows, err = g.readList(ctx, g.opt.RowNames, true, g.Info.Rows)
	}
	if g.opt.Vocab == "" || err != nil {
		return err
	}
	least, want := g.Info.Cols, g.Info.Cols
	if g.Info.Open {
		want = 0
	}
	if g.Info.Cols, err = g.readList(ctx, g.opt.Vocab, false, want); err == nil && g.Info.Cols < least {
		return input.Errorf(g.opt.Vocab, "%s has %d names, and %s has at least %d columns; give the vocabulary that belongs to it", input.Name(g.opt.Vocab), g.Info.Cols, input.Name(g.Path), least)
	}
	return err
}

func (g *ingestion) readList(ctx context.Context, path string, ofFileRows bool, want int) (count int, err error) {
	in := reading.Input{Encoding: g.opt.Encoding, Stdin: g.opt.Stdin}
	err = g.opt.Read(path, in, readerShare, func(opt input.Options) error {
		count, opt.Progress = 0, nil
		notes, err := matrix.ReadList(ctx, path, opt, want, func(name string) error {
			count++
			return g.addName(ofFileRows, name)
		})
		g.notes = append(g.notes, notes...)
		return err
	})
	return count, err
}
