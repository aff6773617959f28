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
func (r *File) detect() Format {
	head := make([]byte, HeadSize)
	n, _ := io.ReadFull(&replay{spool: r.text}, head) // the reader meets any error again
	head = head[:n]
	hint, lines := formatByName(r.Path), r.Sample(Blanks).Rows
	hasBanner := func(rec Row) bool { return strings.HasSuffix(strings.ToLower(rec.Start[0]), "%matrixmarket") }
	switch {
	case slices.ContainsFunc(lines[:min(len(lines), 3)], hasBanner):
		return MTX
	case r.Annotated:
		return CSV
	case r.IsARFF():
		return ARFF
	case r.Opt.Text != "" && r.Opt.TextOptional && hint != CSV && !r.hasTextColumn():
		return Text
	case r.Opt.Text != "" || r.Opt.Categorical != nil:
		return CSV
	case looksUCI(lines, hint):
		return UCI
	}
	if format := r.pairFormat(lines, hint); format != "" {
		return format
	}
	if hint == MTX && Total(lines).Numbers > Total(lines).Words {
		return MTX
	}
	if r.looksTabular(head, hint) {
		return CSV
	}
	if m := r.Sample('\t'); m.SteadyWidth() > 1 && len(m.Rows) > 1 && r.Opt.Expand {
		r.Notef("read each line as one document; if the tabs divide columns, name them with IngestOptions.Response and IngestOptions.Text")
	}
	if hint == CSV {
		r.Notef("read each line as one document, although the file is named like a table; if it is one, name its documents' column with IngestOptions.Text")
	}
	return Text
}

// hasTextColumn reports whether the file is a table with the column that Options.Text names.
func (r *File) hasTextColumn() bool {
	if number, err := strconv.Atoi(r.Opt.Text); err == nil {
		m := r.Sample(cmp.Or(r.Opt.Separator(), '\t'))
		return m.SteadyWidth() >= max(number, 2)
	}
	for _, delim := range []byte{cmp.Or(r.Opt.Separator(), ','), '\t', ';', '|'} {
		if rows := r.Sample(delim).Rows; len(rows) > 1 {
			cells, _ := r.CellsOf(r.Scan(delim), &rows[0]) // the reader meets any error again
			if slices.Contains(cells, r.Opt.Text) {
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

// looksUCI looks for lone counts above lines of three numbers.
func looksUCI(lines []Row, hint Format) bool {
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
func (r *File) pairFormat(lines []Row, hint Format) Format {
	var paired, other, rows, agree int
	uncounted, lengths := false, map[int]bool{}
	for _, rec := range lines {
		switch {
		case rec.uncommented == 0:
			continue
		case r.Opt.Prefer == Text && rec.Words > rec.pairs: // as in "John 3:16"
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
		hint = r.Opt.Prefer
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
		r.Notef("took the number that starts each line for LDA-C's count of pairs; pass Input.Format=libsvm if it is a label")
		return LDAC
	}
	return LIBSVM
}

// looksTabular tells a table, perhaps a damaged one, from prose.
func (r *File) looksTabular(head []byte, hint Format) bool {
	m := r.SampleTable()
	row := m.Typical()
	first := slices.IndexFunc(m.Rows, func(rec Row) bool { return rec.Numbers > 0 })
	rows := CountRows(m.Rows, func(rec *Row) bool { return rec.Numbers > 0 })
	// Titles may outnumber the rows of a short table, but not a lone number.
	steady := row != nil && (2*rows >= len(m.Rows) || rows > 1 && rows+row.Numbers > 3 && 2*rows >= len(m.Rows)-first)
	if r.Opt.Prefer == Text {
		return steady && row.Words == 0
	}
	if hint == CSV || r.Opt.Delimiter != "" || r.Opt.Response != "" || len(r.Opt.Ignore) > 0 || r.Opt.Categories != nil {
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

const ArffComments = "%"

func HasKeyword(line []byte, keyword string) bool {
	return len(line) >= len(keyword) && strings.EqualFold(string(line[:len(keyword)]), keyword) &&
		(len(line) == len(keyword) || line[len(keyword)] <= ' ')
}

// IsARFF looks below any comments for the first declaration.
func (r *File) IsARFF() bool {
	s := r.Scan(WholeLine)
	if s.SkipComments(ArffComments) != nil || s.rest[SkipBlanks(s.rest, 0)] != '@' {
		return false
	}
	line, _ := s.RawLine() // the reader meets any error again
	return HasKeyword(line, "@relation") || HasKeyword(line, "@attribute")
}
