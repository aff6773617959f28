package input

import (
	"bytes"
	"io"
)

// A Scanner cuts decoded text into cells. It holds one cell at a time, so a
// line may be of any length. (encoding/csv holds, and allocates, a whole row.)
type Scanner struct {
	file  *File
	in    *replay
	delim byte
	buf   []byte
	rest  []byte // the unread part of buf
	err   error

	Line     int  // where rest starts
	CellLine int  // where the last cell started
	AtEnd    bool // the last cell ended its row
	Quoted   bool // the last cell was in quotes
	Comments int  // that TableRow has passed
}

// Scan starts a pass over the text that leaves it to be read again.
func (f *File) Scan(delim byte) *Scanner {
	s := &Scanner{file: f, in: &replay{spool: f.text}, delim: delim, buf: make([]byte, 32<<10), Line: 1, AtEnd: true}
	_ = s.SkipTo(f.Top) // the next read repeats any error
	return s
}

// ScanLast starts the last pass over the text.
func (f *File) ScanLast(delim byte) *Scanner {
	s := f.Scan(delim)
	s.Final()
	return s
}

// Final declares that no pass follows this one, so the text need not be kept.
func (s *Scanner) Final() { s.in.final = true }

// offset returns how many bytes have been scanned.
func (s *Scanner) offset() int64 { return s.in.offset - int64(len(s.rest)) }

// Errorf makes an error at the last cell.
func (s *Scanner) Errorf(format string, args ...any) error {
	return s.file.Errorf(s.CellLine, format, args...)
}

// more extends rest, or returns io.EOF.
func (s *Scanner) more() error {
	if s.err == io.EOF {
		return io.EOF
	}
	if s.err != nil {
		return s.file.Errorf(s.Line, "%w", s.err)
	}
	if len(s.rest) == len(s.buf) {
		limit := s.file.Opt.Share(CellShare)
		if len(s.buf) >= limit {
			return s.file.Errorf(s.Line, "the cell that starts with %s is longer than %d bytes; look for an unclosed quote, check Input.Delimiter, or %w", Quote(s.rest), limit, ErrMemory)
		}
		s.buf = make([]byte, min(2*len(s.buf), limit))
	}
	kept := copy(s.buf, s.rest)
	// A long cell is cut again after each read, so read as much as is kept.
	n := 0
	for s.err == nil && n <= kept && kept+n < len(s.buf) {
		var got int
		got, s.err = s.in.Read(s.buf[kept+n:])
		n += got
	}
	s.rest = s.buf[:kept+n]
	return nil
}

// Peek moves past blank lines to the start of a row, and returns the row's
// first two bytes after any indent. At the end of the text it returns io.EOF.
func (s *Scanner) Peek() ([]byte, error) {
	for {
		i := SkipBlanks(s.rest, 0)
		switch {
		case i < len(s.rest) && s.rest[i] == '\n':
			s.rest = s.rest[i+1:]
			s.Line++
		case i+1 < len(s.rest):
			s.AtEnd = false
			return s.rest[i : i+2], nil
		default:
			if err := s.more(); err != nil {
				return nil, err
			}
		}
	}
}

// SkipComments moves to the start of the next row that is neither blank nor a comment,
// which starts with one of the given bytes.
func (s *Scanner) SkipComments(comments string) error {
	for {
		start, err := s.Peek()
		if err != nil || !bytes.ContainsAny(start[:1], comments) {
			return err
		}
		if err := s.SkipLine(); err != nil {
			return err
		}
	}
}

// SkipLine drops the rest of the line, paying no heed to quotes.
func (s *Scanner) SkipLine() error {
	for {
		var found bool
		_, s.rest, found = bytes.Cut(s.rest, []byte{'\n'})
		if found {
			s.Line++
			s.AtEnd = true
			return nil
		}
		if err := s.more(); err != nil {
			return err
		}
	}
}

// RawLine returns the rest of the line as it is, until the scanner is used again.
func (s *Scanner) RawLine() ([]byte, error) {
	s.CellLine = s.Line
	for {
		if line, rest, found := bytes.Cut(s.rest, []byte{'\n'}); found {
			s.rest, s.Line, s.AtEnd = rest, s.Line+1, true
			return bytes.TrimSpace(line), nil
		}
		if err := s.more(); err != nil {
			return nil, err
		}
	}
}

// SkipTo moves to the start of a line.
func (s *Scanner) SkipTo(line int) error {
	for s.Line < line {
		if err := s.SkipLine(); err != nil {
			return err
		}
	}
	return nil
}

// Cell returns the next cell of the row, without padding and quotes. The bytes
// last until the scanner is used again.
func (s *Scanner) Cell() ([]byte, error) {
	s.CellLine = s.Line
	for {
		if cell, ok := s.cut(); ok {
			return cell, nil
		}
		if err := s.more(); err == io.EOF {
			// The decoder ends every line, so only a quote can run off the end.
			return nil, s.Errorf("the quote that opens %s is never closed; close it or remove it", Quote(s.rest))
		} else if err != nil {
			return nil, err
		}
	}
}

// cut takes a cell off rest, if all of it is there.
func (s *Scanner) cut() (cell []byte, ok bool) {
	b, delim := s.rest, s.delim
	start := s.skipPadding(0)
	if start < len(b) && b[start] == '"' {
		if cell, ok, literal := s.cutQuoted(start + 1); !literal {
			return cell, ok
		}
	}
	other := delim
	if delim == Blanks {
		other = '\t'
	}
	end := start
	for end < len(b) && b[end] != delim && b[end] != '\n' && b[end] != other {
		end++
	}
	next := s.skipPadding(end)
	if next == len(b) {
		return nil, false
	}
	s.Quoted = false
	s.endCell(next)
	return bytes.TrimSpace(b[start:end]), true
}

// cutQuoted takes off a cell whose text starts at start. The quote is literal
// if it turns out not to enclose the cell, as in `"Hi" she said`.
func (s *Scanner) cutQuoted(start int) (cell []byte, ok, literal bool) {
	b, end, lines, escapes := s.rest, start, 0, false
	for ; ; end++ {
		if end < len(b) && b[end] == '\n' {
			if s.delim == Blanks || s.delim == WholeLine {
				return nil, false, true
			}
			lines++
		}
		if end+1 >= len(b) {
			return nil, false, false
		}
		if b[end] == '"' {
			if b[end+1] != '"' {
				break
			}
			end, escapes = end+1, true
		}
	}
	next := s.skipPadding(end + 1)
	if next == len(b) {
		return nil, false, false
	}
	if b[next] != '\n' && b[next] != s.delim && (s.delim != Blanks || next == end+1) {
		return nil, false, true
	}
	cell = b[start:end]
	if escapes {
		cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
	}
	s.Quoted = true
	s.Line += lines
	s.endCell(next)
	return bytes.TrimSpace(cell), true, false
}

// endCell moves past a cell and its padding, which end at rest[next].
func (s *Scanner) endCell(next int) {
	s.AtEnd = s.rest[next] == '\n'
	if s.AtEnd {
		s.Line++
	}
	if s.AtEnd || s.delim != Blanks {
		next++
	}
	s.rest = s.rest[next:]
}

func (s *Scanner) skipPadding(i int) int {
	for i < len(s.rest) && (s.rest[i] == ' ' || s.rest[i] == '\t' && s.delim != '\t') {
		i++
	}
	return i
}

// SkipBlanks returns the first place from i on that holds no space or tab.
func SkipBlanks(b []byte, i int) int {
	for i < len(b) && (b[i] == ' ' || b[i] == '\t') {
		i++
	}
	return i
}

// Remainder hands over the unscanned text.
func (s *Scanner) Remainder() io.Reader {
	// The spool repeats whatever ended the stream, so s.err is not lost.
	return io.MultiReader(bytes.NewReader(s.rest), s.in)
}

// EnterHeader moves to the first cell of a header.
func (s *Scanner) EnterHeader(line int, commented bool) error {
	if err := s.SkipTo(line); err != nil {
		return err
	}
	if _, err := s.Peek(); err != nil {
		return err
	}
	if commented {
		_, s.rest, _ = bytes.Cut(s.rest, []byte{'#'})
	}
	return nil
}
