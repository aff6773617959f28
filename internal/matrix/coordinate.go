package matrix

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"

	"github.com/dass-lasso/dass/internal/input"
)

// coordinates describes lines of "row column value", numbered from 1: the body
// of a UCI or MatrixMarket file.
type coordinates struct {
	rowNoun, colNoun, shape string // for messages
	rows, cols              uint64
	declared                int64
	comment                 byte
	pattern                 bool    // lines have no value, and stand for ones
	mirror                  float64 // 1 if symmetric, -1 if skew-symmetric, else 0
}

// A coordinateReader checks the blocks, in order, against the header.
type coordinateReader struct {
	*reader
	coordinates
	line         int // where the next block starts
	found        int64
	firstExtra   int // the line of the first entry beyond those declared
	lower, upper bool
}

func (r *reader) readCoordinates(s *input.Scanner, layout coordinates) error {
	layout.rows, layout.cols = uint64(r.info.Rows), uint64(r.info.Cols)
	c := &coordinateReader{reader: r, coordinates: layout, line: s.Line}
	if err := r.eachBlock(s.Remainder(), layout.parse, c.deliver); err != nil {
		return err
	}
	return r.checkCount(c.found, c.declared, c.line-1, c.firstExtra)
}

// checkCount compares the entries that a file held with those it declared.
func (r *reader) checkCount(found, declared int64, lastLine, firstExtra int) error {
	switch held := input.Plural(found, "entry", "entries"); {
	case found < declared:
		return r.Errorf(lastLine, "the file ends after %s, but its header declares %d; it may be truncated, so copy it again or correct the header", held, declared)
	case found > declared:
		return r.Errorf(firstExtra, "the file holds %s, but its header declares %d; remove the extra ones, which start here, or correct the header", held, declared)
	}
	return nil
}

func (c *coordinateReader) deliver(b *block) error {
	if b.err != nil {
		return c.Errorf(c.line+b.lines, "%w", b.err)
	}
	before := c.found
	c.found += int64(len(b.entries))
	defer func() { c.line += b.lines }()
	if c.found > c.declared {
		// Reading goes on only so that the error can give the true count.
		if c.firstExtra == 0 {
			c.firstExtra = c.lineOf(b, int(c.declared-before))
		}
		return nil
	}
	if c.mirror != 0 {
		if err := c.reflect(b); err != nil {
			return err
		}
	}
	if b.zeros {
		b.entries = slices.DeleteFunc(b.entries, func(e Entry) bool { return e.Value == 0 })
	}
	return c.send(b.entries)
}

// reflect adds the triangle that a symmetric file leaves out.
func (c *coordinateReader) reflect(b *block) error {
	for i, e := range b.entries {
		c.lower, c.upper = c.lower || e.Row > e.Col, c.upper || e.Row < e.Col
		switch {
		case c.lower && c.upper:
			return c.Errorf(c.lineOf(b, i), "found entries on both sides of the diagonal, expected one triangle of a symmetric matrix; if the file holds the whole matrix, write \"general\" in its first line")
		case e.Row != e.Col:
			if err := c.add(int(e.Col), int(e.Row), c.mirror*e.Value); err != nil {
				return err
			}
		case c.mirror < 0 && e.Value != 0:
			return c.Errorf(c.lineOf(b, i), "found %g on the diagonal, expected none in a skew-symmetric matrix; remove it, or correct the first line", e.Value)
		}
	}
	return nil
}

// lineOf returns the line that entry i of a block came from.
func (c *coordinateReader) lineOf(b *block, i int) int {
	number := c.line
	for line := range bytes.Lines(b.text) {
		if !c.skips(line) {
			i--
			if i < 0 {
				break
			}
		}
		number++
	}
	return number
}

func (c *coordinates) skips(line []byte) bool {
	line = bytes.TrimSpace(line)
	return len(line) == 0 || line[0] == c.comment
}

// parse fills in a block, up to its first bad line.
func (c *coordinates) parse(b *block) {
	for text := b.text; ; b.lines++ {
		if !c.pattern {
			text = c.parsePlain(b, text)
		}
		if len(text) == 0 {
			return
		}
		var line []byte
		line, text, _ = bytes.Cut(text, []byte{'\n'})
		if c.skips(line) {
			continue
		}
		e, err := c.parseLine(line)
		if err != nil {
			b.err = err
			return
		}
		b.entries, b.zeros = append(b.entries, e), b.zeros || e.Value == 0
	}
}

// parsePlain is the fast path. It takes lines of two short indices and a
// nonzero value, one space apart, and returns the text from the first other line.
func (c *coordinates) parsePlain(b *block, text []byte) []byte {
	entries, rows, cols := b.entries, c.rows, c.cols
	for len(text) >= 32 {
		// With a fixed window and masked offsets, no load needs a bounds check.
		window := (*[32]byte)(text)
		x := binary.LittleEndian.Uint64(window[:])
		i := digitRun(x)
		y := binary.LittleEndian.Uint64(window[i&7+1:])
		j := digitRun(y)
		z := binary.LittleEndian.Uint64(window[i&7+j&7+2:])
		k := digitRun(z)
		row, col, value := digitsValue(x, i)-1, digitsValue(y, j)-1, float64(int64(digitsValue(z, k)))
		if window[i&7] != ' ' || window[i&7+j&7+1] != ' ' || row >= rows || col >= cols {
			break
		}
		start := i&7 + j&7 + 2
		end := start + k&7
		if window[end] != '\n' {
			value, end = restOfLine(text, start)
		}
		if value == 0 {
			break
		}
		entries = append(entries, Entry{uint32(row), uint32(col), value})
		text = text[end+1:]
	}
	b.lines += len(entries) - len(b.entries)
	b.entries = entries
	return text
}

// restOfLine returns the number from text[start] to the end of the line, or 0
// if that is no number, and where the line ends.
func restOfLine(text []byte, start uint) (value float64, end uint) {
	number, _, _ := bytes.Cut(text[start:], []byte{'\n'})
	if value, ok := input.ParseNumber(number, '.'); ok {
		return value, start + uint(len(number))
	}
	return 0, 0
}

// digitRun counts the ASCII digits that start eight little-endian bytes. Adding
// 0x76 to a byte's distance from '0' sets its top bit unless that is 0 to 9.
func digitRun(x uint64) uint {
	x ^= 0x3030303030303030
	return uint(bits.TrailingZeros64(((x+0x7676767676767676)|x)&0x8080808080808080)) / 8
}

// digitsValue converts the first n bytes of x, by joining neighbouring digits
// into pairs, pairs into fours, and fours into the whole. No digits give 0.
func digitsValue(x uint64, n uint) uint64 {
	x = x << (64 - 8*n) & 0x0f0f0f0f0f0f0f0f
	x = x * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	x = x * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return x * (10000<<32 + 1) >> 32
}

func (c *coordinates) parseLine(line []byte) (Entry, error) {
	rowText, rest := cutField(line)
	colText, rest := cutField(rest)
	valueText, rest := cutField(rest)
	if extra, _ := cutField(rest); len(colText) == 0 || len(extra) > 0 || (len(valueText) == 0) != c.pattern {
		return Entry{}, fmt.Errorf("found %s, expected %q; correct or remove the line", input.Quote(line), c.shape)
	}
	row, err := parseIndex(rowText, c.rowNoun, c.rows)
	if err != nil {
		return Entry{}, err
	}
	col, err := parseIndex(colText, c.colNoun, c.cols)
	if err != nil || c.pattern {
		return Entry{row, col, 1}, err
	}
	value, ok := input.ParseNumber(valueText, '.')
	if !ok {
		return Entry{}, errors.New(input.NotNumber(valueText))
	}
	return Entry{row, col, value}, nil
}

func cutField(b []byte) (field, rest []byte) {
	start := input.SkipBlanks(b, 0)
	end := start
	for end < len(b) && b[end] != ' ' && b[end] != '\t' {
		end++
	}
	return b[start:end], b[end:]
}

func parseIndex(text []byte, noun string, limit uint64) (uint32, error) {
	n, ok := input.ParseWhole(text)
	switch {
	case ok && n == 0:
		return 0, fmt.Errorf("found %s 0, expected 1 to %d; this format counts from 1, so add 1 to every index", noun, limit)
	case !ok || uint64(n) > limit:
		return 0, fmt.Errorf("found %s %s, expected 1 to %d as the header declares; correct the line or the header", noun, input.Quote(text), limit)
	}
	return uint32(n - 1), nil
}

// maxEntries is the largest count that a float64, and so ParseWhole, holds exactly.
const maxEntries = 1 << 53

// readUCI reads the UCI bag-of-words format: the numbers of documents, words
// and entries, then a line "document word count" for each entry.
func (r *reader) readUCI() error {
	s := r.ScanLast(input.Blanks)
	size, err := r.readSize(s, "#", "documents", "words", "entries")
	if err != nil {
		return err
	}
	return r.readCoordinates(s, coordinates{
		rowNoun: "document", colNoun: "word", shape: "document word count",
		declared: size[2], comment: '#',
	})
}

// readSize reads a header's numbers of rows, of columns and perhaps of entries,
// on one line or several, and starts the sink.
func (r *reader) readSize(s *input.Scanner, comments string, names ...string) (size [3]int64, err error) {
	limits := [3]int64{input.MaxDimension, input.MaxDimension, maxEntries}
	for i, name := range names {
		if s.AtEnd {
			if err := s.SkipComments(comments); err == io.EOF {
				return size, r.Errorf(s.Line, "the file ends, expected the number of %s; copy or write it again", name)
			} else if err != nil {
				return size, err
			}
		}
		if size[i], err = readCount(s, name, limits[i]); err != nil {
			return size, err
		}
		if i < 2 && size[i] == 0 {
			return size, s.Errorf("the header declares 0 %s, expected at least 1; check the step that wrote the file", name)
		}
	}
	if !s.AtEnd {
		return size, s.Errorf("the line goes on after the number of %s, expected the header to end there; check that the header is complete", names[len(names)-1])
	}
	r.info.Rows, r.info.Cols = int(size[0]), int(size[1])
	return size, r.start()
}

// readCount reads a number of a header, of at most limit, from the current row.
func readCount(s *input.Scanner, what string, limit int64) (int64, error) {
	cell, err := s.Cell()
	if err != nil {
		return 0, err
	}
	n, ok := input.ParseWhole(cell)
	if !ok {
		return 0, s.Errorf("found %s, expected the number of %s; correct the header, or check Input.Format", input.Quote(cell), what)
	}
	if n > limit {
		return 0, s.Errorf("the header declares %s %s, expected at most %d; correct the header, or split the file", input.Quote(cell), what, limit)
	}
	return n, nil
}
