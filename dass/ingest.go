package dass

import (
	"cmp"
	"context"
	"io"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/ingest"
	"github.com/dass-lasso/dass/dass/internal/reading"
)

// Input says how to read a file. Whatever is empty is detected, as
// docs/inputs.md describes.
type Input struct {
	Format    string // uci, ldac, text, libsvm, mtx, csv, parquet, arrow, arff, npy or npz
	IndexBase string // "0" or "1"
	Encoding  string
	Delimiter string
	Decimal   string // "." or ","
	Header    string // "yes" or "no"
	RowLabels string // "yes" or "no"
	Comments  string // "no" reads a table's line that starts with "# " like any other
	// Ignore lists a table's or an array's columns to skip, by name or by number from 1.
	Ignore []string
	// Wanted, if not nil, lets ReadTargets save the work for targets that it is
	// false for. Those must then not be used.
	Wanted func(target int) bool
	// Names, if not nil, are those that Targets.Find will be asked for. They are wanted
	// too, and without Wanted no other target is.
	Names []string
	// Stdin is read for the path "-"; nil means os.Stdin.
	Stdin io.Reader
}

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
	// number from 1. For a folder of documents, "folder" keeps each one's top subfolder.
	Response string
	// Text is a table's column of documents, whose words become features. Categorical lists
	// columns of numbers that are categories, as those of text are anyway.
	Text        string
	Categorical []string
	// Missing says what a missing cell gets; empty means MissingError.
	Missing Missing
	// NoRowIndex saves disk, and makes sweeps with sparse targets slower.
	NoRowIndex bool
	// Of a PLINK fileset, only the variants are kept whose minor allele has a frequency of
	// MAF or more and, unless MaxMissing is nil, that lack at most that share of their calls.
	MAF        float64
	MaxMissing *float64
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

// Ingest reads a file, a folder of text, a PLINK fileset or, for "-", standard input
// into the store at path. It works within the memory budget whatever the input's size or
// order, and returns an error only if it leaves things as they were.
func Ingest(ctx context.Context, input, path string, opt IngestOptions) (Ingested, error) {
	if err := cmp.Or(opt.resolve(), opt.Missing.check("IngestOptions.Missing")); err != nil {
		return Ingested{}, err
	}
	done, err := ingest.Run(ctx, input, path, ingest.Options{
		Input:         reading.Input(opt.Input),
		Features:      opt.Features,
		Normalize:     opt.Normalize,
		Weighting:     opt.Weighting,
		Vocab:         opt.Vocab,
		RowNames:      opt.RowNames,
		Response:      opt.Response,
		Text:          opt.Text,
		Categorical:   opt.Categorical,
		Missing:       reading.Missing(opt.Missing),
		NoRowIndex:    opt.NoRowIndex,
		MAF:           opt.MAF,
		MaxMissing:    opt.MaxMissing,
		WriterOptions: opt.WriterOptions,
		Allowance:     opt.forFiles(),
	})
	return Ingested(done), publicError(err)
}
