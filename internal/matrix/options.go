package matrix

import (
	"cmp"
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/dass-lasso/dass/internal/option"
)

// ParseFormat returns the format that name spells, in any letter case. The
// empty name gives the empty Format, which asks for detection.
func ParseFormat(name string) (Format, error) {
	format := Format(strings.ToLower(name))
	if format != "" && !slices.Contains(Formats(), format) {
		return "", option.Refuse("Input.Format", "Input.Format is %s, expected uci, ldac, text, libsvm, mtx, csv, parquet, arrow, arff, npy or npz", quote(name))
	}
	return format, nil
}

// Check reports the first field that holds none of its allowed values.
func (d Dialect) Check() error {
	if _, err := encodingNamed(d.Encoding); err != nil {
		return err
	}
	if d.Delimiter != "" && d.delimiter() == 0 {
		return option.Refuse("Input.Delimiter", "Input.Delimiter is %s, expected tab, space or one ASCII character that is no quote and no part of a number", quote(d.Delimiter))
	}
	return cmp.Or(
		checkChoice("Input.Decimal", d.Decimal, ".", ","),
		checkChoice("Input.Header", d.Header, "yes", "no"),
		checkChoice("Input.RowLabels", d.RowLabels, "yes", "no"),
		checkChoice("Input.Comments", d.Comments, "yes", "no"),
	)
}

// checkChoice refuses a field that is set, but to neither a nor b.
func checkChoice(field, value, a, b string) error {
	if value == "" || value == a || value == b {
		return nil
	}
	return option.Refuse(field, "%s is %s, expected %q or %q", option.Text(field), quote(value), a, b)
}

// delimiter returns the byte that d.Delimiter names, or 0 for none.
func (d Dialect) delimiter() byte {
	switch name := d.Delimiter; {
	case name == "tab", name == `\t`:
		return '\t'
	case name == "space":
		return blanks
	case len(name) == 1 && name[0] < utf8.RuneSelf && !strings.Contains("\"\r\n0123456789.+-eE", name):
		return name[0]
	}
	return 0
}

func (o Options) withDefaults() (Options, error) {
	var err error
	if o.Format, err = ParseFormat(string(o.Format)); err != nil {
		return o, err
	}
	if o.IndexBase != "" && o.IndexBase != "0" && o.IndexBase != "1" {
		return o, option.Refuse("Input.IndexBase", "Input.IndexBase is %s, expected 0 or 1", quote(o.IndexBase))
	}
	if o.Memory <= 0 {
		o.Memory = 64 << 20
	}
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	return o, o.Check()
}

// The parts of a reader that can grow, as sixteenths of Options.Memory. Those
// that are in use together leave a sixteenth over for buffers of fixed size.
const (
	windowShare     = 8 // a zstd window, or the pages of a columnar file
	vocabularyShare = 6 // the words of a text, or the levels of a table's categories
	blockShare      = 4 // the blocks that workers parse
	cellShare       = 2 // one cell, which takes more while its buffer grows
	lookaheadShare  = 1 // what detection has read, or a folder's listing
)

// share returns so many sixteenths of the memory, in bytes. The cap lets
// offsets into any part fit 31 bits.
func (o Options) share(sixteenths int64) int {
	return int(min(max(o.Memory, 1<<20)/16*sixteenths, 1<<31-1))
}
