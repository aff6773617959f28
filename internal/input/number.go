package input

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10,
	1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19}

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
