package matrix

import (
	"bytes"
	"io"
	"slices"
	"strconv"
	"strings"
)

// This file finds the layout of a table by its words, where its numbers do not show it.

// steadyShare of a sample's rows have the same number of cells, if it is cut rightly.
const steadyShare = 0.8

// steadyWidth returns that number, or 0.
func (m *sample) steadyWidth() int {
	if len(m.records) == 0 {
		return 0
	}
	width := m.records[len(m.records)/2].cells
	if float64(count(m.records, func(rec *record) bool { return rec.cells == width })) < steadyShare*float64(len(m.records)) {
		return 0
	}
	return width
}

// steadySample returns the text as cut by the first delimiter, other than a blank, that gives
// most rows the same several cells; or nil.
func (r *reader) steadySample() *sample {
	for _, delim := range []byte{'\t', ';', ',', '|'} {
		if m := r.sample(delim); m.steadyWidth() > 1 {
			return m
		}
	}
	return nil
}

// sampleWords returns the sample of a table in which most rows have no number, or nil.
func (r *reader) sampleWords() *sample {
	m := r.sampleTable()
	if r.opt.Delimiter == "" && (m.typical() == nil || m.delim == wholeLine && r.opt.Text == "") {
		if steady := r.steadySample(); steady != nil && m.typical() == nil {
			m = steady
		} else if spaced := r.sample(blanks); spaced.steadyWidth() > 1 && m.typical() == nil && r.opt.Text == "" {
			m = spaced
		}
	}
	width := m.steadyWidth()
	rows := slices.DeleteFunc(slices.Clone(m.records), func(rec record) bool { return rec.cells != width })
	worded := count(rows, func(rec *record) bool { return rec.numbers == 0 })
	takesWords := r.opt.Expand || r.opt.Categories != nil || r.opt.Text != ""
	// A header and a row of units may be half of a short table of numbers.
	if !takesWords || len(rows) < 2 || worded < len(rows) && (worded < 3 || 2*worded <= len(rows)) || width == 1 && r.opt.Text == "" && r.opt.Categories == nil {
		return nil
	}
	return m
}

func (r *reader) layoutOfWords(m *sample) (*layout, error) {
	width := m.steadyWidth()
	top := slices.IndexFunc(m.records, func(rec record) bool { return rec.cells == width && (rec.filled > 1 || width == 1) })
	top = max(top, 0)
	t := &layout{delim: m.delim, width: width, rows: m.records[top:]}
	if top > 0 && width > 1 && m.records[top-1].cells == width-1 && m.records[top-1].quoted && m.records[top].quoted {
		top, t.short, t.rows = top-1, true, m.records[top-1:]
	}
	if t.titled = top > 0; t.titled {
		r.notef("skipped %s above the table, starting with %s", plural(top, "line", "lines"), quote(m.records[0].start[0]))
	}
	t.width = max(min(t.rows[0].filled, width), slices.MaxFunc(t.rows, func(a, b record) int { return a.filled - b.filled }).filled)
	t.width = min(t.width, width)
	named, err := r.wordsAreNames(t)
	if named && len(t.rows) > 1 {
		t.header, t.rows = &t.rows[0], t.rows[1:]
	}
	return t, err
}

// cellsOf returns the first cells of a row.
func (r *reader) cellsOf(s *scanner, row *record) (cells []string, err error) {
	const most = 4096
	if err = s.enterHeader(row.line, false); err != nil {
		return nil, err
	}
	for !s.last {
		cell, err := s.cell()
		if err != nil {
			return nil, err
		}
		if len(cells) < most {
			cells = append(cells, string(cell[:min(len(cell), headSize)]))
		}
	}
	return cells, nil
}

// wordsAreNames decides whether the first of some rows of text is a header. A name does not
// come again in its column, as a category does, and is shorter than a document.
func (r *reader) wordsAreNames(t *layout) (bool, error) {
	const longestName = 4 // words
	if r.opt.Header != "" || t.short {
		return r.opt.Header == "yes" || t.short, nil
	}
	s := r.scan(t.delim)
	top, err := r.cellsOf(s, &t.rows[0])
	picked := slices.Concat(r.opt.Ignore, r.opt.Categorical, []string{r.opt.Response, r.opt.Text})
	for _, c := range r.opt.Categories {
		picked = append(picked, c.Column)
	}
	for _, name := range picked {
		if _, notNumber := strconv.Atoi(name); name != "" && notNumber != nil && slices.Contains(top, name) {
			return true, nil
		}
	}
	if r.opt.Categories != nil || slices.ContainsFunc(top, func(cell string) bool { return len(bytes.Fields([]byte(cell))) > longestName }) {
		return false, err
	}
	for i := 1; i < len(t.rows) && err == nil; i++ {
		var cells []string
		cells, err = r.cellsOf(s, &t.rows[i])
		for at := range min(len(cells), len(top)) {
			if cells[at] == top[at] && top[at] != "" {
				return false, nil
			}
		}
	}
	return true, err
}

// holdsNames reports whether a row has the names that the caller expects, whatever they look like.
func (r *reader) holdsNames(row *record, delim byte) (bool, error) {
	if r.opt.Recognise == nil {
		return false, nil
	}
	texts, err := r.cellsOf(r.scan(delim), row)
	if err != nil {
		return false, err
	}
	cells := map[string]bool{}
	for _, text := range texts {
		cells[text] = false
	}
	expected, err := r.opt.Recognise(cells)
	known := 0
	for _, is := range cells {
		if is {
			known++
		}
	}
	switch {
	case known == 0 || len(cells) < len(texts)-1:
		return false, err
	case expected.InHeader: // they are only some of the columns, and any may be an ordinary number
		half := 2*known >= len(texts) && !slices.ContainsFunc(texts, func(text string) bool { return strings.Trim(text, "0123456789") != "" })
		return len(cells) == len(texts) && (half || known >= min(expected.Count, len(texts)/2+1)) && (!expected.Counting || row.counting), err
	}
	enough := known > 1 && known >= min(expected.Count, len(texts)-1)
	return enough && (!expected.Counting || known >= LeastShuffled && !row.counting), err
}

// heedAnnotations finds the table in a series matrix of the Gene Expression Omnibus, whose
// other lines start with "!".
func (r *reader) heedAnnotations() {
	line := make([]byte, len("!series_matrix_"))
	_, _ = io.ReadFull(&replay{spool: r.text}, line) // a shorter file is no such matrix
	for _, start := range []string{"!Series_", "!series_matrix_"} {
		r.annotated = r.annotated || r.opt.Format != Text && bytes.HasPrefix(line, []byte(start))
	}
	if r.annotated {
		r.notef("read a GEO series matrix, without its lines that start with \"!\"; pass IngestOptions.Features=rows to make its probes the features")
	}
}
