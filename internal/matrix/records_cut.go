package matrix

// Cut finds the delimiter and the first row. It prefers the delimiter that sets most known
// names apart. With spaced, a space is more likely to divide two cells than to be part of one.
func (t *Records) Cut(spaced bool, known func(name []byte) bool) {
	if t.frame != nil {
		return
	}
	t.reader.top = t.top
	t.skipPreamble()
	t.delim = t.findDelimiter(spaced)
	if known != nil { // a delimiter that was given may be another file's
		t.followNames(known)
	}
	t.skipTitle(known)
	t.numbers = t.reader.newNumberReader(t.delim, t.reader.sample(t.delim).records)
}

// CutAtBlanks is Cut for a file that is known to have no title, and blanks between its cells.
func (t *Records) CutAtBlanks() {
	t.skipPreamble()
	t.delim = blanks
}

func (t *Records) followNames(known func([]byte) bool) {
	hits := func(delim byte) (count int) {
		rows := 0
		_ = t.each(t.reader.scan(delim), func(_ int, cells []Cell) error { // a later pass meets any error again
			for _, cell := range cells {
				if len(cells) > 1 && known(cell.Text) {
					count++
				}
			}
			if rows++; rows == sampleRows {
				return errEnough
			}
			return nil
		})
		return count
	}
	most := hits(t.delim)
	for _, delim := range []byte{'\t', ';', ',', '|', blanks} {
		// Names such as 1 and 2 turn up wherever a number is cut in two.
		if own := hits(delim); own > 2*most && t.reader.sample(delim).steadyWidth() > 1 {
			t.delim, most = delim, own
		}
	}
}

// skipTitle moves the top below lines that are too short for a row or a header, or that a
// blank line sets apart.
func (t *Records) skipTitle(known func([]byte) bool) {
	const longestTitle = 5
	r := t.reader
	all := r.sample(t.delim).records
	if len(all) < 2 || t.delim == wholeLine {
		return
	}
	width, below := all[len(all)-1].cells, 0
	for i := 0; i < min(len(all)-1, longestTitle) && all[i].words > 0 && (known == nil || !known([]byte(all[i].start[0]))); i++ {
		isHeader := all[i+1].numbers == 0 && all[i+1].filled == width && all[i].filled < width && all[len(all)-1].numbers > 0
		if all[i].filled < width-1 || isHeader || all[i+1].line > all[i].line+1 && all[i].filled != width {
			below = i + 1
		} else if all[i].filled == width {
			break
		}
	}
	if below > 0 {
		r.top = all[below].line
		r.notef("skipped the title above line %d", r.top)
	}
}

// skipPreamble moves the top below any lines that start with "##", as in PLINK 2's files.
func (t *Records) skipPreamble() {
	for s := t.reader.scan(wholeLine); ; t.reader.top = s.line {
		start, err := s.peek()
		if err != nil || string(start) != "##" || s.skipLine() != nil { // a later pass meets any error again
			return
		}
	}
}

// findDelimiter returns the first that cuts most rows into the same several cells.
func (t *Records) findDelimiter(spaced bool) byte {
	r := t.reader
	if given := r.opt.delimiter(); given != 0 {
		return given
	}
	// width returns that number of cells, or 0, and how many rows have it.
	width := func(delim byte) (cells, rows int) {
		all := r.sample(delim).records
		if len(all) == 0 {
			return 0, 0
		}
		cells = all[len(all)/2].cells
		rows = count(all, func(rec *record) bool { return rec.cells == cells })
		if cells < 2 || 2*rows < len(all) {
			return 0, 0
		}
		return cells, rows
	}
	words, wordRows := width(blanks)
	for _, delim := range []byte{'\t', ';', ',', '|'} {
		cells, rows := width(delim)
		if cells > 0 && (!spaced || words <= cells || wordRows < rows) {
			return delim
		}
	}
	if words > 0 || spaced {
		return blanks
	}
	return wholeLine
}
