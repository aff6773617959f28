package input

import (
	"cmp"
	"io"
	"strconv"
)

// SampleTable cuts the text at the delimiter that gives the most numbers.
func (f *File) SampleTable() *Sample {
	if f.tableSample != nil {
		return f.tableSample
	}
	if delim := f.Opt.Separator(); delim != 0 {
		f.tableSample = f.Sample(delim)
		return f.tableSample
	}
	var best *Sample
	for _, delim := range []byte{'\t', ';', ',', '|', Blanks, WholeLine} {
		m := f.Sample(delim)
		row := m.Typical()
		switch {
		case delim == WholeLine:
		case row == nil, row.Cells == 1 && CountRows(m.Rows, func(rec *Row) bool { return rec.Numbers > 1 }) == 0:
			continue
		case delim == ',' && best != nil && f.Opt.Decimal == ",":
			continue
		case delim == Blanks && best != nil && best.Delim == '\t' && (row.Words > 0 || best.Typical().Words == 0):
			continue // the spaces are inside names, or damaged cells
		}
		// With --decimal ",", a comma divides cells only if nothing else will do.
		yields := best != nil && best.Delim == ',' && f.Opt.Decimal == "," && row != nil
		if delim == WholeLine && best != nil && best.Delim == ',' && !yields {
			break // CheckCommas weighs these two
		}
		if best == nil || m.numeric() > best.numeric() || yields {
			best = m
		}
	}
	// The numbers among a column's words may make blanks look best, though they cut raggedly.
	if best.Delim == Blanks && best.SteadyWidth() == 0 || best.Delim == WholeLine && f.Opt.Text != "" {
		best = cmp.Or(f.SteadySample(), best)
	}
	f.tableSample = best
	return best
}

// heedSepLine obeys the first line "sep=;" with which a file tells Excel its
// delimiter.
func (f *File) heedSepLine() {
	var line [6]byte
	_, _ = io.ReadFull(&replay{spool: f.text}, line[:]) // a shorter file has no such line
	if hint := (Dialect{Delimiter: string(line[4:5])}); string(line[:4]) == "sep=" && line[5] == '\n' && hint.Separator() != 0 {
		f.Top, f.Opt.Delimiter = 2, cmp.Or(f.Opt.Delimiter, hint.Delimiter)
	}
}

// CheckCommas stops at a file that could be one column with decimal commas as
// well as two columns. Only rows that all split alike are taken for two.
func (f *File) CheckCommas(m *Sample) error {
	if m.Delim != ',' || f.Opt.Delimiter != "" || f.Opt.Decimal != "" || m.Typical().Cells > 2 {
		return nil
	}
	lines := f.Sample(WholeLine).Rows
	if len(lines) > 1 && lines[0].Numbers == 0 && m.Rows[0].Cells == 1 {
		lines = lines[1:] // a header of one name
	}
	if Total(lines).Numbers < len(lines) {
		return nil
	}
	if CountRows(m.Rows, func(rec *Row) bool { return rec.Cells != 2 }) == 0 {
		f.Notef("read two columns; pass Input.Decimal=, if they are one column with decimal commas")
		return nil
	}
	for _, line := range lines {
		if line.Commas+line.Grouped > 0 {
			return f.Errorf(line.Line, "found %s, which may be one number or two, and other rows have one cell; pass Input.Decimal=, for one number, or Input.Delimiter=, for two", Quote(line.Start[0]))
		}
	}
	return nil
}

// DelimiterName words one for a note.
func DelimiterName(delim byte) string {
	switch delim {
	case '\t':
		return "tabs"
	case Blanks:
		return "spaces"
	}
	return strconv.Quote(string(delim))
}

// steadyShare of a sample's rows have the same number of cells, if it is cut rightly.
const steadyShare = 0.8

// SteadyWidth returns that number, or 0.
func (m *Sample) SteadyWidth() int {
	width, rows := m.MiddleWidth()
	if float64(rows) < steadyShare*float64(len(m.Rows)) {
		return 0
	}
	return width
}

// MiddleWidth returns the number of cells in the middle row, and how many rows have it.
func (m *Sample) MiddleWidth() (cells, rows int) {
	if len(m.Rows) == 0 {
		return 0, 0
	}
	cells = m.Rows[len(m.Rows)/2].Cells
	return cells, CountRows(m.Rows, func(rec *Row) bool { return rec.Cells == cells })
}

// SteadySample returns the text as cut by the first delimiter, other than a blank, that gives
// most rows the same several cells; or nil.
func (f *File) SteadySample() *Sample {
	for _, delim := range []byte{'\t', ';', ',', '|'} {
		if m := f.Sample(delim); m.SteadyWidth() > 1 {
			return m
		}
	}
	return nil
}
