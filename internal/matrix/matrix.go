// Package matrix reads the matrix files that users have, as a stream of
// entries, in memory that does not grow with the file.
package matrix

import "io"

// Format names an input format, as Input.Format spells it.
type Format string

// The input formats.
const (
	UCI    Format = "uci"
	LDAC   Format = "ldac"
	Text   Format = "text"
	LIBSVM Format = "libsvm"
	MTX    Format = "mtx"
	CSV    Format = "csv"
	NPY    Format = "npy"
	NPZ    Format = "npz"

	Parquet Format = "parquet"
	Arrow   Format = "arrow"
	ARFF    Format = "arff"
)

// Formats returns them all.
func Formats() []Format {
	return []Format{UCI, LDAC, Text, LIBSVM, MTX, CSV, Parquet, Arrow, ARFF, NPY, NPZ}
}

// IsTable reports whether the format has named columns, which may hold text.
func (f Format) IsTable() bool { return f == CSV || f == ARFF || f.isColumnar() }

func (f Format) isColumnar() bool { return f == Parquet || f == Arrow }

// IsArray reports whether the format declares its columns, and names none.
func (f Format) IsArray() bool { return f == NPY || f == NPZ || f == MTX }

// MaxDimension is the most rows, and the most columns, that a file may have.
const MaxDimension = 1<<31 - 1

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

// Options say how to read a file. The zero value detects everything.
type Options struct {
	Format Format
	// Prefer breaks a tie in detection: the format of the store that the file
	// is to be used with.
	Prefer Format
	// IndexBase is LIBSVM's first column number: "0", "1", or "" to detect it.
	IndexBase string
	// These pick a table's columns, by name or by number from 1. Text holds documents. For
	// a folder of documents, Response may be FolderResponse. Ignore also picks an array's.
	Response, Text      string
	Ignore, Categorical []string
	// TextOptional lets a file without the column Text hold a document on each line.
	TextOptional bool
	// Expand gives a column of text a feature for each level. Without it, only those
	// of Categories are, with the levels that they have there.
	Expand     bool
	Categories []Category
	// Recognise, if not nil, is asked which of some cells are names that the caller expects,
	// and sets those to true. It describes the names.
	Recognise func(cells map[string]bool) (Expected, error)
	// ResponseOptional lets a table lack the Response and Ignore columns.
	ResponseOptional bool
	// Only, if not nil, says which of a table's named columns to read.
	Only func(name string) bool
	// SkipRow, if not nil, names rows whose entries need not be sent.
	SkipRow func(row int) bool
	// NonFinite, if not nil, gets the error for a NaN or an infinity in a NumPy or
	// SciPy array, whose entry is then left out. It may return nil to go on.
	NonFinite func(row, col int, err error) error
	// KeepMissing sends a missing value as a NaN, or as a list's empty item. Without it,
	// the error for one ends in MissingAdvice.
	KeepMissing   bool
	MissingAdvice string
	// Infinite lets a list of numbers have +Inf.
	Infinite bool
	Dialect
	// Memory bounds the reader's live heap, in bytes; 0 means 64 MiB.
	Memory int64
	// Budget is the whole budget, of which Memory is a share. Only errors use it.
	Budget  int64
	Workers int
	// TempDir holds scratch files, which are gone when Read returns.
	TempDir string
	// Stdin is read when the path is "-".
	Stdin io.Reader
	// Progress is told how much of the input has been read. The total is 0
	// when it is unknown. Its calls never overlap each other, but may overlap
	// the Sink's.
	Progress func(done, total int64)
}

// A Dialect settles what a text file leaves ambiguous. Each field is detected
// when empty.
type Dialect struct {
	Encoding  string // an IANA name, such as windows-1252
	Delimiter string // one character, "tab" or "space"
	Decimal   string // "." or ","
	Header    string // "yes" or "no"
	RowLabels string // "yes" or "no": whether a table's first column names its rows
	Comments  string // "no" reads a table's line that starts with "# " like any other
}

// FolderResponse takes each document's top subfolder for its class.
const FolderResponse = "folder"

// Expected describes the names that a caller expects in a table.
type Expected struct {
	Count int
	// Counting reports that they only count from 0 or 1, as many things do.
	Counting bool
	// InHeader reports that they can only be the names of columns, which has all of them.
	InHeader bool
}

// A Category is a table's column that has a feature for each level, from First on.
type Category struct {
	Column string
	First  int
	Levels []string
}

// Info describes a file.
type Info struct {
	Format     Format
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
	Categories []Category
	// TextName is the column of documents, if any. Its words are the columns from WordsFrom on.
	TextName  string
	WordsFrom int
	// Keyed reports that the rows' names are meant as such, even if they count from 1.
	Keyed bool
	// Notes say in plain words what was guessed.
	Notes []string
}
