package input

import (
	"strconv"
	"strings"
	"testing"
)

// FuzzNumber holds ParseNumber to strconv, on the spellings that they share.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"0", "-.5", "+1.", "9007199254740993", "0.1234567890123456789", "18446744073709551617", "1e-400", "1e400", "1e", "."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, ok := ParseNumber([]byte(text), '.')
		if strings.Trim(text, "0123456789+-.eE") != "" {
			return
		}
		if want, err := strconv.ParseFloat(text, 64); ok != (err == nil) || ok && got != want {
			t.Fatalf("%q: got %v, %v; want %v, %v", text, got, ok, want, err)
		}
	})
}
