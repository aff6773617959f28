package input

import (
	"bytes"
	"cmp"
	"io"
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/dass-lasso/dass/internal/columnar/feather"
	"github.com/dass-lasso/dass/internal/option"
)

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
	// Infinite lets a list of numbers have ±Inf.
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

// check reports the first field that holds none of its allowed values.
func (d Dialect) check() error {
	if _, err := encodingNamed(d.Encoding); err != nil {
		return err
	}
	if d.Delimiter != "" && d.Separator() == 0 {
		return option.Refuse("Input.Delimiter", "Input.Delimiter is %s, expected tab, space or one ASCII character that is no quote and no part of a number", Quote(d.Delimiter))
	}
	return cmp.Or(
		checkChoice("Input.Decimal", d.Decimal, ".", ","),
		checkChoice("Input.Header", d.Header, "yes", "no"),
		checkChoice("Input.RowLabels", d.RowLabels, "yes", "no"),
		checkChoice("Input.Comments", d.Comments, "yes", "no"),
	)
}

// checkChoice refuses a field that is set, but to neither a nor b.
func checkChoice(field, value, a, b string) error {
	if value == "" || value == a || value == b {
		return nil
	}
	return option.Refuse(field, "%s is %s, expected %q or %q", option.Text(field), Quote(value), a, b)
}

// Separator returns the byte that d.Delimiter names, or 0 for none.
func (d Dialect) Separator() byte {
	switch name := d.Delimiter; {
	case name == "tab", name == `\t`:
		return '\t'
	case name == "space":
		return Blanks
	case len(name) == 1 && name[0] < utf8.RuneSelf && !strings.Contains("\"\r\n0123456789.+-eE", name):
		return name[0]
	}
	return 0
}

// Resolved returns the options with their defaults, or refuses the first that is not allowed.
func (o Options) Resolved() (_ Options, err error) {
	o.Format, err = parseFormat(string(o.Format))
	if err = cmp.Or(err, o.check()); err == nil && o.IndexBase != "" && o.IndexBase != "0" && o.IndexBase != "1" {
		err = option.Refuse("Input.IndexBase", "Input.IndexBase must be 0 or 1")
	}
	o.Memory = cmp.Or(max(o.Memory, 0), 64<<20)
	o.Workers = cmp.Or(max(o.Workers, 0), runtime.GOMAXPROCS(0))
	return o, err
}

// The parts of a reader that can grow, as sixteenths of Options.Memory. Those
// that are in use together leave a sixteenth over for buffers of fixed size.
const (
	WindowShare     = 8 // a zstd window, or the pages of a columnar file
	VocabularyShare = 6 // the words of a text, or the levels of a table's categories
	BlockShare      = 4 // the blocks that workers parse
	CellShare       = 2 // one cell, which takes more while its buffer grows
	LookaheadShare  = 1 // what detection has read, or a folder's listing
)

// Share returns so many sixteenths of the memory, in bytes. The cap lets
// offsets into any part fit 31 bits.
func (o Options) Share(sixteenths int64) int {
	return int(min(max(o.Memory, 1<<20)/16*sixteenths, 1<<31-1))
}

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

// formats returns them all.
func formats() []Format {
	return []Format{UCI, LDAC, Text, LIBSVM, MTX, CSV, Parquet, Arrow, ARFF, NPY, NPZ}
}

// IsTable reports whether the format has named columns, which may hold text.
func (f Format) IsTable() bool { return f == CSV || f == ARFF || f.isColumnar() }

func (f Format) isColumnar() bool { return f == Parquet || f == Arrow }

// IsArray reports whether the format declares its columns, and names none.
func (f Format) IsArray() bool { return f == NPY || f == NPZ || f == MTX }

// MaxDimension is the most rows, and the most columns, that a file may have.
const MaxDimension = 1<<31 - 1

// parseFormat returns the format that name spells, in any letter case. The
// empty name gives the empty Format, which asks for detection.
func parseFormat(name string) (Format, error) {
	format := Format(strings.ToLower(name))
	if format != "" && !slices.Contains(formats(), format) {
		return "", option.Refuse("Input.Format", "Input.Format is %s, expected uci, ldac, text, libsvm, mtx, csv, parquet, arrow, arff, npy or npz", Quote(name))
	}
	return format, nil
}

// columnarFormat returns that of a file which starts so, or "".
func columnarFormat(head []byte) Format {
	// A text may start with the same four letters, but not with the control character after them.
	isParquet := bytes.HasPrefix(head, []byte("PAR1")) || bytes.HasPrefix(head, []byte("PARE"))
	switch {
	case isParquet && len(head) > 4 && (head[4] == 0x15 || bytes.IndexByte(head, 0) >= 0):
		return Parquet
	case feather.Recognises(head):
		return Arrow
	}
	return ""
}

// Two delimiters have a meaning of their own.
const (
	Blanks    = ' '  // any run of spaces and tabs
	WholeLine = '\n' // none: a line is one cell
)
