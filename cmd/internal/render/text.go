// Package render writes results for people and for spreadsheets. Names come from
// the user's data, so they are made harmless wherever they go.
package render

import (
	"fmt"
	"iter"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable replaces what could steer a terminal by its Go escape.
func Printable(s string) string {
	return escape(s, func(r rune) string { return strings.Trim(strconv.QuoteRuneToASCII(r), "'") })
}

// PrintableJSON is Printable for compact JSON, whose meaning it keeps.
func PrintableJSON(text []byte) string {
	if printableASCII(text) { // the commonest case, by a faster way
		return string(text)
	}
	return escape(string(text), func(r rune) string { return fmt.Sprintf(`\u%04x`, r) })
}

func printableASCII(text []byte) bool {
	for _, b := range text {
		if b-' ' > '~'-' ' {
			return false
		}
	}
	return true
}

func escape(s string, spell func(rune) string) string {
	unsafe := func(r rune) bool {
		return unicode.IsControl(r) || r > unicode.MaxLatin1 && (r == utf8.RuneError || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp))
	}
	if !strings.ContainsFunc(s, unsafe) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if unsafe(r) {
			b.WriteString(spell(r))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// cell keeps a spreadsheet from taking a name for a formula. One that splits
// lines at semicolons starts a cell after each, whatever the quoting. Tabs and
// line ends are escaped, and so start none.
func cell(s string) string {
	s = Printable(s)
	if isNumber(s) {
		return s
	}
	pieces := strings.Split(s, ";")
	for i, piece := range pieces {
		if startsFormula(piece) {
			pieces[i] = "'" + piece
		}
	}
	return strings.Join(pieces, ";")
}

func isNumber(s string) bool {
	_, err := strconv.ParseFloat(s, 64)
	return err == nil && strings.Trim(s, "+-.0123456789eE") == ""
}

// startsFormula looks past the spaces and quotes that a spreadsheet may strip.
func startsFormula(s string) bool {
	s = strings.TrimLeftFunc(s, func(r rune) bool { return r == '"' || unicode.IsSpace(r) })
	return strings.IndexAny(s, "=+-@") == 0
}

// Count writes a number with commas between its thousands.
func Count[T int | int64](n T) string {
	digits := strconv.FormatInt(int64(n), 10)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Plural writes a count with its noun.
func Plural[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

func exact(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// title names a target.
func title(number int, name string) string {
	if name == "" {
		return fmt.Sprintf("target %d", number+1)
	}
	return fmt.Sprintf("target %d (%s)", number+1, Printable(name))
}

func one(record ...string) iter.Seq[[]string] {
	return func(yield func([]string) bool) { yield(record) }
}

// A Format writes items of one type as a table and as CSV.
type Format[T any] interface {
	// Table returns the item's text. Items come in order.
	Table(item T) string
	// CSV returns the header, and the item's records.
	CSV(item T) (header []string, records iter.Seq[[]string])
}
