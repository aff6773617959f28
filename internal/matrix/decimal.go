package matrix

import (
	"bytes"
	"math"
	"strconv"

	"github.com/dass-lasso/dass/internal/option"
)

var (
	thousands      = pattern(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	groupedByComma = pattern(`^[-+]?[1-9]\d{0,2}([,' \x{a0}\x{202f}]\d{3})+(\.\d*)?$`)
	groupedByPoint = pattern(`^[-+]?[1-9]\d{0,2}([.' \x{a0}\x{202f}]\d{3})+(,\d*)?$`)
)

// couldBeThousands reports whether a cell reads as 1,234 does.
func couldBeThousands(cell []byte) bool {
	return len(cell) > 4 && cell[len(cell)-4] == ',' && thousands().Match(cell)
}

// isGrouped reports whether a cell is a number with marks between thousands.
func isGrouped(cell []byte) bool {
	return len(cell) > 4 && isDigit(cell[len(cell)-1]) && (groupedByComma().Match(cell) || groupedByPoint().Match(cell))
}

// anyNumber reads a table's cell with whichever decimal mark it has, and
// returns that mark, or 0 for none. R's and pandas' booleans are numbers.
func anyNumber(cell []byte) (value float64, mark byte, ok bool) {
	value, ok = parseNumber(cell, '.')
	if ok {
		if bytes.IndexByte(cell, '.') >= 0 {
			mark = '.'
		}
		return value, mark, true
	}
	// "1," and ",1" are far more often the ends of a list than numbers.
	value, ok = parseNumber(cell, ',')
	if ok && cell[0] != ',' && cell[len(cell)-1] != ',' {
		return value, ',', true
	}
	if bytes.EqualFold(cell, []byte("true")) {
		return 1, 0, true
	}
	return 0, 0, bytes.EqualFold(cell, []byte("false"))
}

// A numberReader reads the cells of one table, all with the same decimal mark.
type numberReader struct {
	r    *reader
	mark byte // 0 until a number shows it
}

func (r *reader) newNumberReader(delim byte, rows []record) *numberReader {
	n := &numberReader{r: r}
	switch sum := total(rows); {
	case r.opt.Decimal != "":
		n.mark = r.opt.Decimal[0]
	case sum.commas > sum.points, sum.grouped > 0 && sum.points == 0 && delim == ';':
		n.settle(',')
	case sum.points > 0:
		n.settle('.')
	}
	return n
}

func (n *numberReader) settle(mark byte) {
	n.mark = mark
	if mark == ',' {
		n.r.notef("read commas in numbers as decimal marks")
	}
}

// read returns a cell's value. Its errors do not say where the cell is.
func (n *numberReader) read(cell []byte) (float64, error) {
	// While the mark is 0, only whole numbers pass here.
	if value, ok := parseNumber(cell, n.mark); ok && (n.mark != 0 || bytes.IndexByte(cell, 0) < 0) {
		return value, nil
	}
	grouped := groupedByComma
	if n.mark == ',' {
		grouped = groupedByPoint
	}
	if n.r.opt.Decimal != "" && grouped().Match(cell) {
		if value, ok := parseNumber(n.ungroup(cell), n.mark); ok {
			return value, nil
		}
	}
	value, mark, ok := anyNumber(cell)
	switch {
	case ok && mark == 0:
		n.r.notef("read true as 1 and false as 0")
		return value, nil
	case ok && n.mark == 0 && !couldBeThousands(cell):
		n.settle(mark)
		return value, nil
	case isGrouped(cell):
		return 0, option.Errorf("found %s, whose marks may stand for thousands or for decimals; name the decimal mark with Input.Decimal=. or Input.Decimal=,", quote(cell))
	case ok:
		return 0, option.Errorf("found %s, expected the decimal mark %q; correct it, or pass Input.Decimal=%c", quote(cell), string(n.mark), mark)
	}
	return 0, textError(notNumber(cell))
}

var infinity = pattern(`(?i)^\+?(inf|infinity|∞)$`)

// readOrInfinite is read, but for +Inf under Options.Infinite.
func (n *numberReader) readOrInfinite(cell []byte) (float64, error) {
	value, err := n.read(cell)
	if err != nil && n.r.opt.Infinite && infinity().Match(cell) {
		return math.Inf(1), nil
	}
	return value, err
}

// A textError is a cell that is no number under any setting.
type textError string

func (e textError) Error() string { return string(e) }

// ungroup drops the marks between thousands.
func (n *numberReader) ungroup(cell []byte) []byte {
	return bytes.Map(func(c rune) rune {
		if c >= '0' && c <= '9' || c == '-' || c == rune(n.mark) {
			return c
		}
		return -1
	}, cell)
}

// normalize respells a number, if need be, so that strconv reads it as value.
func normalize(cell []byte, value float64) []byte {
	text := bytes.Replace(cell, []byte{','}, []byte{'.'}, 1)
	if same, err := strconv.ParseFloat(string(text), 64); err == nil && same == value {
		return text
	}
	return strconv.AppendFloat(nil, value, 'g', -1, 64)
}
