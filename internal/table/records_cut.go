package table

import "github.com/dass-lasso/dass/internal/input"

// cut finds the delimiter and the first row. It prefers the delimiter that sets most known
// names apart. With spaced, a space is more likely to divide two cells than to be part of one.
func (t *Records) cut(spaced bool, known func(name []byte) bool) {
	if t.frame != nil {
		return
	}
	t.file.Top = t.top
	t.skipPreamble()
	t.delim = t.findDelimiter(spaced)
	if known != nil { // a delimiter that was given may be another file's
		t.followNames(known)
	}
	t.skipTitle(known)
	t.numbers = t.file.NewNumberReader(t.delim, t.file.Sample(t.delim).Rows)
}

// CutAtBlanks is cut for a file that is known to have no title, and blanks between its cells.
func (t *Records) CutAtBlanks() {
	t.skipPreamble()
	t.delim = input.Blanks
}

func (t *Records) followNames(known func([]byte) bool) {
	hits := func(delim byte) (count int) {
		rows := 0
		_ = t.each(t.file.Scan(delim), func(_ int, cells []input.Cell) error { // a later pass meets any error again
			for _, cell := range cells {
				if len(cells) > 1 && known(cell.Text) {
					count++
				}
			}
			if rows++; rows == input.SampleRows {
				return errEnough
			}
			return nil
		})
		return count
	}
	most := hits(t.delim)
	for _, delim := range []byte{'\t', ';', ',', '|', input.Blanks} {
		// Names such as 1 and 2 turn up wherever a number is cut in two.
		if own := hits(delim); own > 2*most && t.file.Sample(delim).SteadyWidth() > 1 {
			t.delim, most = delim, own
		}
	}
}

// skipTitle moves the top below lines that are too short for a row or a header, or that a
// blank line sets apart.
func (t *Records) skipTitle(known func([]byte) bool) {
	const longestTitle = 5
	r := t.file
	all := r.Sample(t.delim).Rows
	if len(all) < 2 || t.delim == input.WholeLine {
		return
	}
	width, below := all[len(all)-1].Cells, 0
	for i := 0; i < min(len(all)-1, longestTitle) && all[i].Words > 0 && (known == nil || !known([]byte(all[i].Start[0]))); i++ {
		isHeader := all[i+1].Numbers == 0 && all[i+1].Filled == width && all[i].Filled < width && all[len(all)-1].Numbers > 0
		if all[i].Filled < width-1 || isHeader || all[i+1].Line > all[i].Line+1 && all[i].Filled != width {
			below = i + 1
		} else if all[i].Filled == width {
			break
		}
	}
	if below > 0 {
		r.Top = all[below].Line
		r.Notef("skipped the title above line %d", r.Top)
	}
}

// skipPreamble moves the top below any lines that start with "##", as in PLINK 2's files.
func (t *Records) skipPreamble() {
	for s := t.file.Scan(input.WholeLine); ; t.file.Top = s.Line {
		start, err := s.Peek()
		if err != nil || string(start) != "##" || s.SkipLine() != nil { // a later pass meets any error again
			return
		}
	}
}

// findDelimiter returns the first that cuts most rows into the same several cells.
func (t *Records) findDelimiter(spaced bool) byte {
	r := t.file
	if given := r.Opt.Separator(); given != 0 {
		return given
	}
	// width returns that number of cells, or 0, and how many rows have it.
	width := func(delim byte) (cells, rows int) {
		all := r.Sample(delim).Rows
		if len(all) == 0 {
			return 0, 0
		}
		cells = all[len(all)/2].Cells
		rows = input.CountRows(all, func(rec *input.Row) bool { return rec.Cells == cells })
		if cells < 2 || 2*rows < len(all) {
			return 0, 0
		}
		return cells, rows
	}
	words, wordRows := width(input.Blanks)
	for _, delim := range []byte{'\t', ';', ',', '|'} {
		cells, rows := width(delim)
		if cells > 0 && (!spaced || words <= cells || wordRows < rows) {
			return delim
		}
	}
	if words > 0 || spaced {
		return input.Blanks
	}
	return input.WholeLine
}
