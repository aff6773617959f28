package input

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"sync"
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10,
	1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19}

// IsDigit reports whether c is an ASCII one.
func IsDigit(c byte) bool { return c-'0' <= 9 }

// ParseNumber reads a finite decimal number that has the given decimal mark.
func ParseNumber(b []byte, mark byte) (float64, bool) {
	negative := false
	switch {
	case len(b) == 0:
		return 0, false
	case b[0] == '-', b[0] == '+':
		negative, b = b[0] == '-', b[1:]
	case b[0] == 0xe2: // word processors put U+2212 for a minus sign
		b, negative = bytes.CutPrefix(b, []byte("−"))
	}
	var mantissa uint64
	i, point := 0, -1
	for ; i < len(b); i++ {
		if c := b[i]; IsDigit(c) {
			mantissa = mantissa*10 + uint64(c-'0')
		} else if c == mark && point < 0 {
			point = i
		} else {
			break
		}
	}
	digits, decimals := i, 0
	if point >= 0 {
		digits, decimals = i-1, i-1-point
	}
	value, ok := 0.0, digits > 0
	if i == len(b) && digits < len(powersOfTen) && mantissa < 1<<53 {
		// Both operands are exact, so the quotient is correctly rounded.
		value = float64(mantissa) / powersOfTen[decimals]
	} else if ok {
		value, ok = parseLongNumber(b, point, i)
	}
	if negative {
		value = -value
	}
	return value, ok
}

// parseLongNumber leaves the rounding to strconv, but keeps from it the
// spellings that only Go has, such as 0x1p4 and 1_000.
func parseLongNumber(b []byte, point, exponent int) (float64, bool) {
	var room [32]byte
	text := append(room[:0], b...)
	if point >= 0 {
		text[point] = '.'
	}
	if exponent < len(text) {
		// Fortran writes the exponent of a double with a D.
		if c := text[exponent] | 0x20; c != 'e' && c != 'd' || bytes.IndexByte(text, '_') >= 0 {
			return 0, false
		}
		text[exponent] = 'e'
	}
	value, err := strconv.ParseFloat(string(text), 64)
	return value, err == nil
}

// ParseWhole reads a count or an index. It allows 12.0 and 1e+05, which R and
// NumPy write, and saturates, so that callers report a huge number as such.
func ParseWhole(b []byte) (int64, bool) {
	value, ok := ParseNumber(b, '.')
	if !ok || value < 0 || value != math.Trunc(value) {
		return 0, false
	}
	return int64(min(value, 1<<62)), true
}

// StandsIn reports whether a cell is one of the usual stand-ins for a number.
func StandsIn(cell []byte) bool {
	if len(cell) > len("-infinity") {
		return false
	}
	switch string(bytes.ToLower(bytes.TrimLeft(cell, "+-"))) {
	case "", ".", "?", "na", "n/a", "<na>", "nan", "null", "none", "inf", "infinity",
		"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?":
		return true
	}
	return false
}

// NotNumber says what was found in place of a number.
func NotNumber(cell []byte) string {
	switch {
	case len(cell) == 0:
		return "found an empty cell, expected a number; fill in the missing value"
	case StandsIn(cell):
		return fmt.Sprintf("found %s, expected a finite number; replace the missing or infinite value", Quote(cell))
	}
	return fmt.Sprintf("found %s, expected a finite number; correct it", Quote(cell))
}

// A Cell is valid until the next row is read.
type Cell struct {
	Text   []byte
	Quoted bool
}

// missingSpellings mark a value as missing, unless they are in quotes.
var missingSpellings = []string{"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "?", "."}

// Missing reports whether the cell stands for no value.
func (c Cell) Missing() bool {
	const longest = len("#N/A")
	return len(c.Text) == 0 || !c.Quoted && len(c.Text) <= longest && slices.Contains(missingSpellings, string(c.Text))
}

// Word reports whether the cell is neither missing nor a number.
func (c Cell) Word() bool {
	_, _, number := AnyNumber(c.Text)
	return !number && !c.Missing() && !IsGrouped(c.Text)
}

// CloneCells returns cells that stay valid.
func CloneCells(cells []Cell) []Cell {
	own := slices.Clone(cells)
	for i := range own {
		own[i].Text = bytes.Clone(own[i].Text)
	}
	return own
}

// Pattern compiles an expression when it is first used. Compiling them all at
// the start would be a good part of a short solve.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

var (
	thousands      = Pattern(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	groupedByComma = Pattern(`^[-+]?[1-9]\d{0,2}([,' \x{a0}\x{202f}]\d{3})+(\.\d*)?$`)
	groupedByPoint = Pattern(`^[-+]?[1-9]\d{0,2}([.' \x{a0}\x{202f}]\d{3})+(,\d*)?$`)
)

// couldBeThousands reports whether a cell reads as 1,234 does.
func couldBeThousands(cell []byte) bool {
	return len(cell) > 4 && cell[len(cell)-4] == ',' && thousands().Match(cell)
}

// IsGrouped reports whether a cell is a number with marks between thousands.
func IsGrouped(cell []byte) bool {
	return len(cell) > 4 && IsDigit(cell[len(cell)-1]) && (groupedByComma().Match(cell) || groupedByPoint().Match(cell))
}

// AnyNumber reads a table's cell with whichever decimal mark it has, and
// returns that mark, or 0 for none. R's and pandas' booleans are numbers.
func AnyNumber(cell []byte) (value float64, mark byte, ok bool) {
	value, ok = ParseNumber(cell, '.')
	if ok {
		if bytes.IndexByte(cell, '.') >= 0 {
			mark = '.'
		}
		return value, mark, true
	}
	// "1," and ",1" are far more often the ends of a list than numbers.
	value, ok = ParseNumber(cell, ',')
	if ok && cell[0] != ',' && cell[len(cell)-1] != ',' {
		return value, ',', true
	}
	if bytes.EqualFold(cell, []byte("true")) {
		return 1, 0, true
	}
	return 0, 0, bytes.EqualFold(cell, []byte("false"))
}
