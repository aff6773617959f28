package table

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
)

// This file finds the layout of a table by its words, where its numbers do not show it.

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

func layoutOfWords(r *input.File, m *input.Sample) (*layout, error) {
	width := m.SteadyWidth()
	top := slices.IndexFunc(m.Rows, func(rec input.Row) bool { return rec.Cells == width && (rec.Filled > 1 || width == 1) })
	top = max(top, 0)
	t := &layout{delim: m.Delim, width: width, rows: m.Rows[top:]}
	if top > 0 && width > 1 && m.Rows[top-1].Cells == width-1 && m.Rows[top-1].Quoted && m.Rows[top].Quoted {
		top, t.short, t.rows = top-1, true, m.Rows[top-1:]
	}
	if t.titled = top > 0; t.titled {
		r.Notef("skipped %s above the table, starting with %s", input.Plural(top, "line", "lines"), input.Quote(m.Rows[0].Start[0]))
	}
	t.width = max(min(t.rows[0].Filled, width), slices.MaxFunc(t.rows, func(a, b input.Row) int { return a.Filled - b.Filled }).Filled)
	t.width = min(t.width, width)
	named, err := wordsAreNames(r, t)
	if named && len(t.rows) > 1 {
		t.header, t.rows = &t.rows[0], t.rows[1:]
	}
	return t, err
}

// wordsAreNames decides whether the first of some rows of text is a header. A name does not
// come again in its column, as a category does, and is shorter than a document.
func wordsAreNames(r *input.File, t *layout) (bool, error) {
	const longestName = 4 // words
	if r.Opt.Header != "" || t.short {
		return r.Opt.Header == "yes" || t.short, nil
	}
	s := r.Scan(t.delim)
	top, err := r.CellsOf(s, &t.rows[0])
	picked := slices.Concat(r.Opt.Ignore, r.Opt.Categorical, []string{r.Opt.Response, r.Opt.Text})
	for _, c := range r.Opt.Categories {
		picked = append(picked, c.Column)
	}
	for _, name := range picked {
		if _, notNumber := strconv.Atoi(name); name != "" && notNumber != nil && slices.Contains(top, name) {
			return true, nil
		}
	}
	if r.Opt.Categories != nil || slices.ContainsFunc(top, func(cell string) bool { return len(bytes.Fields([]byte(cell))) > longestName }) {
		return false, err
	}
	for i := 1; i < len(t.rows) && err == nil; i++ {
		var cells []string
		cells, err = r.CellsOf(s, &t.rows[i])
		for at := range min(len(cells), len(top)) {
			if cells[at] == top[at] && top[at] != "" {
				return false, nil
			}
		}
	}
	return true, err
}

// holdsNames reports whether a row has the names that the caller expects, whatever they look like.
func holdsNames(r *input.File, row *input.Row, delim byte) (bool, error) {
	if r.Opt.Recognise == nil {
		return false, nil
	}
	texts, err := r.CellsOf(r.Scan(delim), row)
	if err != nil {
		return false, err
	}
	cells := map[string]bool{}
	for _, text := range texts {
		cells[text] = false
	}
	expected, err := r.Opt.Recognise(cells)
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
		return len(cells) == len(texts) && (half || known >= min(expected.Count, len(texts)/2+1)) && (!expected.Counting || row.Counting), err
	}
	enough := known > 1 && known >= min(expected.Count, len(texts)-1)
	return enough && (!expected.Counting || known >= LeastShuffled && !row.Counting), err
}
