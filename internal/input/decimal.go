package input

import (
	"bytes"
	"math"
	"strconv"

	"github.com/dass-lasso/dass/internal/option"
)

// A NumberReader reads the cells of one table, all with the same decimal mark.
type NumberReader struct {
	file *File
	mark byte // 0 until a number shows it
}

// NewNumberReader returns one with the decimal mark that the first rows show.
func (f *File) NewNumberReader(delim byte, rows []Row) *NumberReader {
	n := &NumberReader{file: f}
	switch sum := Total(rows); {
	case f.Opt.Decimal != "":
		n.mark = f.Opt.Decimal[0]
	case sum.Commas > sum.Points, sum.Grouped > 0 && sum.Points == 0 && delim == ';':
		n.settle(',')
	case sum.Points > 0:
		n.settle('.')
	}
	return n
}

func (n *NumberReader) settle(mark byte) {
	n.mark = mark
	if mark == ',' {
		n.file.Notef("read commas in numbers as decimal marks")
	}
}

// Read returns a cell's value. Its errors do not say where the cell is.
func (n *NumberReader) Read(cell []byte) (float64, error) {
	// While the mark is 0, only whole numbers pass here.
	if value, ok := ParseNumber(cell, n.mark); ok && (n.mark != 0 || bytes.IndexByte(cell, 0) < 0) {
		return value, nil
	}
	grouped := groupedByComma
	if n.mark == ',' {
		grouped = groupedByPoint
	}
	if n.file.Opt.Decimal != "" && grouped().Match(cell) {
		if value, ok := ParseNumber(n.ungroup(cell), n.mark); ok {
			return value, nil
		}
	}
	value, mark, ok := AnyNumber(cell)
	switch {
	case ok && mark == 0:
		n.file.Notef("read true as 1 and false as 0")
		return value, nil
	case ok && n.mark == 0 && !couldBeThousands(cell):
		n.settle(mark)
		return value, nil
	case IsGrouped(cell):
		return 0, option.Errorf("found %s, whose marks may stand for thousands or for decimals; name the decimal mark with Input.Decimal=. or Input.Decimal=,", Quote(cell))
	case ok:
		return 0, option.Errorf("found %s, expected the decimal mark %q; correct it, or pass Input.Decimal=%c", Quote(cell), string(n.mark), mark)
	}
	return 0, TextError(NotNumber(cell))
}

var infinity = Pattern(`(?i)^[+-]?(inf|infinity|∞)$`)

// ReadOrInfinite is Read, but for ±Inf under Options.Infinite.
func (n *NumberReader) ReadOrInfinite(cell []byte) (float64, error) {
	value, err := n.Read(cell)
	if err != nil && n.file.Opt.Infinite && infinity().Match(cell) {
		if cell[0] == '-' {
			return math.Inf(-1), nil
		}
		return math.Inf(1), nil
	}
	return value, err
}

// A TextError is a cell that is no number under any setting.
type TextError string

func (e TextError) Error() string { return string(e) }

// ungroup drops the marks between thousands.
func (n *NumberReader) ungroup(cell []byte) []byte {
	return bytes.Map(func(c rune) rune {
		if c >= '0' && c <= '9' || c == '-' || c == rune(n.mark) {
			return c
		}
		return -1
	}, cell)
}

// Normalize respells a number, if need be, so that strconv reads it as value.
func Normalize(cell []byte, value float64) []byte {
	text := bytes.Replace(cell, []byte{','}, []byte{'.'}, 1)
	if same, err := strconv.ParseFloat(string(text), 64); err == nil && same == value {
		return text
	}
	return strconv.AppendFloat(nil, value, 'g', -1, 64)
}

// PointNumbers returns the reader for a format that prescribes the decimal point.
func PointNumbers(f *File) *NumberReader { return &NumberReader{file: f, mark: '.'} }
