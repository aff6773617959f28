// Package columnar describes a table that is stored a column at a time, as Parquet and Arrow
// files are. Its subpackages read those formats in memory that does not grow with the rows.
package columnar

import (
	"context"
	"errors"
	"io"
)

// A Kind says how a column's values can be read.
type Kind int

// The kinds.
const (
	// Numbers are integers, floats, decimals, durations, and booleans as 0 and 1. So is a
	// column of nothing but nulls.
	Numbers Kind = iota
	// Texts are strings, and dates and times in the spelling of ISO 8601.
	Texts
	// Lists hold the same count of numbers in each row, as embeddings do.
	Lists
	// Unreadable is any other type.
	Unreadable
)

// A Column is one of a Table's. The fields of a struct are columns of their own, named
// "struct.field".
type Column struct {
	Name string
	Kind Kind
	// Type names the stored type in plain words, for messages.
	Type string
	// Width is the count of numbers in a row: 1, or for Lists that of the first that has any.
	Width int
	// Boolean reports that the Numbers are truth values.
	Boolean bool
	// Categorical reports that the writer has declared its values to be categories, and Index
	// that it holds pandas' index.
	Categorical, Index bool
}

// A Table is open for reading, on one goroutine. Its errors do not name the file. Each
// column can be read any number of times, in any order, and gives exactly Rows rows or an error.
type Table interface {
	Columns() []Column
	Rows() int64
	// Numbers visits the values of a column of Numbers or Lists in order, some at a time, in
	// a slice that is reused. A null is NaN. A row of Lists gives Width values, which are
	// all NaN if it is null or empty; any other length is an error that names the row.
	Numbers(ctx context.Context, column int, visit func(values []float64) error) error
	// Texts visits each row of a column of Texts or Numbers, with a text that is valid only
	// during the call. A number is spelled in full, a boolean as true or false, and a null
	// or a NaN is not present.
	Texts(ctx context.Context, column int, visit func(text []byte, present bool) error) error
}

// A File is what a Table is read from.
type File interface {
	io.ReaderAt
	Size() int64
}

// ErrMemory is wrapped by the error for a part of a file that is too large for the memory
// that its reader was given.
var ErrMemory = errors.New("it does not fit in the reader's memory")
