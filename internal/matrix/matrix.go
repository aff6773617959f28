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
)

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
}

// Options say how to read a file. The zero value detects everything.
type Options struct {
	Format Format
	// Prefer breaks a tie in detection: the format of the store that the file
	// is to be used with.
	Prefer Format
	// IndexBase is LIBSVM's first column number: "0", "1", or "" to detect it.
	IndexBase string
	// Response and Ignore pick a table's columns, by name or by number from 1.
	Response string
	Ignore   []string
	// ResponseOptional lets a table lack the Response and Ignore columns.
	ResponseOptional bool
	// Only, if not nil, says which of a table's named columns to read.
	Only func(name string) bool
	// Keys, if not nil, gets the row name beside each item of a side file, if it
	// has any.
	Keys func(string) error
	// SkipRow, if not nil, names rows whose entries need not be sent.
	SkipRow func(row int) bool
	// NonFinite, if not nil, gets the error for a NaN or an infinity in a NumPy or
	// SciPy array, whose entry is then left out. It may return nil to go on.
	NonFinite func(row, col int, err error) error
	// KeepMissing sends a missing value as a NaN, or as a list's empty item. Without it,
	// the error for one ends in MissingAdvice.
	KeepMissing   bool
	MissingAdvice string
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
	// Notes say in plain words what was guessed.
	Notes []string
}
