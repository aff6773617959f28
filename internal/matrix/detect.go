package matrix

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
func (r *reader) detect() Format {
	head := make([]byte, headSize)
	n, _ := io.ReadFull(&replay{spool: r.text}, head) // the reader meets any error again
	head = head[:n]
	hint, lines := formatByName(r.path), r.sample(blanks).records
	hasBanner := func(rec record) bool { return strings.HasSuffix(strings.ToLower(rec.start[0]), "%matrixmarket") }
	switch {
	case slices.ContainsFunc(lines[:min(len(lines), 3)], hasBanner):
		return MTX
	case r.annotated:
		return CSV
	case r.looksARFF():
		return ARFF
	case r.opt.Text != "" && r.opt.TextOptional && hint != CSV && !r.hasTextColumn():
		return Text
	case r.opt.Text != "" || r.opt.Categorical != nil:
		return CSV
	case looksUCI(lines, hint):
		return UCI
	}
	if format := r.pairFormat(lines, hint); format != "" {
		return format
	}
	if hint == MTX && total(lines).numbers > total(lines).words {
		return MTX
	}
	if r.looksTabular(head, hint) {
		return CSV
	}
	if m := r.sample('\t'); m.steadyWidth() > 1 && len(m.records) > 1 && r.opt.Expand {
		r.notef("read each line as one document; if the tabs divide columns, name them with IngestOptions.Response and IngestOptions.Text")
	}
	if hint == CSV {
		r.notef("read each line as one document, although the file is named like a table; if it is one, name its documents' column with IngestOptions.Text")
	}
	return Text
}

// hasTextColumn reports whether the file is a table with the column that Options.Text names.
func (r *reader) hasTextColumn() bool {
	if number, err := strconv.Atoi(r.opt.Text); err == nil {
		m := r.sample(cmp.Or(r.opt.delimiter(), '\t'))
		return m.steadyWidth() >= max(number, 2)
	}
	for _, delim := range []byte{cmp.Or(r.opt.delimiter(), ','), '\t', ';', '|'} {
		if rows := r.sample(delim).records; len(rows) > 1 {
			cells, _ := r.cellsOf(r.scan(delim), &rows[0]) // the reader meets any error again
			if slices.Contains(cells, r.opt.Text) {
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
func looksUCI(lines []record, hint Format) bool {
	top := 0
	for top < len(lines) && lines[top].cells == 1 {
		top++
	}
	counts := count(lines[:top], func(rec *record) bool { return rec.numbers == 1 && rec.commas+rec.grouped == 0 })
	body := lines[top:]
	triples := count(body, func(rec *record) bool { return rec.cells == 3 && rec.numbers >= 2 })
	switch {
	case hint == UCI && (triples > 0 || counts > 0 && top <= 3):
		return true
	case counts == 0 || top > 5 || len(body) == 0:
		return false
	case top == 3 && counts == 3:
		return 2*count(body, func(rec *record) bool { return rec.cells > 1 && rec.numbers > 0 }) > len(body)
	}
	return 2*triples > len(body)
}

// pairFormat returns LDAC or LIBSVM for lines of index:value pairs, else "".
func (r *reader) pairFormat(lines []record, hint Format) Format {
	var paired, other, rows, agree int
	uncounted, lengths := false, map[int]bool{}
	for _, rec := range lines {
		switch {
		case rec.bare == 0:
			continue
		case r.opt.Prefer == Text && rec.words > rec.pairs: // as in "John 3:16"
			other++
			continue
		case rec.pairs > 0 && 2*rec.pairs >= rec.bare-1:
			paired++
		case rec.bare > 1 || rec.startsWithWord():
			other++
			continue
		}
		rows, uncounted = rows+1, uncounted || rec.uncounted
		if n, whole := parseWhole([]byte(rec.start[0])); whole && n == int64(rec.pairs) {
			agree, lengths[rec.pairs] = agree+1, true
		}
	}
	if hint != LDAC && hint != LIBSVM {
		hint = r.opt.Prefer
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
		r.notef("took the number that starts each line for LDA-C's count of pairs; pass Input.Format=libsvm if it is a label")
		return LDAC
	}
	return LIBSVM
}

// looksTabular tells a table, perhaps a damaged one, from prose.
func (r *reader) looksTabular(head []byte, hint Format) bool {
	m := r.sampleTable()
	row := m.typical()
	first := slices.IndexFunc(m.records, func(rec record) bool { return rec.numbers > 0 })
	rows := count(m.records, func(rec *record) bool { return rec.numbers > 0 })
	// Titles may outnumber the rows of a short table, but not a lone number.
	steady := row != nil && (2*rows >= len(m.records) || rows > 1 && rows+row.numbers > 3 && 2*rows >= len(m.records)-first)
	if r.opt.Prefer == Text {
		return steady && row.words == 0
	}
	if hint == CSV || r.opt.Delimiter != "" || r.opt.Response != "" || len(r.opt.Ignore) > 0 || r.opt.Categories != nil {
		return true
	}
	if steady && row.numbers >= row.words {
		return true
	}
	alike := count(m.records, func(rec *record) bool { return row != nil && rec.cells == row.cells })
	if steady && m.delim != blanks && alike > 1 && 5*alike >= 4*len(m.records) {
		return true
	}
	if len(m.records) == 1 && !bytes.ContainsRune(head, ' ') && bytes.ContainsAny(head, ",;\t") {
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
