package input

import (
	"bytes"
	"io"
	"math"
)

// A Row sums up one row, in a size that does not depend on the row's.
type Row struct {
	Line   int
	Lines  int // that it takes
	Cells  int
	Filled int       // the cells up to the last that is not empty
	Start  [3]string // the first cells, cut short
	Quoted bool      // the first cell is in quotes
	Spaced bool      // a space follows the first delimiter, as in prose

	Numbers, Words, Missing int // what the cells that are not empty hold
	Points, Commas          int // the numbers that prove either decimal mark
	Grouped                 int // the numbers such as 1,234, which prove neither

	uncommented int  // the cells before any that starts with "#"
	pairs       int  // those of them that are index:value
	uncounted   bool // some pair's value could not be a count

	Counting bool    // the numbers are whole, and rise by one
	From, To float64 // the first and the last number
}

// A Sample is the first rows of a text, as one delimiter cuts them.
type Sample struct {
	Delim   byte
	Rows    []Row
	Comment int   // the line of the last comment above the first row
	Err     error // what cut the sample short
}

// A sample stops at SampleRows, or at sampleBytes once it has fewestRows.
const (
	SampleRows  = 200
	fewestRows  = 5
	sampleBytes = 128 << 10
)

// Sample sums up the first rows, as a delimiter cuts them.
func (f *File) Sample(delim byte) *Sample {
	s, m := f.Scan(delim), &Sample{Delim: delim}
	for len(m.Rows) < fewestRows || len(m.Rows) < SampleRows && s.offset() < sampleBytes {
		comment, err := s.TableRow()
		if len(m.Rows) == 0 {
			m.Comment = max(m.Comment, comment)
		}
		var rec Row
		if err == nil {
			rec, err = s.Summarize()
		}
		if err != nil {
			if err != io.EOF {
				m.Err = err
			}
			break
		}
		if rec.Filled > 0 {
			m.Rows = append(m.Rows, rec)
		}
	}
	return m
}

// TableRow moves to the start of a row, and returns the line of the last
// comment that it passed. A comment's "#" needs a blank after it, because a
// row may well start with "#N/A" or "#12".
func (s *Scanner) TableRow() (comment int, err error) {
	for {
		start, err := s.Peek()
		switch {
		case err != nil:
			return comment, err
		case start[0] == '#' && (start[1] == ' ' || start[1] == '\n') && s.file.Opt.Comments != "no":
			comment = s.Line
			s.Comments++
		case start[0] != '!' || !s.file.Annotated:
			return comment, nil
		}
		if err := s.SkipLine(); err != nil {
			return comment, err
		}
	}
}

// Summarize sums up the rest of the row.
func (s *Scanner) Summarize() (Row, error) {
	rec := Row{Line: s.Line, Counting: true}
	for !s.AtEnd {
		cell, err := s.Cell()
		if err != nil {
			return rec, err
		}
		if rec.Cells == 0 {
			rec.Quoted, rec.Spaced = s.Quoted, !s.AtEnd && bytes.HasPrefix(s.rest, []byte{' '})
		}
		if rec.Cells < len(rec.Start) {
			rec.Start[rec.Cells] = string(cell[:min(len(cell), 64)])
		}
		if rec.uncommented == rec.Cells && !bytes.HasPrefix(cell, []byte{'#'}) {
			rec.uncommented++
			rec.countPair(cell)
		}
		rec.Cells++
		if len(cell) > 0 {
			rec.Filled = rec.Cells
			rec.classify(cell, s.delim)
		}
	}
	if rec.Cells == 1 && rec.Filled == 0 && rec.Quoted {
		// This is how pandas tells a missing value from a blank line.
		rec.Filled, rec.Missing = 1, 1
	}
	rec.Counting, rec.Lines = rec.Counting && rec.Numbers > 1, s.Line-rec.Line
	return rec, nil
}

func (rec *Row) classify(cell []byte, delim byte) {
	value, mark, ok := AnyNumber(cell)
	switch {
	case ok:
		rec.Counting = rec.Counting && value == math.Trunc(value) && (rec.Numbers == 0 || value == rec.To+1)
		rec.Numbers++
		if rec.Numbers == 1 {
			rec.From = value
		}
		rec.To = value
	case StandsIn(cell):
		rec.Missing++
	case delim != WholeLine && IsGrouped(cell):
		rec.Numbers, rec.Counting = rec.Numbers+1, false
	default:
		rec.Words++
	}
	switch {
	case mark == '.':
		rec.Points++
	case mark == ',' && couldBeThousands(cell):
		rec.Grouped++
	case mark == ',':
		rec.Commas++
	}
}

func (rec *Row) countPair(cell []byte) {
	index, value, found := bytes.Cut(cell, []byte{':'})
	if !found || bytes.IndexByte(value, ':') >= 0 {
		return
	}
	// A second colon, or a leading zero, marks a time of day.
	if _, ok := ParseWhole(index); ok && (index[0] != '0' || len(index) == 1) {
		_, whole := ParseWhole(value)
		rec.pairs, rec.uncounted = rec.pairs+1, rec.uncounted || !whole
	} else if string(index) == "qid" {
		rec.pairs, rec.uncounted = rec.pairs+1, true
	}
}

// StartsWithWord reports whether the first cell is text.
func (rec *Row) StartsWithWord() bool { return IsWord(rec.Start[0]) }

// IsWord reports whether a cell is neither a number nor stands in for one.
func IsWord(cell string) bool {
	_, _, number := AnyNumber([]byte(cell))
	return !number && !StandsIn([]byte(cell)) && !IsGrouped([]byte(cell))
}

// CountRows returns how many of the records pass a test.
func CountRows(records []Row, test func(*Row) bool) (n int) {
	for i := range records {
		if test(&records[i]) {
			n++
		}
	}
	return n
}

// Typical returns a row of the commonest shape among those that hold numbers,
// or nil. A tie goes to the later, since what is odd comes at the top.
func (m *Sample) Typical() (best *Row) {
	seen, most := map[[2]int]int{}, 0
	for i := range m.Rows {
		if rec := &m.Rows[i]; rec.Numbers > 0 {
			shape := [2]int{rec.Filled, rec.Words}
			seen[shape]++
			if seen[shape] >= most {
				best, most = rec, seen[shape]
			}
		}
	}
	return best
}

// Total adds up the counts of records.
func Total(records []Row) (sum Row) {
	for _, rec := range records {
		sum.Numbers, sum.Words, sum.Missing = sum.Numbers+rec.Numbers, sum.Words+rec.Words, sum.Missing+rec.Missing
		sum.Points, sum.Commas, sum.Grouped = sum.Points+rec.Points, sum.Commas+rec.Commas, sum.Grouped+rec.Grouped
	}
	return sum
}

// numeric returns the share of the sample's cells that are numbers.
func (m *Sample) numeric() float64 {
	sum := Total(m.Rows)
	return float64(sum.Numbers) / float64(max(sum.Numbers+sum.Words+sum.Missing, 1))
}

// CellsOf returns the first cells of a row.
func (f *File) CellsOf(s *Scanner, row *Row) (cells []string, err error) {
	const most = 4096
	if err = s.EnterHeader(row.Line, false); err != nil {
		return nil, err
	}
	for !s.AtEnd {
		cell, err := s.Cell()
		if err != nil {
			return nil, err
		}
		if len(cells) < most {
			cells = append(cells, string(cell[:min(len(cell), HeadSize)]))
		}
	}
	return cells, nil
}
