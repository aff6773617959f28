package table

import (
	"bytes"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/option"
)

// headerName matches what people and their tools call a column of a side file.
var headerName = input.Pattern(`(?i)^(x|y|v1)$|names?$|(^|[^\pL])(label|class|group|fold|word|term|token|vocab|vocabulary|feature|` +
	`gene|symbol|barcode|variable|category|type|target|response|outcome|id|cluster|value|weight|title|sample)(e?s)?($|[^\pL])`)

// keyName matches the names of columns that only tell rows apart.
var keyName = input.Pattern(`(?i)(^|[^\pL])(id|index|row|sample)$`)

// A census is what a pass over a list has learnt about its first item.
type census struct {
	items   int64
	first   []byte
	second  []byte
	numbers int64 // after the first
	recurs  bool  // the first item comes again
	repeats bool  // the second one does
}

func (c *census) add(item []byte) error {
	c.items++
	switch c.items {
	case 1:
		c.first = bytes.Clone(item)
		return nil
	case 2:
		c.second = bytes.Clone(item)
	default:
		c.repeats = c.repeats || bytes.Equal(item, c.second)
	}
	c.recurs = c.recurs || bytes.Equal(item, c.first)
	if _, _, ok := input.AnyNumber(item); ok {
		c.numbers++
	}
	return nil
}

// settleHeader decides whether the first item is a header, and checks the count.
// One item too many is not enough: dropping a real name would shift all others.
func (l *list) settleHeader(c *census) error {
	first, rest, want := string(c.first), c.items-1, int64(l.want)
	overNumbers := input.IsWord(first) && rest > 0 && c.numbers == rest
	named := headerName().MatchString(first) && !c.recurs
	switch {
	case l.header, l.Opt.Header == "no":
	case l.column > 0 && l.rows[0].Words == 2 && keyName().MatchString(l.rows[0].Start[0]):
		l.header = true
	case l.numeric && input.IsWord(first) && !input.IsDigit(first[0]), overNumbers && named && len(first) > 1:
		l.header = true
	case want == 0:
		l.header = l.Opt.Header == "yes"
	case rest == want:
		// pandas calls an unnamed column "0".
		l.header = l.Opt.Header == "yes" || overNumbers || named || first == "0" && c.numbers == 0 ||
			input.IsWord(first) && c.repeats && !c.recurs
	}
	found := c.items
	if l.header {
		found--
		l.Notef("took the first item, %s, for a header", input.Quote(first))
	}
	switch {
	case want > 0 && found == want+1 && !l.header:
		return l.wrongCount(found, "if the first, "+input.Quote(first)+option.Text(", is a header, remove it or pass Input.Header=yes; if not, ")+checkFile)
	case want > 0 && found != want && l.header:
		return l.wrongCount(found, "the header "+input.Quote(first)+" is not counted; "+checkFile)
	case want > 0 && found != want:
		return l.wrongCount(found, checkFile)
	case found <= 0:
		return l.Errorf(0, "found no items, expected one a line; check the step that wrote the file")
	}
	return nil
}
