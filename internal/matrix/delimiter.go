package matrix

import (
	"cmp"
	"io"
	"strconv"
)

// sampleTable cuts the text at the delimiter that gives the most numbers.
func (r *reader) sampleTable() *sample {
	if r.table != nil {
		return r.table
	}
	if delim := r.opt.delimiter(); delim != 0 {
		r.table = r.sample(delim)
		return r.table
	}
	var best *sample
	for _, delim := range []byte{'\t', ';', ',', '|', blanks, wholeLine} {
		m := r.sample(delim)
		row := m.typical()
		switch {
		case delim == wholeLine:
		case row == nil, row.cells == 1 && count(m.records, func(rec *record) bool { return rec.numbers > 1 }) == 0:
			continue
		case delim == ',' && best != nil && r.opt.Decimal == ",":
			continue
		case delim == blanks && best != nil && best.delim == '\t' && (row.words > 0 || best.typical().words == 0):
			continue // the spaces are inside names, or damaged cells
		}
		// With --decimal ",", a comma divides cells only if nothing else will do.
		yields := best != nil && best.delim == ',' && r.opt.Decimal == "," && row != nil
		if delim == wholeLine && best != nil && best.delim == ',' && !yields {
			break // checkCommas weighs these two
		}
		if best == nil || m.numeric() > best.numeric() || yields {
			best = m
		}
	}
	// The numbers among a column's words may make blanks look best, though they cut raggedly.
	if best.delim == blanks && best.steadyWidth() == 0 || best.delim == wholeLine && r.opt.Text != "" {
		best = cmp.Or(r.steadySample(), best)
	}
	r.table = best
	return best
}

// heedSepLine obeys the first line "sep=;" with which a file tells Excel its
// delimiter.
func (r *reader) heedSepLine() {
	var line [6]byte
	_, _ = io.ReadFull(&replay{spool: r.text}, line[:]) // a shorter file has no such line
	if hint := (Dialect{Delimiter: string(line[4:5])}); string(line[:4]) == "sep=" && line[5] == '\n' && hint.delimiter() != 0 {
		r.top, r.opt.Delimiter = 2, cmp.Or(r.opt.Delimiter, hint.Delimiter)
	}
}

// checkCommas stops at a file that could be one column with decimal commas as
// well as two columns. Only rows that all split alike are taken for two.
func (r *reader) checkCommas(m *sample) error {
	if m.delim != ',' || r.opt.Delimiter != "" || r.opt.Decimal != "" || m.typical().cells > 2 {
		return nil
	}
	lines := r.sample(wholeLine).records
	if len(lines) > 1 && lines[0].numbers == 0 && m.records[0].cells == 1 {
		lines = lines[1:] // a header of one name
	}
	if total(lines).numbers < len(lines) {
		return nil
	}
	if count(m.records, func(rec *record) bool { return rec.cells != 2 }) == 0 {
		r.notef("read two columns; pass Input.Decimal=, if they are one column with decimal commas")
		return nil
	}
	for _, line := range lines {
		if line.commas+line.grouped > 0 {
			return r.errorf(line.line, "found %s, which may be one number or two, and other rows have one cell; pass Input.Decimal=, for one number, or Input.Delimiter=, for two", quote(line.start[0]))
		}
	}
	return nil
}

func delimiterName(delim byte) string {
	switch delim {
	case '\t':
		return "tabs"
	case blanks:
		return "spaces"
	}
	return strconv.Quote(string(delim))
}
