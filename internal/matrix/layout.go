package matrix

import (
	"bytes"
	"slices"
)

// A layout says where a table's parts are.
type layout struct {
	delim     byte
	width     int      // the cells of a row, row name included
	header    *record  // nil if there is none
	commented bool     // the header is a comment, as numpy.savetxt writes it
	short     bool     // the header has no cell above the row names, as in R
	titled    bool     // lines above were skipped
	rows      []record // the first rows of data; never empty
}

// findLayout finds a table's header and first row, below any title.
func (r *reader) findLayout() (*layout, error) {
	if m := r.sampleWords(); m != nil {
		return r.layoutOfWords(m)
	}
	m := r.sampleTable()
	row := m.typical()
	if row == nil {
		return nil, r.noNumbers(m)
	}
	if err := r.checkCommas(m); err != nil {
		return nil, err
	}
	t := &layout{delim: m.delim, width: row.filled}
	first := belowTitle(m.records, row)
	first += slices.IndexFunc(m.records[first:], func(rec record) bool { return rec.resembles(row, m.delim) })
	header := t.pickHeader(m.records[:first], m.records[first:])
	if header < 0 {
		isHeader, err := r.numbersAreNames(m.records[first:], row, m.delim)
		if err != nil {
			return nil, err
		}
		if isHeader {
			header = first
			t.short = m.records[header].cells == t.width-1 && numbered(m.records[header+1:], false)
			if !t.short {
				t.width = min(t.width, m.records[header].cells)
			}
		} else {
			first = withDamagedRows(m.records, first, row)
		}
	}
	top := first
	if header >= 0 {
		top, first = header, header
		if r.opt.Header != "no" {
			t.header, first = &m.records[header], header+1
		}
	}
	t.rows = m.records[first:]
	if len(t.rows) == 0 {
		return nil, r.noNumbers(&sample{records: m.records[top:], err: m.err})
	}
	if t.header == nil && r.opt.Header != "no" && m.comment == t.rows[0].line-1 {
		t.findCommentedHeader(r, m.comment)
	}
	if t.header != nil && !t.short {
		t.width = max(t.width, t.header.filled)
	}
	if t.titled = top > 0; t.titled {
		r.notef("skipped %s above the table, starting with %s", plural(top, "line", "lines"), quote(m.records[0].start[0]))
	}
	return t, nil
}

// belowTitle returns the place of a full header that has only short lines above it, and rows
// below; or 0. Such lines are a title even if they hold numbers, such as the table's shape.
func belowTitle(records []record, row *record) int {
	at := slices.IndexFunc(records, func(rec record) bool { return rec.filled >= row.filled })
	if at < 0 || row.numbers < 2 || records[at].words < row.filled-1 || records[at].numbers > 0 {
		return 0
	}
	return at
}

// resembles reports whether rec is too much like a row of data, if a damaged
// one, to be skipped as a title or taken for a header without more thought.
func (rec *record) resembles(row *record, delim byte) bool {
	switch {
	case rec.words == 0:
		return true
	case row.filled == 1:
		return rec.filled == 1 && isDigit(rec.start[0][0])
	case rec.numbers == 0:
		return false
	case delim == blanks: // a title's words are cells here, and may be as many
		return rec.filled == row.filled || rec.numbers >= rec.words
	}
	return rec.filled >= row.filled || rec.numbers > rec.words
}

func (r *reader) noNumbers(m *sample) error {
	switch {
	case m.err != nil:
		return m.err
	case len(m.records) == 0:
		return r.errorf(0, "found no rows, expected a table of numbers; check the step that wrote the file")
	case len(m.records) == 1:
		return r.errorf(m.records[0].line, "found only a line that starts with %s, expected rows of numbers; check the step that wrote the file", quote(m.records[0].start[0]))
	}
	return r.errorf(m.records[1].line, "found %s, expected a row of plain numbers; check Input.Delimiter and Input.Decimal, or pass Input.Format=text for documents", quote(m.records[1].start[0]))
}

// pickHeader returns which of the lines above the rows names the columns, or -1.
// That is the fullest. Of two equals it is the upper, so that a row of units or
// of damaged cells is not taken for names, unless a blank line sets it apart.
func (t *layout) pickHeader(above, rows []record) int {
	named := 2*count(rows, func(rec *record) bool { return rec.quoted || rec.startsWithWord() }) > len(rows) || numbered(rows, true)
	best := -1
	for i, rec := range above {
		fits := rec.cells >= t.width && (rec.filled == t.width || rec.filled > t.width/2 && rec.filled < t.width ||
			rec.filled > t.width && t.delim != blanks)
		short := rec.cells == t.width-1 && named
		// A header of the wrong width is damage, which the first row will show.
		ragged := best < 0 && t.delim != blanks && rec.filled > 1 && rec.line == rows[0].line-1
		if rec.numbers > 0 || !fits && !short && !ragged {
			continue
		}
		// An empty first cell marks a header as pandas and R write it, and is as good as a word.
		if best >= 0 && above[best].start[0] == "" && rec.line == above[best].line+1 && rec.words <= above[best].words+1 && above[best].filled == t.width {
			continue
		}
		if best < 0 || rec.words > above[best].words || rec.words == above[best].words && rec.line > above[i-1].line+1 {
			best, t.short = i, short
		}
	}
	if best >= 0 && !t.short && above[best].cells < t.width {
		t.width = above[best].cells
	}
	return best
}

// numbered reports whether the first cells count up from 0 or 1. With gaps they
// need only rise, as the row numbers of a subset do.
func numbered(rows []record, gaps bool) bool {
	var previous int64
	for i, rec := range rows {
		n, ok := parseWhole([]byte(rec.start[0]))
		if !ok || i > 0 && n <= previous || !gaps && n > max(previous+1, 1) {
			return false
		}
		previous = n
	}
	return true
}

// withDamagedRows moves first up over short rows that have a name and numbers,
// which are to be reported, not skipped with the title.
func withDamagedRows(records []record, first int, row *record) int {
	for first > 0 && row.startsWithWord() && records[first-1].numbers > 0 && records[first-1].line == records[first].line-1 {
		first--
	}
	return first
}

// numbersAreNames decides whether the first row is a header although it holds
// numbers, as years do, and the 0, 1, 2 that pandas gives to unnamed columns.
// A short run of those could be data in a small table, typed by hand.
func (r *reader) numbersAreNames(rows []record, typical *record, delim byte) (bool, error) {
	top, rest := &rows[0], total(rows[1:])
	if r.opt.Header != "" || len(rows) == 1 {
		return r.opt.Header == "yes", nil
	}
	if named, err := r.holdsNames(top, delim); named || err != nil {
		return named, err
	}
	years := top.from >= 1800 && top.to <= 2200
	counting := top.counting && top.points == 0 && !rows[1].counting && (top.from == 0 || top.from == 1 || years)
	switch {
	case top.start[0] == "" && rows[1].start[0] != "" && (counting || rows[1].startsWithWord() || numbered(rows[1:], false) && len(rows) > 2):
		return true, nil
	case counting && (top.words > typical.words || years):
		return true, nil
	case counting && top.from == 0 && (top.numbers >= 8 || len(rows) > 5 && (top.numbers >= 5 || rest.points+rest.commas+rest.grouped == rest.numbers)):
		return true, nil
	case top.words > typical.words && top.filled > 1:
		return false, r.errorf(top.line, "found both text and numbers, expected either column names or a row like the others; correct the line, or pass Input.Header=yes if it holds names and Input.Header=no if not")
	}
	return false, nil
}

func (t *layout) findCommentedHeader(r *reader, line int) {
	if line == 0 {
		return
	}
	s := r.scan(t.delim)
	if s.enterHeader(line, true) != nil {
		return
	}
	if rec, err := s.record(); err == nil && rec.numbers == 0 && rec.filled == t.width && s.line == line+1 {
		t.header, t.commented = &rec, true
	}
}

// enterHeader moves to the first cell of a header.
func (s *scanner) enterHeader(line int, commented bool) error {
	if err := s.skipTo(line); err != nil {
		return err
	}
	if _, err := s.peek(); err != nil {
		return err
	}
	if commented {
		_, s.rest, _ = bytes.Cut(s.rest, []byte{'#'})
	}
	return nil
}
