package matrix

import (
	"bytes"
	"regexp"
	"slices"
)

// findShape decides how a side file's lines are cut. Names may hold any
// delimiter, so a line is one item unless something shows otherwise.
func (l *list) findShape() error {
	lines := l.sample(wholeLine)
	l.delim, l.width, l.rows = wholeLine, 1, lines.records
	delims := []byte{'\t', ';', ',', '|', blanks}
	if given := l.opt.delimiter(); given != 0 {
		delims = slices.Insert(delims, 0, given)
	}
	// Lines that each read as one number, such as 0,5, are not to be cut.
	below := lines.records[min(1, len(lines.records)):]
	whole := l.numeric && len(below) > 0 && total(below).numbers == len(below)
	for _, delim := range delims {
		rows := l.sample(delim).records
		switch {
		case len(rows) == 0:
			continue
		case len(rows) == 1 && l.isRow(&rows[0], delim):
			l.across = true
		case whole && rows[0].cells == 1, whole && lines.records[0].numbers == 1 && rows[0].start[0] != "":
			continue
		case len(rows) == 1 && l.want != 1 || !l.isTable(rows, delim):
			continue
		}
		l.delim, l.rows = delim, rows
		if l.width > 2 && (delim != '\t' || !isWord(rows[0].start[1]) || !isWord(rows[0].start[2]) || !isWord(rows[len(rows)-1].start[2])) {
			return l.errorf(rows[0].line, "found %d columns, expected one, or row names and one; save the wanted column by itself", l.width)
		}
		if l.column > 0 {
			l.notef("took the items from the second of %d columns", l.width)
		}
		break
	}
	return nil
}

// isRow reports whether a file's only line is a row of items.
func (l *list) isRow(rec *record, delim byte) bool {
	switch {
	case rec.filled < 2 || l.want == 1:
		return false
	case delim == ',' && l.numeric && rec.words > 0: // as in "0,5 1,5"
		return false
	}
	return delim != blanks || l.want > 1 || rec.quoted || rec.words == 0
}

// isTable reports whether rows are columns, and if so notes their shape.
func (l *list) isTable(rows []record, delim byte) bool {
	top, body := &rows[0], rows[min(1, len(rows)-1):]
	width, widest := body[0].cells, slices.MaxFunc(rows, func(a, b record) int { return a.filled - b.filled }).filled
	// A few ragged rows are damage, to be reported as such.
	if width < 2 || 4*count(body, func(rec *record) bool { return rec.cells == width }) < 3*len(body) {
		return false
	}
	all := func(test func(*record) bool) bool { return count(body, test) == len(body) }
	marked := top.start[0] == "" || top.cells == width-1 && body[0].quoted
	switch {
	case marked, widest == 1, l.numeric, delim == '\t', all(func(rec *record) bool { return rec.quoted }):
	case delim == blanks || top.cells != width:
		return false
	case delim == l.opt.delimiter(), len(body) > 1 && numbered(body, false):
	case headerName.MatchString(top.start[1]) && !top.spaced:
	default:
		if width == 2 && !top.spaced {
			l.notef("took each whole line for an item; pass --delimiter %q if the lines are a row name and an item", string(delim))
		}
		return false
	}
	l.width, l.header = min(width, widest), marked
	l.column = min(l.width-1, 1)
	return true
}

// headerName matches what people and their tools call a column of a side file.
var headerName = regexp.MustCompile(`(?i)^(x|y|v1)$|names?$|(^|[^\pL])(label|class|group|fold|word|term|token|vocab|vocabulary|feature|` +
	`gene|symbol|barcode|variable|category|type|target|response|outcome|id|cluster|value|weight|title|sample)(e?s)?($|[^\pL])`)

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
	switch c.items++; c.items {
	case 1:
		c.first = bytes.Clone(item)
		return nil
	case 2:
		c.second = bytes.Clone(item)
	default:
		c.repeats = c.repeats || bytes.Equal(item, c.second)
	}
	c.recurs = c.recurs || bytes.Equal(item, c.first)
	if _, _, ok := anyNumber(item); ok {
		c.numbers++
	}
	return nil
}

// settleHeader decides whether the first item is a header, and checks the count.
// One item too many is not enough: dropping a real name would shift all others.
func (l *list) settleHeader(c *census) error {
	first, rest, want := string(c.first), c.items-1, int64(l.want)
	overNumbers := isWord(first) && rest > 0 && c.numbers == rest
	named := headerName.MatchString(first) && !c.recurs
	switch {
	case l.header, l.opt.Header == "no":
	case l.numeric && isWord(first) && !isDigit(first[0]), overNumbers && named && len(first) > 1:
		l.header = true
	case want == 0:
		l.header = l.opt.Header == "yes"
	case rest == want:
		// pandas calls an unnamed column "0".
		l.header = l.opt.Header == "yes" || overNumbers || named || first == "0" && c.numbers == 0 ||
			isWord(first) && c.repeats && !c.recurs
	}
	found := c.items
	if l.header {
		found--
		l.notef("took the first item, %s, for a header", quote(first))
	}
	switch {
	case want > 0 && found == want+1 && !l.header:
		return l.wrongCount(found, "if the first, "+quote(first)+", is a header, remove it or pass --header yes; if not, "+checkFile)
	case want > 0 && found != want && l.header:
		return l.wrongCount(found, "the header "+quote(first)+" is not counted; "+checkFile)
	case want > 0 && found != want:
		return l.wrongCount(found, checkFile)
	case found <= 0:
		return l.errorf(0, "found no items, expected one a line; check the step that wrote the file")
	}
	return nil
}
