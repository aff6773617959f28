package input

import (
	"bytes"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/columnar/feather"
	"github.com/dass-lasso/dass/internal/option"
)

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
func (f Format) IsTable() bool { return f == CSV || f == ARFF || f.IsColumnar() }

func (f Format) IsColumnar() bool { return f == Parquet || f == Arrow }

// IsArray reports whether the format declares its columns, and names none.
func (f Format) IsArray() bool { return f == NPY || f == NPZ || f == MTX }

// MaxDimension is the most rows, and the most columns, that a file may have.
const MaxDimension = 1<<31 - 1

// ParseFormat returns the format that name spells, in any letter case. The
// empty name gives the empty Format, which asks for detection.
func ParseFormat(name string) (Format, error) {
	format := Format(strings.ToLower(name))
	if format != "" && !slices.Contains(Formats(), format) {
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
