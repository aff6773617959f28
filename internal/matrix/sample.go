package matrix

import (
	"bytes"
	"io"
	"math"
)

// A record sums up one row, in a size that does not depend on the row's.
type record struct {
	line   int
	lines  int // that it takes
	cells  int
	filled int       // the cells up to the last that is not empty
	start  [3]string // the first cells, cut short
	quoted bool      // the first cell is in quotes
	spaced bool      // a space follows the first delimiter, as in prose

	numbers, words, missing int // what the cells that are not empty hold
	points, commas          int // the numbers that prove either decimal mark
	grouped                 int // the numbers such as 1,234, which prove neither

	bare      int  // the cells before any that starts with "#"
	pairs     int  // those of them that are index:value
	uncounted bool // some pair's value could not be a count

	counting bool    // the numbers are whole, and rise by one
	from, to float64 // the first and the last number
}

// A sample is the first rows of a text, as one delimiter cuts them.
type sample struct {
	delim   byte
	records []record
	comment int   // the line of the last comment above the first row
	err     error // what cut the sample short
}

// A sample stops at sampleRows, or at sampleBytes once it has fewestRows.
const (
	sampleRows  = 200
	fewestRows  = 5
	sampleBytes = 128 << 10
)

func (r *reader) sample(delim byte) *sample {
	s, m := r.scan(delim), &sample{delim: delim}
	for len(m.records) < fewestRows || len(m.records) < sampleRows && s.offset() < sampleBytes {
		comment, err := s.tableRow()
		if len(m.records) == 0 {
			m.comment = max(m.comment, comment)
		}
		var rec record
		if err == nil {
			rec, err = s.record()
		}
		if err != nil {
			if err != io.EOF {
				m.err = err
			}
			break
		}
		if rec.filled > 0 {
			m.records = append(m.records, rec)
		}
	}
	return m
}

// tableRow moves to the start of a row, and returns the line of the last
// comment that it passed. A comment's "#" needs a blank after it, because a
// row may well start with "#N/A" or "#12".
func (s *scanner) tableRow() (comment int, err error) {
	for {
		start, err := s.peek()
		switch {
		case err != nil:
			return comment, err
		case start[0] == '#' && (start[1] == ' ' || start[1] == '\n') && s.r.opt.Comments != "no":
			comment = s.line
			s.comments++
		case start[0] != '!' || !s.r.annotated:
			return comment, nil
		}
		if err := s.skipLine(); err != nil {
			return comment, err
		}
	}
}

// record sums up the rest of the row.
func (s *scanner) record() (record, error) {
	rec := record{line: s.line, counting: true}
	for !s.last {
		cell, err := s.cell()
		if err != nil {
			return rec, err
		}
		if rec.cells == 0 {
			rec.quoted, rec.spaced = s.quoted, !s.last && bytes.HasPrefix(s.rest, []byte{' '})
		}
		if rec.cells < len(rec.start) {
			rec.start[rec.cells] = string(cell[:min(len(cell), 64)])
		}
		if rec.bare == rec.cells && !bytes.HasPrefix(cell, []byte{'#'}) {
			rec.bare++
			rec.countPair(cell)
		}
		rec.cells++
		if len(cell) > 0 {
			rec.filled = rec.cells
			rec.classify(cell, s.delim)
		}
	}
	if rec.cells == 1 && rec.filled == 0 && rec.quoted {
		// This is how pandas tells a missing value from a blank line.
		rec.filled, rec.missing = 1, 1
	}
	rec.counting, rec.lines = rec.counting && rec.numbers > 1, s.line-rec.line
	return rec, nil
}

func (rec *record) classify(cell []byte, delim byte) {
	value, mark, ok := anyNumber(cell)
	switch {
	case ok:
		rec.counting = rec.counting && value == math.Trunc(value) && (rec.numbers == 0 || value == rec.to+1)
		rec.numbers++
		if rec.numbers == 1 {
			rec.from = value
		}
		rec.to = value
	case isMissing(cell):
		rec.missing++
	case delim != wholeLine && isGrouped(cell):
		rec.numbers, rec.counting = rec.numbers+1, false
	default:
		rec.words++
	}
	switch {
	case mark == '.':
		rec.points++
	case mark == ',' && couldBeThousands(cell):
		rec.grouped++
	case mark == ',':
		rec.commas++
	}
}

func (rec *record) countPair(cell []byte) {
	index, value, found := bytes.Cut(cell, []byte{':'})
	if !found || bytes.IndexByte(value, ':') >= 0 {
		return
	}
	// A second colon, or a leading zero, marks a time of day.
	if _, ok := parseWhole(index); ok && (index[0] != '0' || len(index) == 1) {
		_, whole := parseWhole(value)
		rec.pairs, rec.uncounted = rec.pairs+1, rec.uncounted || !whole
	} else if string(index) == "qid" {
		rec.pairs, rec.uncounted = rec.pairs+1, true
	}
}

// startsWithWord reports whether the first cell is text.
func (rec *record) startsWithWord() bool { return isWord(rec.start[0]) }

func isWord(cell string) bool {
	_, _, number := anyNumber([]byte(cell))
	return !number && !isMissing([]byte(cell)) && !isGrouped([]byte(cell))
}

// count returns how many of the records pass a test.
func count(records []record, test func(*record) bool) (n int) {
	for i := range records {
		if test(&records[i]) {
			n++
		}
	}
	return n
}

// typical returns a row of the commonest shape among those that hold numbers,
// or nil. A tie goes to the later, since what is odd comes at the top.
func (m *sample) typical() (best *record) {
	seen, most := map[[2]int]int{}, 0
	for i := range m.records {
		if rec := &m.records[i]; rec.numbers > 0 {
			shape := [2]int{rec.filled, rec.words}
			seen[shape]++
			if seen[shape] >= most {
				best, most = rec, seen[shape]
			}
		}
	}
	return best
}

// total adds up the counts of records.
func total(records []record) (sum record) {
	for _, rec := range records {
		sum.numbers, sum.words, sum.missing = sum.numbers+rec.numbers, sum.words+rec.words, sum.missing+rec.missing
		sum.points, sum.commas, sum.grouped = sum.points+rec.points, sum.commas+rec.commas, sum.grouped+rec.grouped
	}
	return sum
}

// numeric returns the share of the sample's cells that are numbers.
func (m *sample) numeric() float64 {
	sum := total(m.records)
	return float64(sum.numbers) / float64(max(sum.numbers+sum.words+sum.missing, 1))
}
