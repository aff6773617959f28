package names

import (
	"bytes"
	"unicode"
)

// Canonical returns a name without what programs do to those that pass through them: its
// letter case, single quotes, the X that R puts before a digit, and the zeros around a whole
// number. Where no name matches exactly, these are compared before an order is trusted.
func Canonical(name []byte) []byte {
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
