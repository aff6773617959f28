package matrix

import (
	"bytes"
	"io"
)

// Two delimiters have a meaning of their own.
const (
	blanks    = ' '  // any run of spaces and tabs
	wholeLine = '\n' // none: a line is one cell
)

// A scanner cuts decoded text into cells. It holds one cell at a time, so a
// line may be of any length. (encoding/csv holds, and allocates, a whole row.)
type scanner struct {
	r     *reader
	in    *replay
	delim byte
	buf   []byte
	rest  []byte // the unread part of buf
	err   error

	line     int  // where rest starts
	cellLine int  // where the last cell started
	last     bool // the last cell ended its row
	quoted   bool // the last cell was in quotes
	comments int  // that tableRow has passed
}

// scan starts a pass over the text that leaves it to be read again.
func (r *reader) scan(delim byte) *scanner {
	s := &scanner{r: r, in: &replay{spool: r.text}, delim: delim, buf: make([]byte, 32<<10), line: 1, last: true}
	_ = s.skipTo(r.top) // the next read repeats any error
	return s
}

// consume starts the last pass over the text.
func (r *reader) consume(delim byte) *scanner {
	s := r.scan(delim)
	s.in.final = true
	return s
}

// offset returns how many bytes have been scanned.
func (s *scanner) offset() int64 { return s.in.offset - int64(len(s.rest)) }

// errorf makes an error at the last cell.
func (s *scanner) errorf(format string, args ...any) error {
	return s.r.errorf(s.cellLine, format, args...)
}

// more extends rest, or returns io.EOF.
func (s *scanner) more() error {
	if s.err == io.EOF {
		return io.EOF
	}
	if s.err != nil {
		return s.r.errorf(s.line, "%w", s.err)
	}
	if len(s.rest) == len(s.buf) {
		limit := s.r.opt.share(cellShare)
		if len(s.buf) >= limit {
			return s.r.errorf(s.line, "the cell that starts with %s is longer than %d bytes; look for an unclosed quote, check Input.Delimiter, or %w", quote(s.rest), limit, ErrMemory)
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

// peek moves past blank lines to the start of a row, and returns the row's
// first two bytes after any indent. At the end of the text it returns io.EOF.
func (s *scanner) peek() ([]byte, error) {
	for {
		i := skipBlanks(s.rest, 0)
		switch {
		case i < len(s.rest) && s.rest[i] == '\n':
			s.rest = s.rest[i+1:]
			s.line++
		case i+1 < len(s.rest):
			s.last = false
			return s.rest[i : i+2], nil
		default:
			if err := s.more(); err != nil {
				return nil, err
			}
		}
	}
}

// row moves to the start of the next row that is neither blank nor a comment,
// which starts with one of the given bytes.
func (s *scanner) row(comments string) error {
	for {
		start, err := s.peek()
		if err != nil || !bytes.ContainsAny(start[:1], comments) {
			return err
		}
		if err := s.skipLine(); err != nil {
			return err
		}
	}
}

// skipLine drops the rest of the line, paying no heed to quotes.
func (s *scanner) skipLine() error {
	for {
		var found bool
		_, s.rest, found = bytes.Cut(s.rest, []byte{'\n'})
		if found {
			s.line++
			s.last = true
			return nil
		}
		if err := s.more(); err != nil {
			return err
		}
	}
}

// rawLine returns the rest of the line as it is, until the scanner is used again.
func (s *scanner) rawLine() ([]byte, error) {
	s.cellLine = s.line
	for {
		if line, rest, found := bytes.Cut(s.rest, []byte{'\n'}); found {
			s.rest, s.line, s.last = rest, s.line+1, true
			return bytes.TrimSpace(line), nil
		}
		if err := s.more(); err != nil {
			return nil, err
		}
	}
}

// skipTo moves to the start of a line.
func (s *scanner) skipTo(line int) error {
	for s.line < line {
		if err := s.skipLine(); err != nil {
			return err
		}
	}
	return nil
}

// cell returns the next cell of the row, without padding and quotes. The bytes
// last until the scanner is used again.
func (s *scanner) cell() ([]byte, error) {
	s.cellLine = s.line
	for {
		if cell, ok := s.cut(); ok {
			return cell, nil
		}
		if err := s.more(); err == io.EOF {
			// The decoder ends every line, so only a quote can run off the end.
			return nil, s.errorf("the quote that opens %s is never closed; close it or remove it", quote(s.rest))
		} else if err != nil {
			return nil, err
		}
	}
}

// cut takes a cell off rest, if all of it is there.
func (s *scanner) cut() (cell []byte, ok bool) {
	b, delim := s.rest, s.delim
	start := s.skipPadding(0)
	if start < len(b) && b[start] == '"' {
		if cell, ok, literal := s.cutQuoted(start + 1); !literal {
			return cell, ok
		}
	}
	other := delim
	if delim == blanks {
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
	s.quoted = false
	s.endCell(next)
	return bytes.TrimSpace(b[start:end]), true
}

// cutQuoted takes off a cell whose text starts at start. The quote is literal
// if it turns out not to enclose the cell, as in `"Hi" she said`.
func (s *scanner) cutQuoted(start int) (cell []byte, ok, literal bool) {
	b, end, lines, escapes := s.rest, start, 0, false
	for ; ; end++ {
		if end < len(b) && b[end] == '\n' {
			if s.delim == blanks || s.delim == wholeLine {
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
	if b[next] != '\n' && b[next] != s.delim && (s.delim != blanks || next == end+1) {
		return nil, false, true
	}
	cell = b[start:end]
	if escapes {
		cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
	}
	s.quoted = true
	s.line += lines
	s.endCell(next)
	return bytes.TrimSpace(cell), true, false
}

// endCell moves past a cell and its padding, which end at rest[next].
func (s *scanner) endCell(next int) {
	s.last = s.rest[next] == '\n'
	if s.last {
		s.line++
	}
	if s.last || s.delim != blanks {
		next++
	}
	s.rest = s.rest[next:]
}

func (s *scanner) skipPadding(i int) int {
	for i < len(s.rest) && (s.rest[i] == ' ' || s.rest[i] == '\t' && s.delim != '\t') {
		i++
	}
	return i
}

func skipBlanks(b []byte, i int) int {
	for i < len(b) && (b[i] == ' ' || b[i] == '\t') {
		i++
	}
	return i
}

// remainder hands over the unscanned text.
func (s *scanner) remainder() io.Reader {
	// The spool repeats whatever ended the stream, so s.err is not lost.
	return io.MultiReader(bytes.NewReader(s.rest), s.in)
}
