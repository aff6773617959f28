package input

import (
	"bytes"
	"cmp"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// detect names the format of a text. Each test asks what most of the first
// lines look like, so that a damaged file still meets its own reader, and gets
// an error there.
func (f *File) detect() Format {
	head := make([]byte, HeadSize)
	n, _ := io.ReadFull(&replay{spool: f.text}, head) // the reader meets any error again
	head = head[:n]
	hint, lines := formatByName(f.Path), f.Sample(Blanks).Rows
	hasBanner := func(rec Row) bool { return strings.HasSuffix(strings.ToLower(rec.Start[0]), "%matrixmarket") }
	switch {
	case slices.ContainsFunc(lines[:min(len(lines), 3)], hasBanner):
		return MTX
	case f.Annotated:
		return CSV
	case f.IsARFF():
		return ARFF
	case f.Opt.Text != "" && f.Opt.TextOptional && hint != CSV && !f.hasTextColumn():
		return Text
	case f.Opt.Text != "" || f.Opt.Categorical != nil:
		return CSV
	case seemsUCI(lines, hint):
		return UCI
	}
	if format := f.pairFormat(lines, hint); format != "" {
		return format
	}
	if hint == MTX && Total(lines).Numbers > Total(lines).Words {
		return MTX
	}
	if f.seemsTabular(head, hint) {
		return CSV
	}
	if m := f.Sample('\t'); m.SteadyWidth() > 1 && len(m.Rows) > 1 && f.Opt.Expand {
		f.Notef("read each line as one document; if the tabs divide columns, name them with IngestOptions.Response and IngestOptions.Text")
	}
	if hint == CSV {
		f.Notef("read each line as one document, although the file is named like a table; if it is one, name its documents' column with IngestOptions.Text")
	}
	return Text
}

// hasTextColumn reports whether the file is a table with the column that Options.Text names.
func (f *File) hasTextColumn() bool {
	if number, err := strconv.Atoi(f.Opt.Text); err == nil {
		m := f.Sample(cmp.Or(f.Opt.Separator(), '\t'))
		return m.SteadyWidth() >= max(number, 2)
	}
	for _, delim := range []byte{cmp.Or(f.Opt.Separator(), ','), '\t', ';', '|'} {
		if rows := f.Sample(delim).Rows; len(rows) > 1 {
			cells, _ := f.CellsOf(f.Scan(delim), &rows[0]) // the reader meets any error again
			if slices.Contains(cells, f.Opt.Text) {
				return true
			}
		}
	}
	return false
}

// formatByName returns what a file's name suggests, for breaking ties.
func formatByName(path string) Format {
	name := strings.ToLower(filepath.Base(path))
	for _, packed := range []string{".gz", ".zst", ".bz2"} {
		name = strings.TrimSuffix(name, packed)
	}
	if strings.HasPrefix(name, "docword") {
		return UCI
	}
	return map[string]Format{
		".uci": UCI, ".ldac": LDAC, ".lda-c": LDAC, ".blei": LDAC, ".mtx": MTX, ".mm": MTX,
		".svm": LIBSVM, ".libsvm": LIBSVM, ".svmlight": LIBSVM, ".csv": CSV, ".tsv": CSV,
	}[filepath.Ext(name)]
}

// seemsUCI searches for lone counts above lines of three numbers.
func seemsUCI(lines []Row, hint Format) bool {
	top := 0
	for top < len(lines) && lines[top].Cells == 1 {
		top++
	}
	counts := CountRows(lines[:top], func(rec *Row) bool { return rec.Numbers == 1 && rec.Commas+rec.Grouped == 0 })
	body := lines[top:]
	triples := CountRows(body, func(rec *Row) bool { return rec.Cells == 3 && rec.Numbers >= 2 })
	switch {
	case hint == UCI && (triples > 0 || counts > 0 && top <= 3):
		return true
	case counts == 0 || top > 5 || len(body) == 0:
		return false
	case top == 3 && counts == 3:
		return 2*CountRows(body, func(rec *Row) bool { return rec.Cells > 1 && rec.Numbers > 0 }) > len(body)
	}
	return 2*triples > len(body)
}

// pairFormat returns LDAC or LIBSVM for lines of index:value pairs, else "".
func (f *File) pairFormat(lines []Row, hint Format) Format {
	var paired, other, rows, agree int
	uncounted, lengths := false, map[int]bool{}
	for _, rec := range lines {
		switch {
		case rec.uncommented == 0:
			continue
		case f.Opt.Prefer == Text && rec.Words > rec.pairs: // as in "John 3:16"
			other++
			continue
		case rec.pairs > 0 && 2*rec.pairs >= rec.uncommented-1:
			paired++
		case rec.uncommented > 1 || rec.StartsWithWord():
			other++
			continue
		}
		rows, uncounted = rows+1, uncounted || rec.uncounted
		if n, whole := ParseWhole([]byte(rec.Start[0])); whole && n == int64(rec.pairs) {
			agree, lengths[rec.pairs] = agree+1, true
		}
	}
	if hint != LDAC && hint != LIBSVM {
		hint = f.Opt.Prefer
	}
	// Labels can equal the counts by chance, but hardly for several lengths.
	switch varied := len(lengths) > 1; {
	case paired == 0 || paired < other:
		return ""
	case hint == LDAC && (agree == rows || !uncounted && 2*agree >= rows):
		return LDAC
	case hint == LIBSVM:
		return LIBSVM
	case agree == rows && varied, !uncounted && varied && 2*agree > rows:
		return LDAC
	case agree == rows && !uncounted:
		f.Notef("took the number that starts each line for LDA-C's count of pairs; pass Input.Format=libsvm if it is a label")
		return LDAC
	}
	return LIBSVM
}

// seemsTabular tells a table, perhaps a damaged one, from prose.
func (f *File) seemsTabular(head []byte, hint Format) bool {
	m := f.SampleTable()
	row := m.Typical()
	first := slices.IndexFunc(m.Rows, func(rec Row) bool { return rec.Numbers > 0 })
	rows := CountRows(m.Rows, func(rec *Row) bool { return rec.Numbers > 0 })
	// Titles may outnumber the rows of a short table, but not a lone number.
	steady := row != nil && (2*rows >= len(m.Rows) || rows > 1 && rows+row.Numbers > 3 && 2*rows >= len(m.Rows)-first)
	if f.Opt.Prefer == Text {
		return steady && row.Words == 0
	}
	if hint == CSV || f.Opt.Delimiter != "" || f.Opt.Response != "" || len(f.Opt.Ignore) > 0 || f.Opt.Categories != nil {
		return true
	}
	if steady && row.Numbers >= row.Words {
		return true
	}
	alike := CountRows(m.Rows, func(rec *Row) bool { return row != nil && rec.Cells == row.Cells })
	if steady && m.Delim != Blanks && alike > 1 && 5*alike >= 4*len(m.Rows) {
		return true
	}
	if len(m.Rows) == 1 && !bytes.ContainsRune(head, ' ') && bytes.ContainsAny(head, ",;\t") {
		return true // a header that has lost its rows
	}
	// Prices, dates and percentages parse as no number, but are no prose either.
	lead := 0
	for _, c := range string(head) {
		if unicode.IsDigit(c) {
			lead++
		} else if unicode.IsLetter(c) {
			lead--
		}
	}
	return lead > 0
}

// ARFFComments start a comment in one of Weka's files.
const ARFFComments = "%"

// HasKeyword reports whether a line starts with one of ARFF's, in any letter case.
func HasKeyword(line []byte, keyword string) bool {
	return len(line) >= len(keyword) && strings.EqualFold(string(line[:len(keyword)]), keyword) &&
		(len(line) == len(keyword) || line[len(keyword)] <= ' ')
}

// IsARFF searches below any comments for the first declaration.
func (f *File) IsARFF() bool {
	s := f.Scan(WholeLine)
	if s.SkipComments(ARFFComments) != nil || s.rest[SkipBlanks(s.rest, 0)] != '@' {
		return false
	}
	line, _ := s.RawLine() // the reader meets any error again
	return HasKeyword(line, "@relation") || HasKeyword(line, "@attribute")
}
