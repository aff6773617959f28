package matrix

import "slices"

// A listShape says where a side file's items are.
type listShape struct {
	delim  byte
	column int  // which cell of each row is the item
	width  int  // how many cells each row has
	across bool // the items are the cells of one row
	header bool
	rows   []record // the first few
}

// examine finds the shape. It takes a whole pass, since the count of the items
// is what gives most headers away.
func (l *list) examine() error {
	if err := l.findShape(); err != nil {
		return err
	}
	var c census
	if err := l.eachItem(l.scan(l.delim), c.add); err != nil {
		return err
	}
	return l.settleHeader(&c)
}

// examineBelowTitle tries again without a few lines of text that a blank line
// sets apart, and reports whether the count then comes out right.
func (l *list) examineBelowTitle() bool {
	const longestTitle = 5
	lines := l.sample(wholeLine).records
	for i := 1; l.want > 0 && i < min(len(lines), longestTitle+1) && lines[i-1].words > 0; i++ {
		if lines[i].line > lines[i-1].line+1 {
			l.top, l.info.Notes = lines[i].line, nil
			l.notef("skipped the title above line %d", l.top)
			return l.examine() == nil
		}
	}
	return false
}

// findShape decides how a side file's lines are cut. Names may hold any
// delimiter, so a line is one item unless something shows otherwise.
func (l *list) findShape() error {
	lines := l.sample(wholeLine)
	l.listShape = listShape{delim: wholeLine, width: 1, rows: lines.records}
	delims := []byte{'\t', ';', ',', '|', blanks}
	if given := l.opt.delimiter(); given != 0 {
		delims = slices.Insert(delims, 0, given)
	}
	// Lines that each read as one number, such as 0,5, are not to be cut.
	below := lines.records[min(1, len(lines.records)):]
	whole := l.numeric && len(below) > 0 && total(below).numbers+total(below).missing == len(below) && total(below).numbers > 0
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
		if top := rows[0]; !l.numeric && l.width == 2 && top.words == 2 && headerName().MatchString(top.start[0]) &&
			!keyName().MatchString(top.start[0]) && (!headerName().MatchString(top.start[1]) || keyName().MatchString(top.start[1])) {
			return l.errorf(top.line, "found the columns %s and %s, expected one, or row names and then one; save the wanted column by itself", quote(top.start[0]), quote(top.start[1]))
		}
		if l.column > 0 {
			l.notef("took the items from the second of %d columns, in their order", l.width)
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
	case delim == l.opt.delimiter() && top.cells == width:
	case delim == blanks || top.cells != width:
		return false
	case len(body) > 1 && numbered(body, false):
	case top.words == width && !top.spaced && slices.ContainsFunc(top.start[:2], headerName().MatchString):
	default:
		if width == 2 && !top.spaced {
			l.notef("took each whole line for an item; pass Input.Delimiter=%q if the lines are a row name and an item", string(delim))
		}
		return false
	}
	l.width, l.header = min(width, widest), marked
	l.column = min(l.width-1, 1)
	return true
}
