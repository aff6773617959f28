package table

import (
	"slices"

	"github.com/dass-lasso/dass/internal/input"
)

// A layout says where a table's parts are.
type layout struct {
	delim     byte
	width     int         // the cells of a row, row name included
	header    *input.Row  // nil if there is none
	commented bool        // the header is a comment, as numpy.savetxt writes it
	short     bool        // the header has no cell above the row names, as in R
	titled    bool        // lines above were skipped
	rows      []input.Row // the first rows of data; never empty
}

// findLayout finds a table's header and first row, below any title.
func findLayout(r *input.File) (*layout, error) {
	if m := sampleWords(r); m != nil {
		return layoutOfWords(r, m)
	}
	m := r.SampleTable()
	row := m.Typical()
	if row == nil {
		return nil, noNumbers(r, m)
	}
	if err := r.CheckCommas(m); err != nil {
		return nil, err
	}
	t := &layout{delim: m.Delim, width: row.Filled}
	first := belowTitle(m.Rows, row)
	first += slices.IndexFunc(m.Rows[first:], func(rec input.Row) bool { return resembles(&rec, row, m.Delim) })
	header := t.pickHeader(m.Rows[:first], m.Rows[first:])
	if header < 0 {
		isHeader, err := numbersAreNames(r, m.Rows[first:], row, m.Delim)
		if err != nil {
			return nil, err
		}
		if isHeader {
			header = first
			t.short = m.Rows[header].Cells == t.width-1 && numbered(m.Rows[header+1:], false)
			if !t.short {
				t.width = min(t.width, m.Rows[header].Cells)
			}
		} else {
			first = withDamagedRows(m.Rows, first, row)
		}
	}
	top := first
	if header >= 0 {
		top, first = header, header
		if r.Opt.Header != "no" {
			t.header, first = &m.Rows[header], header+1
		}
	}
	t.rows = m.Rows[first:]
	if len(t.rows) == 0 {
		return nil, noNumbers(r, &input.Sample{Rows: m.Rows[top:], Err: m.Err})
	}
	if t.header == nil && r.Opt.Header != "no" && m.Comment == t.rows[0].Line-1 {
		t.findCommentedHeader(r, m.Comment)
	}
	if t.header != nil && !t.short {
		t.width = max(t.width, t.header.Filled)
	}
	if t.titled = top > 0; t.titled {
		r.Notef("skipped %s above the table, starting with %s", input.Plural(top, "line", "lines"), input.Quote(m.Rows[0].Start[0]))
	}
	return t, nil
}

// belowTitle returns the place of a full header that has only short lines above it, and rows
// below; or 0. Such lines are a title even if they hold numbers, such as the table's shape.
func belowTitle(records []input.Row, row *input.Row) int {
	at := slices.IndexFunc(records, func(rec input.Row) bool { return rec.Filled >= row.Filled })
	if at < 0 || row.Numbers < 2 || records[at].Words < row.Filled-1 || records[at].Numbers > 0 {
		return 0
	}
	return at
}

// resembles reports whether rec is too much like a row of data, if a damaged
// one, to be skipped as a title or taken for a header without more thought.
func resembles(rec, row *input.Row, delim byte) bool {
	switch {
	case rec.Words == 0:
		return true
	case row.Filled == 1:
		return rec.Filled == 1 && input.IsDigit(rec.Start[0][0])
	case rec.Numbers == 0:
		return false
	case delim == input.Blanks: // a title's words are cells here, and may be as many
		return rec.Filled == row.Filled || rec.Numbers >= rec.Words
	}
	return rec.Filled >= row.Filled || rec.Numbers > rec.Words
}

func noNumbers(r *input.File, m *input.Sample) error {
	switch {
	case m.Err != nil:
		return m.Err
	case len(m.Rows) == 0:
		return r.Errorf(0, "found no rows, expected a table of numbers; check the step that wrote the file")
	case len(m.Rows) == 1:
		return r.Errorf(m.Rows[0].Line, "found only a line that starts with %s, expected rows of numbers; check the step that wrote the file", input.Quote(m.Rows[0].Start[0]))
	}
	return r.Errorf(m.Rows[1].Line, "found %s, expected a row of plain numbers; check Input.Delimiter and Input.Decimal, or pass Input.Format=text for documents", input.Quote(m.Rows[1].Start[0]))
}

// pickHeader returns which of the lines above the rows names the columns, or -1.
// That is the fullest. Of two equals it is the upper, so that a row of units or
// of damaged cells is not taken for names, unless a blank line sets it apart.
func (t *layout) pickHeader(above, rows []input.Row) int {
	named := 2*input.CountRows(rows, func(rec *input.Row) bool { return rec.Quoted || rec.StartsWithWord() }) > len(rows) || numbered(rows, true)
	best := -1
	for i, rec := range above {
		fits := rec.Cells >= t.width && (rec.Filled == t.width || rec.Filled > t.width/2 && rec.Filled < t.width ||
			rec.Filled > t.width && t.delim != input.Blanks)
		short := rec.Cells == t.width-1 && named
		// A header of the wrong width is damage, which the first row will show.
		ragged := best < 0 && t.delim != input.Blanks && rec.Filled > 1 && rec.Line == rows[0].Line-1
		if rec.Numbers > 0 || !fits && !short && !ragged {
			continue
		}
		// An empty first cell marks a header as pandas and R write it, and is as good as a word.
		if best >= 0 && above[best].Start[0] == "" && rec.Line == above[best].Line+1 && rec.Words <= above[best].Words+1 && above[best].Filled == t.width {
			continue
		}
		if best < 0 || rec.Words > above[best].Words || rec.Words == above[best].Words && rec.Line > above[i-1].Line+1 {
			best, t.short = i, short
		}
	}
	if best >= 0 && !t.short && above[best].Cells < t.width {
		t.width = above[best].Cells
	}
	return best
}

// numbered reports whether the first cells count up from 0 or 1. With gaps they
// need only rise, as the row numbers of a subset do.
func numbered(rows []input.Row, gaps bool) bool {
	var previous int64
	for i, rec := range rows {
		n, ok := input.ParseWhole([]byte(rec.Start[0]))
		if !ok || i > 0 && n <= previous || !gaps && n > max(previous+1, 1) {
			return false
		}
		previous = n
	}
	return true
}

// withDamagedRows moves first up over short rows that have a name and numbers,
// which are to be reported, not skipped with the title.
func withDamagedRows(records []input.Row, first int, row *input.Row) int {
	for first > 0 && row.StartsWithWord() && records[first-1].Numbers > 0 && records[first-1].Line == records[first].Line-1 {
		first--
	}
	return first
}

// numbersAreNames decides whether the first row is a header although it holds
// numbers, as years do, and the 0, 1, 2 that pandas gives to unnamed columns.
// A short run of those could be data in a small table, typed by hand.
func numbersAreNames(r *input.File, rows []input.Row, typical *input.Row, delim byte) (bool, error) {
	top, rest := &rows[0], input.Total(rows[1:])
	if r.Opt.Header != "" || len(rows) == 1 {
		return r.Opt.Header == "yes", nil
	}
	if named, err := holdsNames(r, top, delim); named || err != nil {
		return named, err
	}
	years := top.From >= 1800 && top.To <= 2200
	counting := top.Counting && top.Points == 0 && !rows[1].Counting && (top.From == 0 || top.From == 1 || years)
	switch {
	case top.Start[0] == "" && rows[1].Start[0] != "" && (counting || rows[1].StartsWithWord() || numbered(rows[1:], false) && len(rows) > 2):
		return true, nil
	case counting && (top.Words > typical.Words || years):
		return true, nil
	case counting && top.From == 0 && (top.Numbers >= 8 || len(rows) > 5 && (top.Numbers >= 5 || rest.Points+rest.Commas+rest.Grouped == rest.Numbers)):
		return true, nil
	case top.Words > typical.Words && top.Filled > 1:
		return false, r.Errorf(top.Line, "found both text and numbers, expected either column names or a row like the others; correct the line, or pass Input.Header=yes if it holds names and Input.Header=no if not")
	}
	return false, nil
}

func (t *layout) findCommentedHeader(r *input.File, line int) {
	if line == 0 {
		return
	}
	s := r.Scan(t.delim)
	if s.EnterHeader(line, true) != nil {
		return
	}
	if rec, err := s.Summarize(); err == nil && rec.Numbers == 0 && rec.Filled == t.width && s.Line == line+1 {
		t.header, t.commented = &rec, true
	}
}
