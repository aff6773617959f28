package matrix

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/dass-lasso/dass/internal/input"
)

// checkError holds an error to its form: it names the file, and is one line of
// bounded length that is safe on a terminal.
func checkError(t *testing.T, err error) {
	if err == nil {
		return
	}
	text := err.Error()
	if !strings.HasPrefix(text, "standard input:") || len(text) > 2000 || !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		t.Fatalf("malformed error %q", text)
	}
}

// fuzzRead relies on collect to check whatever is read without an error.
func fuzzRead(f *testing.F, format input.Format, seeds ...[]example) {
	for _, examples := range seeds {
		for _, e := range examples {
			f.Add(e.data, uint8(0))
		}
	}
	f.Fuzz(func(t *testing.T, data string, flags uint8) {
		pick := func(shift int, values ...string) string { return values[int(flags>>shift&3)%len(values)] }
		opt := input.Options{
			Format: format, Memory: 1 << 20, Workers: 2, IndexBase: pick(0, "", "0", "1"), Response: pick(0, "", "1", "y", "2"),
			Dialect: input.Dialect{Header: pick(2, "", "yes", "no"), RowLabels: pick(4, "", "yes", "no"), Decimal: pick(6, "", ".", ",")},
		}
		_, err := parse(t, data, opt)
		checkError(t, err)
		if format == input.CSV || format == input.ARFF {
			opt.Expand, opt.KeepMissing, opt.Text = true, flags&1 == 1, pick(1, "", "", "2", "")
			_, err = parse(t, data, opt)
			checkError(t, err)
		}
	})
}

func FuzzUCI(f *testing.F)          { fuzzRead(f, input.UCI, uciExamples) }
func FuzzMatrixMarket(f *testing.F) { fuzzRead(f, input.MTX, mtxExamples) }
func FuzzLDAC(f *testing.F)         { fuzzRead(f, input.LDAC, pairExamples) }
func FuzzLIBSVM(f *testing.F)       { fuzzRead(f, input.LIBSVM, pairExamples) }
func FuzzTable(f *testing.F)        { fuzzRead(f, input.CSV, tableExamples, columnExamples) }
func FuzzARFF(f *testing.F)         { fuzzRead(f, input.ARFF, arffExamples) }
func FuzzText(f *testing.F)         { fuzzRead(f, input.Text, textExamples) }
func FuzzNPY(f *testing.F)          { fuzzRead(f, input.NPY, npyExamples) }
func FuzzNPZ(f *testing.F)          { fuzzRead(f, input.NPZ, npzExamples) }

func FuzzDetect(f *testing.F) {
	packed := []example{{data: gzipped(f, "1,2\n")}, {data: zstded(f, "1,2\n", 1<<16)}, {data: "\xff\xfe1\x00\r\x00"}}
	fuzzRead(f, "", uciExamples, mtxExamples, pairExamples, tableExamples, textExamples, packed)
}

func FuzzList(f *testing.F) {
	for _, e := range append(numberListExamples, listExamples...) {
		f.Add(e.data, uint8(e.count))
	}
	f.Fuzz(func(t *testing.T, data string, want uint8) {
		e, items := listExample{data: data}, 0
		_, listErr := ReadList(t.Context(), "-", e.options(), int(want), func(string) error { items++; return nil })
		values, numbersErr := readNumbers(t, e.options(), int(want))
		checkError(t, listErr)
		checkError(t, numbersErr)
		if want > 0 && (listErr == nil && items != int(want) || numbersErr == nil && len(values) != int(want)) {
			t.Fatalf("got %d items and %d numbers, want %d", items, len(values), want)
		}
	})
}

// FuzzFastPath holds the fast path to the plain one, which an indent forces.
func FuzzFastPath(f *testing.F) {
	f.Add([]byte(strings.Repeat("1 22 333\n1234567 1 7654321\n12345678 1 1\n1 1 12345678\n2 2 -1.5e3\n01 1 0\n", 3)))
	f.Fuzz(func(t *testing.T, text []byte) {
		c := coordinates{rows: 20000000, cols: 5000, comment: '#'}
		text = append(text, '\n')
		fast, plain := &block{text: text}, &block{}
		for line := range bytes.Lines(text) {
			plain.text = append(append(plain.text, ' '), line...)
		}
		c.parse(fast)
		c.parse(plain)
		if fast.lines != plain.lines || (fast.err == nil) != (plain.err == nil) || !slices.Equal(fast.entries, plain.entries) {
			t.Fatalf("got %v in %d lines, want %v in %d", fast.entries, fast.lines, plain.entries, plain.lines)
		}
	})
}
