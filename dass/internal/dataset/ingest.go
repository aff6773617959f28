package dataset

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/option"
)

// IngestOptions are dass.IngestOptions.
type IngestOptions struct {
	Input
	Features        string
	Normalize       bool
	Weighting       colstore.Weighting
	Vocab, RowNames string
	Response        string
	Text            string
	Categorical     []string
	Missing         Missing
	NoRowIndex      bool
	MAF             float64
	MaxMissing      *float64
	colstore.WriterOptions
	Resources
}

// Ingested is what Ingest did. It converts to dass.Ingested.
type Ingested struct {
	colstore.Info
	Added           int
	Notes, Warnings []string
}

// An ingestion is one call of Ingest.
type ingestion struct {
	vectorFile
	opt     IngestOptions
	reading input.Options
	live    int64
	writer  *colstore.Writer
	base    *colstore.Store // when appending
	// elements are the file's names for the rows of the store, when appending.
	elements nameList
	// features are the first of its names for the new features, when appending.
	features  nameList
	responded bool  // whether a response was written
	gaps      *gaps // unless missing values are errors
	notes     []string
}

// Ingest reads input into the store at path. A refusal names a budget for the
// whole input, if that can be measured.
func Ingest(ctx context.Context, from, path string, opt IngestOptions) (Ingested, error) {
	if err := opt.checkFilesetName(from); err != nil {
		return Ingested{}, err
	}
	read := ingest
	if opt.isFileset(from) {
		read = ingestFileset
	}
	done, err := read(ctx, from, path, opt)
	return done, budget.Complete(err, func() (int64, error) { return ingestBudget(ctx, from, path, opt) })
}

func ingest(ctx context.Context, from, path string, opt IngestOptions) (Ingested, error) {
	g := &ingestion{vectorFile: vectorFile{path: from}, opt: opt}
	if err := g.check(); err != nil {
		return Ingested{}, err
	}
	var err error
	if g.writer, err = colstore.Create(ctx, path, opt.WriterOptions); err != nil {
		return Ingested{}, err
	}
	defer g.writer.Close()
	defer func() { _ = g.close() }() // a scratch file
	defer func() { g.gaps.close() }()
	g.reading.TempDir = cmp.Or(opt.TempDir, g.writer.ScratchDir())
	for _, stage := range []func(context.Context) error{g.followBase, g.allowGaps, g.sort, g.name, g.closeGaps} {
		if err := stage(ctx); err != nil {
			return Ingested{}, err
		}
	}
	err = g.write(ctx)
	added, _ := g.shape()
	return published(g.writer, err, added-g.gaps.leftOut(), append(g.info.Notes, g.notes...))
}

// published returns the outcome of writing a store, which ended with err.
func published(writer *colstore.Writer, err error, added int, notes []string) (Ingested, error) {
	warnings := writer.Warnings()
	if errors.Is(err, colstore.ErrNotSynced) {
		warnings = append(warnings, err.Error())
	} else if err != nil {
		return Ingested{}, err
	}
	// The store has changed, so nothing may fail from here on.
	return Ingested{Info: writer.Info(), Added: added, Notes: notes, Warnings: warnings}, nil
}

const (
	// writerBytes is what a Writer's buffers and compressor take.
	writerBytes = 3 << 20
	// The reader gets readerFifths of the rest. When appending, the file's names for
	// the store's rows get one part in appendedNameShare.
	readerFifths, appendedNameShare = 2, 5
	// squareNames is room for the names of any file that is as wide as it is long.
	squareNames = 512 << 10
	// More than mostSorting does not sort noticeably faster.
	mostSorting = 128 << 20
)

func (g *ingestion) check() (err error) {
	o := &g.opt
	if !slices.Contains([]string{"", "rows", "columns"}, o.Features) {
		return option.Refuse("IngestOptions.Features", "IngestOptions.Features must be rows or columns")
	}
	if !slices.Contains([]colstore.Weighting{"", colstore.Unweighted, colstore.Binary, colstore.Log, colstore.TFIDF}, o.Weighting) {
		return option.Refuse("IngestOptions.Weighting", "IngestOptions.Weighting must be none, binary, log or tfidf")
	}
	if o.Response != "" && o.Features == "rows" {
		return option.Refuse("IngestOptions.Response", "IngestOptions.Response needs IngestOptions.Features=columns: a response has a value for each row of a feature")
	}
	if (o.Text != "" || o.Categorical != nil) && o.Features == "rows" {
		return option.Refuse("IngestOptions.Features", "IngestOptions.Text and IngestOptions.Categorical make features of a column, and need IngestOptions.Features=columns")
	}
	if o.MAF != 0 || o.MaxMissing != nil {
		return option.Refuse("IngestOptions.MAF", "IngestOptions.MAF and IngestOptions.MaxMissing apply only to a PLINK fileset, NAME.bed or NAME.pgen")
	}
	g.live = budget.Live(o.Memory) - writerBytes
	g.reading, err = o.translate(&o.Resources, max(g.live*readerFifths/5, leastReader))
	if err != nil {
		return err
	}
	o.pickColumns(&g.reading)
	for _, path := range []string{g.path, o.Vocab, o.RowNames} {
		if path == "" || path == "-" {
			continue
		}
		if _, err := os.Stat(path); err != nil {
			return fileErrorf(path, "%s: %w", path, errors.Unwrap(err))
		}
	}
	return budget.Require(o.Memory, LeastReading+writerBytes, "ingesting")
}

func (g *ingestion) followBase(context.Context) error {
	o := &g.opt
	g.base = g.writer.Base()
	if g.base == nil {
		o.Weighting = cmp.Or(o.Weighting, colstore.Unweighted)
		return nil
	}
	info := g.base.Info()
	if info.Genotypes {
		return fileErrorf(g.path, "%s holds genotypes, and takes only another PLINK fileset; give other features as Options.Covariates", g.base.Path())
	}
	if o.Normalize && !info.Normalized || cmp.Or(o.Weighting, info.Weighting) != info.Weighting {
		return option.Errorf("%s was made with other IngestOptions.Normalize or IngestOptions.Weighting settings; leave them out, and WriterOptions.Mode=Append follows the store", g.base.Path())
	}
	o.Features = cmp.Or(o.Features, featureAxis(info.Source))
	o.Normalize, o.Weighting = info.Normalized, info.Weighting
	o.Missing = cmp.Or(o.Missing, Missing(info.Source.Missing))
	o.pickColumns(&g.reading)
	follow(&g.reading, info.Source, o.Features == "rows")
	g.reading.Recognise = RowsOf(g.base).recognise()
	if o.Response != "" && info.HasResponse {
		g.notes = append(g.notes, "the store keeps the response that it has; the new file's was skipped")
	}
	g.live -= info.Resident
	g.elements.limit, g.features.limit = g.live/appendedNameShare, squareNames
	return nil
}

// featureAxis returns the IngestOptions.Features that a store was made with.
func featureAxis(source colstore.Source) string {
	if source.FeaturesAreRows {
		return "rows"
	}
	return "columns"
}

// sort reads the file. Names and the response go straight to the store.
func (g *ingestion) sort(ctx context.Context) error {
	namer := func(file string, ofRows bool) func(string) error {
		if file != "" {
			return nil
		}
		return func(name string) error { return g.addName(ofRows, name) }
	}
	sink := matrix.Sink{RowName: namer(g.opt.RowNames, true), ColName: namer(g.opt.Vocab, false)}
	sink.Start = func(info matrix.Info) error {
		g.info, g.byRows = info, featuresAreRows(g.opt.axis(), info.Format)
		if err := g.checkFormat(info.Format); err != nil {
			return err
		}
		_, length := g.shape()
		switch {
		case info.Format == input.NPY:
			return g.fits(perValue, length)
		case g.scalesRows():
			return g.fits(perScale, length)
		}
		return nil
	}
	sink.Response = func(value string) error {
		if g.byRows || g.base != nil && g.base.Info().HasResponse {
			return nil
		}
		g.responded = true
		if g.gaps != nil {
			return g.gaps.addResponse(value, g.info.Format.IsTable())
		}
		return g.writer.AddResponse(value)
	}
	if g.opt.Missing == MissingDrop {
		g.gap = g.gaps.drop
	}
	sink.Gap = g.gaps.lacksLevel
	if err := g.read(ctx, g.reading, g.sortMemory(), sink); err != nil {
		return err
	}
	if g.byRows && g.info.Format == input.LIBSVM {
		g.notes = append(g.notes, option.Text("the labels were not kept: with IngestOptions.Features=rows they belong to features, not to rows"))
	}
	return g.checkCounts(g.opt.Weighting)
}

func (g *ingestion) sortMemory() int64 {
	return min(g.live-g.reading.Memory-g.elements.limit, mostSorting)
}

func (g *ingestion) addName(ofFileRows bool, name string) error {
	ofFeature := ofFileRows == g.byRows
	if ofFeature && g.base != nil {
		_ = g.features.add(name) // it only counts those that do not fit
	}
	switch {
	case !ofFeature && g.base != nil:
		return g.elements.add(name)
	case g.gaps != nil:
		return g.gaps.addName(ofFeature, name)
	case ofFeature:
		return g.writer.AddName(name)
	}
	return g.writer.AddRowName(name)
}

// name reads RowNames and Vocab. A vocabulary settles the width of a file
// that does not declare one.
func (g *ingestion) name(ctx context.Context) error {
	opt := input.Options{Dialect: input.Dialect{Encoding: g.opt.Encoding}, Memory: g.reading.Memory, Budget: g.opt.Memory, TempDir: g.reading.TempDir, Stdin: g.reading.Stdin}
	for _, side := range []struct {
		path   string
		ofRows bool
		want   *int
	}{{g.opt.RowNames, true, &g.info.Rows}, {g.opt.Vocab, false, &g.info.Cols}} {
		if side.path == "" {
			continue
		}
		want, count := *side.want, 0
		if g.info.Open && !side.ofRows {
			want = 0
		}
		notes, err := matrix.ReadList(ctx, side.path, opt, want, func(name string) error {
			count++
			return g.addName(side.ofRows, name)
		})
		if err != nil {
			return err
		}
		if count < *side.want {
			return fileErrorf(side.path, "%s has %d names, and %s has at least %d columns; give the vocabulary that belongs to it", input.Name(side.path), count, input.Name(g.path), *side.want)
		}
		*side.want, g.notes = count, append(g.notes, notes...)
	}
	return nil
}
