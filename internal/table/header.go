package table

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
)

// This file decides whether a first row is a header. What there is to go by depends on the file:
// for features, the types of the first rows; for an aligned table, whose names its rows have;
// and for a plain list, how many items it should have.

// pickHeader returns which of the lines above the rows names the columns, or -1, and whether it
// lacks a cell above the row names. It is the fullest. Of two equals it is the upper, so that a
// row of units or of damaged cells is not taken for names, unless a blank line sets it apart.
func pickHeader(above, rows []input.Row, width int, delim byte) (best int, isShort bool) {
	named := 2*input.CountRows(rows, func(rec *input.Row) bool { return rec.Quoted || rec.StartsWithWord() }) > len(rows) || numbered(rows, true)
	best = -1
	for i, rec := range above {
		fits := rec.Cells >= width && (rec.Filled == width || rec.Filled > width/2 && rec.Filled < width ||
			rec.Filled > width && delim != input.Blanks)
		short := rec.Cells == width-1 && named
		// A header of the wrong width is damage, which the first row will show.
		ragged := best < 0 && delim != input.Blanks && rec.Filled > 1 && rec.Line == rows[0].Line-1
		if rec.Numbers > 0 || !fits && !short && !ragged {
			continue
		}
		// An empty first cell marks a header as pandas and R write it, and is as good as a word.
		if best >= 0 && above[best].Start[0] == "" && rec.Line == above[best].Line+1 && rec.Words <= above[best].Words+1 && above[best].Filled == width {
			continue
		}
		if best < 0 || rec.Words > above[best].Words || rec.Words == above[best].Words && rec.Line > above[i-1].Line+1 {
			best, isShort = i, short
		}
	}
	return best, isShort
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

// commentedHeader returns the comment on a line if it names so many columns, or else nil.
func commentedHeader(r *input.File, line, width int, delim byte) *input.Row {
	s := r.Scan(delim)
	if line == 0 || s.EnterHeader(line, true) != nil {
		return nil
	}
	if rec, err := s.Summarize(); err == nil && rec.Numbers == 0 && rec.Filled == width && s.Line == line+1 {
		return &rec
	}
	return nil
}

// wordsAreNames decides whether the first of some rows of text is a header. A name does not
// come again in its column, as a category does, and is shorter than a document.
func wordsAreNames(r *input.File, rows []input.Row, delim byte) (bool, error) {
	const longestName = 4 // words
	if r.Opt.Header != "" {
		return r.Opt.Header == "yes", nil
	}
	s := r.Scan(delim)
	top, err := r.CellsOf(s, &rows[0])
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
	for i := 1; i < len(rows) && err == nil; i++ {
		var cells []string
		cells, err = r.CellsOf(s, &rows[i])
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
	return enough && (!expected.Counting || known >= leastShuffled && !row.Counting), err
}

// firstIsHeader decides for an aligned table.
func (v *cellCounts) firstIsHeader(given string) bool {
	first, key := v.first, v.bestKey(none)
	own := none // the place that the first row names
	if key != none && key < len(first) && len(first) == len(v.columns) {
		own = v.index.Find(first[key].Text)
	}
	switch {
	case own != none && !v.people && !v.index.Repeats() && (first[key].Word() || given == ""): // whatever was given for another file
		return v.columns[key].seen.Has(own) || len(first[0].Text) == 0
	case given != "":
		return given == "yes"
	case len(first) == len(v.columns)-1, len(first[0].Text) == 0 && len(first) > 1: // as R and pandas write
		return true
	case v.people && startsPlinkHeader(first[0]):
		return true
	case v.isPerson(first) || own != none:
		return false
	}
	textual := false
	for at, cell := range first[:min(len(first), len(v.columns))] {
		if cell.Word() && v.columns[at].numbers > v.columns[at].words {
			return true
		}
		textual = textual || cell.Word() && at != key && (!v.people || at >= key)
	}
	// Above columns of text, a row that is not one of ours is of no use but as a header.
	return key != none && textual
}

// headerName matches what people and their tools call a column of a side file.
var headerName = input.Pattern(`(?i)^(x|y|v1)$|names?$|(^|[^\pL])(label|class|group|fold|word|term|token|vocab|vocabulary|feature|` +
	`gene|symbol|barcode|variable|category|type|target|response|outcome|id|cluster|value|weight|title|sample)(e?s)?($|[^\pL])`)

// keyName matches the names of columns that only tell rows apart.
var keyName = input.Pattern(`(?i)(^|[^\pL])(id|index|row|sample)$`)

// itemCounts are what a pass over a list has learnt about its first item.
type itemCounts struct {
	items   int64
	first   []byte
	second  []byte
	numbers int64 // after the first
	recurs  bool  // the first item comes again
	repeats bool  // the second one does
}

func (c *itemCounts) add(item []byte) error {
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

// firstIsHeader decides for a list that should have want items, or any number if that is 0.
// One item too many is not enough: dropping a real name would shift all others.
func (c *itemCounts) firstIsHeader(given, numeric bool, want int64) bool {
	first, rest := string(c.first), c.items-1
	overNumbers := input.IsWord(first) && rest > 0 && c.numbers == rest
	named := headerName().MatchString(first) && !c.recurs
	switch {
	case numeric && input.IsWord(first) && !input.IsDigit(first[0]), overNumbers && named && len(first) > 1:
		return true
	case want == 0:
		return given
	}
	unnamed := first == "0" && c.numbers == 0 // as pandas calls such a column
	return rest == want && (given || overNumbers || named || unnamed || input.IsWord(first) && c.repeats && !c.recurs)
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
