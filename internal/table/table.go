// Package table reads CSV, ARFF, Parquet and Arrow as one kind of table. It finds a table's
// header, the column that names its rows, and the types of the others.
//
// A file of features is read as a [Table], whose columns have roles. A side file is read as
// [Records]: a plain list, or a table that is [Aligned] with some names.
package table

import "github.com/dass-lasso/dass/internal/input"

// A frame is a table in any format. Its cells can be read several times.
type frame interface {
	describe() frameShape
	// eachName visits the columns' names, if they have any.
	eachName(visit func(index int, name []byte) error) error
	declared(index int) declaration
	// each makes a pass over the cells, in which the rows of each column ascend. It returns
	// how many rows there are, and says where a cellError is.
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

// openFrame opens a file whose format is one of tables. It also returns the reader of its numbers.
func openFrame(f *input.File) (frame, *input.NumberReader, error) {
	switch f.Format {
	case input.CSV:
		t, err := openDelimited(f)
		if err != nil {
			return nil, nil, err
		}
		return t, f.NewNumberReader(t.delim, t.rows), nil
	case input.ARFF:
		t, err := openARFF(f)
		return t, input.PointNumbers(f), err
	}
	t, err := openColumnar(f)
	return t, input.PointNumbers(f), err
}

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

// Open examines a file whose format is one of tables. The Table must be closed.
func Open(f *input.File) (*Table, error) {
	cells, numbers, err := openFrame(f)
	if err != nil {
		return nil, err
	}
	t := &Table{File: f, frame: cells, frameShape: cells.describe(), Numbers: numbers}
	if err := t.assignRoles(); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// Read makes a pass over the cells, and returns how many rows there are.
func (t *Table) Read(p *Pass) (rows int, err error) { return t.each(p) }

// Close releases all but the input.
func (t *Table) Close() { t.close() }
