package dataset

import (
	"bytes"
	"unicode"
)

// Programs respell the names that pass through them. Where none of a file's names is exactly
// one of the store's, they are compared loosely before their order is trusted.

// loose returns a name without what may have been done to it: its letter case, single quotes,
// the X that R puts before a digit, and the zeros around a whole number.
func loose(name []byte) []byte {
	if len(name) > 2 && name[0] == '\'' && name[len(name)-1] == '\'' {
		name = name[1 : len(name)-1]
	}
	if len(name) > 1 && name[0] == 'X' && unicode.IsDigit(rune(name[1])) {
		name = name[1:]
	}
	whole, fraction, _ := bytes.Cut(name, []byte{'.'})
	if len(whole) > 0 && len(bytes.TrimLeft(whole, "0123456789")) == 0 && len(bytes.TrimLeft(fraction, "0")) == 0 {
		return whole[min(len(whole)-len(bytes.TrimLeft(whole, "0")), len(whole)-1):]
	}
	if bytes.ContainsFunc(name, unicode.IsUpper) {
		return bytes.ToLower(name)
	}
	return name
}

func looseText(name string) string { return string(loose([]byte(name))) }

// loosely returns the axis with its names made loose.
func (a Axis) loosely() Axis {
	names := a.Names
	a.Names = func(visit func(string) error) error {
		return names(func(name string) error { return visit(looseText(name)) })
	}
	return a
}

// loosen makes the names loose.
func (l *nameList) loosen() {
	text, start := make([]byte, 0, len(l.text)), uint32(0)
	for i, end := range l.ends {
		text = append(text, loose(l.text[start:end])...)
		start, l.ends[i] = end, uint32(len(text))
	}
	l.text = text
}

// marker returns a function that marks the cells which are loosely some name.
func marker(cells map[string]bool) func(name string) {
	spellings := make(map[string][]string, len(cells))
	for cell := range cells {
		spellings[looseText(cell)] = append(spellings[looseText(cell)], cell)
	}
	return func(name string) {
		for _, cell := range spellings[string(loose([]byte(name)))] {
			cells[cell] = true
		}
	}
}
