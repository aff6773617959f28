// Package table reads CSV, ARFF, Parquet and Arrow as one kind of table. It finds a table's
// header, the column that names its rows, and the types of the others.
//
// A file of features is read as a [Table], whose columns have roles. A side file is read as
// [Records]: a plain list, or a table that is [Aligned] with some names.
package table

import (
	"bytes"
	"math"

	"golang.org/x/text/unicode/norm"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
)

// A frame is a table in any format. Its cells can be read several times.
type frame interface {
	describe() frameShape
	// eachName visits the columns' names, if they have any.
	eachName(visit func(index int, name []byte) error) error
	declared(index int) declaration
	// each makes a pass over the cells, in which the rows of each column ascend. It returns
	// how many rows there are, and says where a CellError is.
	each(p *Pass) (rows int, err error)
	close()
}

// A frameShape is what is known of a frame before its cells are read.
type frameShape struct {
	width int
	named bool
	// headerLine is where the names are, or would be, or 0.
	headerLine int
	// sampleRows are enough for a guess, and cost little.
	sampleRows int
}

// A declaration is what a file says of a column.
type declaration struct {
	kind columnKind
	// width is that of a list, and typeName says why a column cannot be read.
	width    int
	typeName string
	// index reports that R or pandas wrote it for the rows' names.
	index bool
}

type columnKind uint8

const (
	untyped columnKind = iota // its text may be anything
	numeric
	nominal
	listed
	unreadable
)

// A Pass is one reading of a frame.
type Pass struct {
	// Last reports that no other follows. It ends after most rows, unless that is 0.
	Last bool
	most int
	// Wants says whether a column is needed at all, and whether as numbers. A frame of text
	// may hand over any cell as it is.
	Wants func(index int) (needed, asNumbers bool)
	Cell  func(row, index int, c input.Cell) error
	// Numbers gets consecutive values of a column, the first of which is the at-th.
	Numbers func(at int64, index int, values []float64) error
}

// A CellError is the fault of one cell, and does not say where that is.
type CellError struct {
	Err error
	// Row is known if the cell came among others.
	Row int
}

func (e CellError) Error() string { return e.Err.Error() }

// A Table is a file of features, with what each of its columns is for.
type Table struct {
	*input.File
	frame
	frameShape
	// Numbers reads the cells that hold one.
	Numbers *input.NumberReader
	// Features counts those that the columns give, apart from words.
	Features   int
	Categories []input.Category
	// ResponseName and TextName are those of the response and of the column of documents.
	ResponseName, TextName string
	// Keyed reports that the rows' names are meant as such, even if they count from 1.
	Keyed bool

	specials []*Column
}

// Read makes a pass over the cells, and returns how many rows there are.
func (t *Table) Read(p *Pass) (rows int, err error) { return t.each(p) }

// Close releases all but the input.
func (t *Table) Close() { t.close() }

// A Role is what a table's column is for.
type Role uint8

// The roles.
const (
	DataColumn Role = iota
	NameColumn
	ResponseColumn
	IgnoredColumn
	CategoryColumn
	ListColumn
	TextColumn
)

// A Column says what one is for. Only those that are not simply one feature are listed, which keeps
// a table of millions from costing memory.
type Column struct {
	Index int
	Role  Role
	Name  string
	// It gives Width features, from First on.
	First, Width int
	// levels are those of a category, in order.
	levels []string
	places *names.Index
}

const midnight = "T00:00:00Z"

// levelText drops the ".0" that pandas gives the whole numbers of a column with gaps, and the
// time of a date. It composes accents.
func levelText(text []byte) []byte {
	if whole, cut := bytes.CutSuffix(text, []byte(".0")); cut && len(whole) > 0 && len(bytes.TrimLeft(whole, "-0123456789")) == 0 {
		return whole
	}
	return norm.NFC.Bytes(bytes.TrimSuffix(text, []byte(midnight)))
}

// A Variable is a column of an Aligned table that holds values.
type Variable struct {
	Name string
	// Words and Numbers count the cells of each kind.
	Words, Numbers int
	// Type is the caller's to set before reading.
	Type Type
	// Levels are the texts of any type but Numeric, and a value is its level's number from 1.
	Levels names.Levels
	// Fault is the first cell that could not be read.
	Fault error

	at int // among the cells
}

// A Type says how a variable's cells are read.
type Type int

// The types.
const (
	Numeric Type = iota
	// Categorical has at most MostCategories, which catches a column of names or measurements.
	Categorical
	// Verbatim has any number of levels, and no text but the empty one is missing.
	Verbatim
)

// MostCategories is as many as a model takes classes.
const MostCategories = 1000

// Labels returns the texts that values stand for.
func (v *Variable) Labels(values []float64) []string {
	labels := make([]string, len(values))
	for i, value := range values {
		if !math.IsNaN(value) {
			labels[i] = v.Levels.Names[int(value)-1]
		}
	}
	return labels
}
