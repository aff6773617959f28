// Package matrix reads the matrix files that users have, as a stream of
// entries, in memory that does not grow with the file.
package matrix

import "github.com/dass-lasso/dass/internal/input"

// An Entry is one finite, nonzero value, or NaN under Options.KeepMissing. Rows and columns count from 0.
type Entry struct {
	Row, Col uint32
	Value    float64
}

// A Sink receives a file's content. Calls never overlap, slices are reused
// after a call returns, and a nil function drops what it would have received.
// Successive calls may come from different goroutines.
type Sink struct {
	// Start is called once, before anything else. Rows and Cols are what the
	// header declares, or 0 where the format declares nothing.
	Start func(Info) error
	// Entries may come in any order. A position may repeat; repeats add up.
	Entries func([]Entry) error
	// RowName, ColName and Response are called in order, for every row or
	// column or for none.
	RowName, ColName, Response func(string) error
	// Gap is told, under Options.KeepMissing, of a row that has no level of a category.
	Gap func(row int, column string) error
}

// Info describes a file.
type Info struct {
	Format     input.Format
	Rows, Cols int
	// Open reports that the format does not declare its width (LDA-C, LIBSVM),
	// so that Cols is only a lower bound.
	Open bool
	// IndexBase is the LIBSVM numbering that was given or found.
	IndexBase int
	// Shift is to be subtracted from the Col of every entry. It is 1 when a
	// LIBSVM file turned out to be one-based only once it had been read.
	Shift int
	// ResponseName is the header of the response column, if it has one.
	ResponseName string
	// MultiLabel reports that a response lists any number of labels, with commas.
	MultiLabel bool
	Categories []input.Category
	// TextName is the column of documents, if any. Its words are the columns from WordsFrom on.
	TextName  string
	WordsFrom int
	// Keyed reports that the rows' names are meant as such, even if they count from 1.
	Keyed bool
	// Notes say in plain words what was guessed.
	Notes []string
}

// These are for callers that know nothing else of package input.
type (
	Format    = input.Format
	FileError = input.Error
)

// The formats of documents.
const UCI, LDAC, Text = input.UCI, input.LDAC, input.Text
