package dass

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/option"
)

// IngestOptions say how a file becomes a store. When appending, whatever is left
// empty follows the store.
type IngestOptions struct {
	Input
	// Features is "rows" or "columns": the axis of the file that becomes the
	// features. Empty means rows for documents (uci, ldac, text), else columns.
	Features string
	// Normalize gives features unit norm, after Weighting.
	Normalize bool
	Weighting colstore.Weighting
	// Vocab and RowNames are files that name the input's columns and rows.
	Vocab, RowNames string
	// Response is the column of a table to keep as the response, by name or by
	// number from 1.
	Response string
	// NoRowIndex saves disk, and makes sweeps with sparse targets slower.
	NoRowIndex bool
	colstore.WriterOptions
	Resources
}

// Ingested is what Ingest did.
type Ingested struct {
	colstore.Info
	// Added is the number of new features.
	Added int
	// Notes say what was guessed or dropped.
	Notes []string
	// Warnings name the safeguards that failed or were missing: a lock, or the
	// sync that makes the store survive a power cut.
	Warnings []string
}

// An ingestion is one call of Ingest.
type ingestion struct {
	sheaf
	opt     IngestOptions
	reading matrix.Options
	live    int64
	writer  *colstore.Writer
	base    *colstore.Store // when appending
	// elements are the file's names for the rows of the store, when appending.
	elements  nameList
	responded bool // whether a response was written
	notes     []string
}

// Ingest reads a file, a folder of text or, for "-", standard input into the
// store at path. It works within the memory budget whatever the input's size or
// order, and returns an error only if it leaves things as they were.
func Ingest(ctx context.Context, input, path string, opt IngestOptions) (Ingested, error) {
	done, err := ingest(ctx, input, path, opt)
	return done, budget.Complete(err, func() (int64, error) { return ingestBudget(ctx, input, path, opt) })
}

func ingest(ctx context.Context, input, path string, opt IngestOptions) (Ingested, error) {
	g := &ingestion{sheaf: sheaf{path: input}, opt: opt}
	if err := g.check(); err != nil {
		return Ingested{}, err
	}
	var err error
	if g.writer, err = colstore.Create(ctx, path, opt.WriterOptions); err != nil {
		return Ingested{}, err
	}
	defer g.writer.Close()
	defer func() { _ = g.close() }() // a scratch file
	g.reading.TempDir = cmp.Or(opt.TempDir, g.writer.ScratchDir())
	for _, stage := range []func(context.Context) error{g.followBase, g.sort, g.name} {
		if err := stage(ctx); err != nil {
			return Ingested{}, err
		}
	}
	err = g.write(ctx)
	warnings := g.writer.Warnings()
	if errors.Is(err, colstore.ErrNotSynced) {
		warnings = append(warnings, err.Error())
	} else if err != nil {
		return Ingested{}, err
	}
	// The store has changed, so nothing may fail from here on.
	added, _ := g.shape()
	return Ingested{Info: g.writer.Info(), Added: added, Notes: append(g.info.Notes, g.notes...), Warnings: warnings}, nil
}

// writerBytes is what a Writer's buffers and compressor take.
const writerBytes = 3 << 20

func (g *ingestion) check() (err error) {
	o := &g.opt
	if !slices.Contains([]string{"", "rows", "columns"}, o.Features) {
		return refuse("IngestOptions.Features", "IngestOptions.Features must be rows or columns")
	}
	if !slices.Contains([]colstore.Weighting{"", colstore.Unweighted, colstore.Binary, colstore.Log, colstore.TFIDF}, o.Weighting) {
		return refuse("IngestOptions.Weighting", "IngestOptions.Weighting must be none, binary, log or tfidf")
	}
	if o.Response != "" && o.Features == "rows" {
		return refuse("IngestOptions.Response", "IngestOptions.Response needs IngestOptions.Features=columns: a response has a value for each row of a feature")
	}
	if err := o.resolve(); err != nil {
		return err
	}
	g.live = budget.Live(o.Memory) - writerBytes
	if g.reading, err = o.options(&o.Resources, max(g.live*2/5, 4<<20)); errors.Is(err, ErrOptions) {
		return err
	}
	g.reading.Response = o.Response
	for _, path := range []string{g.path, o.Vocab, o.RowNames} {
		if _, err := os.Stat(path); err != nil && path != "" && path != "-" {
			return fmt.Errorf("%s: %w", path, errors.Unwrap(err))
		}
	}
	return budget.Require(o.Memory, leastReading+writerBytes, "ingesting")
}

func (g *ingestion) followBase(context.Context) error {
	o := &g.opt
	if g.base = g.writer.Base(); g.base == nil {
		o.Weighting = cmp.Or(o.Weighting, colstore.Unweighted)
		return nil
	}
	info := g.base.Info()
	features := map[bool]string{true: "rows", false: "columns"}[info.Source.FeaturesAreRows]
	if o.Normalize && !info.Normalized || cmp.Or(o.Weighting, info.Weighting) != info.Weighting {
		return option.Errorf("%s was made with other IngestOptions.Normalize or IngestOptions.Weighting settings; leave them out, and WriterOptions.Mode=Append follows the store", g.base.Path())
	}
	o.Features, o.Normalize, o.Weighting = cmp.Or(o.Features, features), info.Normalized, info.Weighting
	if follow(&g.reading, info.Source, o.Features == "rows"); o.Response != "" && info.HasResponse {
		g.notes = append(g.notes, "the store keeps the response that it has; the new file's was skipped")
	}
	g.live -= info.Resident
	g.elements.limit = g.live / 5
	return nil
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
		g.info, g.byRows = info, featuresAreRows(g.opt.Features, info.Format)
		if info.Format != matrix.CSV && (g.opt.Response != "" || g.opt.Ignore != nil) {
			return refuse("IngestOptions.Response", "IngestOptions.Response and Input.Ignore pick a table's columns, and %s is in the %s format", g.path, info.Format)
		}
		if info.Format == matrix.Text && g.opt.Vocab != "" {
			return refuse("IngestOptions.Vocab", "%s was read as text, which names its own words; leave out IngestOptions.Vocab", g.path)
		}
		if _, length := g.shape(); info.Format == matrix.NPY {
			return g.fits(perValue, length)
		} else if g.scalesRows() {
			return g.fits(perScale, length)
		}
		return nil
	}
	sink.Response = func(value string) error {
		if g.byRows || g.base != nil && g.base.Info().HasResponse {
			return nil
		}
		g.responded = true
		return g.writer.AddResponse(value)
	}
	if err := g.read(ctx, g.reading, g.sortMemory(), sink); err != nil {
		return err
	}
	if g.byRows && g.info.Format == matrix.LIBSVM {
		g.notes = append(g.notes, option.Text("the labels were not kept: with IngestOptions.Features=rows they belong to features, not to rows"))
	}
	return g.checkCounts(g.opt.Weighting)
}

func (g *ingestion) sortMemory() int64 { return min(g.live-g.reading.Memory-g.elements.limit, 128<<20) }

func (g *ingestion) addName(ofFileRows bool, name string) error {
	switch {
	case ofFileRows == g.byRows:
		return g.writer.AddName(name)
	case g.base != nil:
		return g.elements.add(name)
	}
	return g.writer.AddRowName(name)
}

// name reads --row-names and --vocab. A vocabulary settles the width of a file
// that does not declare one.
func (g *ingestion) name(ctx context.Context) error {
	opt := matrix.Options{Dialect: matrix.Dialect{Encoding: g.opt.Encoding}, Memory: g.reading.Memory, TempDir: g.reading.TempDir, Stdin: g.reading.Stdin}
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
			return fmt.Errorf("%s has %d names, and %s has at least %d columns; give the vocabulary that belongs to it", side.path, count, g.path, *side.want)
		}
		*side.want, g.notes = count, append(g.notes, notes...)
	}
	return nil
}
