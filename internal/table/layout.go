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
	header, short := pickHeader(m.Rows[:first], m.Rows[first:], t.width, m.Delim)
	if header < 0 {
		isHeader, err := numbersAreNames(r, m.Rows[first:], row, m.Delim)
		if err != nil {
			return nil, err
		}
		if isHeader {
			header, short = first, m.Rows[first].Cells == t.width-1 && numbered(m.Rows[first+1:], false)
		} else {
			first = withDamagedRows(m.Rows, first, row)
		}
	}
	top := first
	if header >= 0 {
		top, first, t.short = header, header, short
		if !short {
			t.width = min(t.width, m.Rows[header].Cells)
		}
		if r.Opt.Header != "no" {
			t.header, first = &m.Rows[header], header+1
		}
	}
	t.rows = m.Rows[first:]
	if len(t.rows) == 0 {
		return nil, noNumbers(r, &input.Sample{Rows: m.Rows[top:], Err: m.Err})
	}
	if t.header == nil && r.Opt.Header != "no" && m.Comment == t.rows[0].Line-1 {
		t.header = commentedHeader(r, m.Comment, t.width, t.delim)
		t.commented = t.header != nil
	}
	if t.header != nil && !t.short {
		t.width = max(t.width, t.header.Filled)
	}
	t.skipTitle(r, m.Rows[:top])
	return t, nil
}

// skipTitle notes the lines above the table, if there are any.
func (t *layout) skipTitle(r *input.File, title []input.Row) {
	if t.titled = len(title) > 0; t.titled {
		r.Notef("skipped %s above the table, starting with %s", input.Plural(len(title), "line", "lines"), input.Quote(title[0].Start[0]))
	}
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

// withDamagedRows moves first up over short rows that have a name and numbers,
// which are to be reported, not skipped with the title.
func withDamagedRows(records []input.Row, first int, row *input.Row) int {
	for first > 0 && row.StartsWithWord() && records[first-1].Numbers > 0 && records[first-1].Line == records[first].Line-1 {
		first--
	}
	return first
}

// sampleWords returns the sample of a table in which most rows have no number, or nil.
func sampleWords(r *input.File) *input.Sample {
	m := r.SampleTable()
	if r.Opt.Delimiter == "" && (m.Typical() == nil || m.Delim == input.WholeLine && r.Opt.Text == "") {
		if steady := r.SteadySample(); steady != nil && m.Typical() == nil {
			m = steady
		} else if spaced := r.Sample(input.Blanks); spaced.SteadyWidth() > 1 && m.Typical() == nil && r.Opt.Text == "" {
			m = spaced
		}
	}
	width := m.SteadyWidth()
	rows := slices.DeleteFunc(slices.Clone(m.Rows), func(rec input.Row) bool { return rec.Cells != width })
	worded := input.CountRows(rows, func(rec *input.Row) bool { return rec.Numbers == 0 })
	takesWords := r.Opt.Expand || r.Opt.Categories != nil || r.Opt.Text != ""
	// A header and a row of units may be half of a short table of numbers.
	if !takesWords || len(rows) < 2 || worded < len(rows) && (worded < 3 || 2*worded <= len(rows)) || width == 1 && r.Opt.Text == "" && r.Opt.Categories == nil {
		return nil
	}
	return m
}

func layoutOfWords(r *input.File, m *input.Sample) (_ *layout, err error) {
	width := m.SteadyWidth()
	top := slices.IndexFunc(m.Rows, func(rec input.Row) bool { return rec.Cells == width && (rec.Filled > 1 || width == 1) })
	top = max(top, 0)
	t := &layout{delim: m.Delim, width: width, rows: m.Rows[top:]}
	if top > 0 && width > 1 && m.Rows[top-1].Cells == width-1 && m.Rows[top-1].Quoted && m.Rows[top].Quoted {
		top, t.short, t.rows = top-1, true, m.Rows[top-1:]
	}
	t.skipTitle(r, m.Rows[:top])
	t.width = min(width, slices.MaxFunc(t.rows, func(a, b input.Row) int { return a.Filled - b.Filled }).Filled)
	named := t.short
	if !named {
		named, err = wordsAreNames(r, t.rows, t.delim)
	}
	if named && len(t.rows) > 1 {
		t.header, t.rows = &t.rows[0], t.rows[1:]
	}
	return t, err
}
