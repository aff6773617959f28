package matrix

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/option"
)

// A frame is a table in any format. Its cells can be read several times.
type frame interface {
	describe() frameShape
	// eachName visits the columns' names, if they have any.
	eachName(visit func(index int, name []byte) error) error
	declared(index int) declaration
	// each makes a pass over the cells, in which the rows of each column ascend. It returns
	// how many rows there are, and says where a cellError is.
	each(p *pass) (rows int, err error)
}

// A frameShape is what is known of a frame before its cells are read.
type frameShape struct {
	width int
	named bool
	// headerLine is where the names are, or would be, or 0.
	headerLine int
	// sampleRows are enough for a guess, and cost little.
	sampleRows int
}

// A declaration is what a file says of a column.
type declaration struct {
	kind columnKind
	// width is that of a list, and typeName says why a column cannot be read.
	width    int
	typeName string
	// index reports that R or pandas wrote it for the rows' names.
	index bool
}

type columnKind uint8

const (
	untyped columnKind = iota // its text may be anything
	numeric
	nominal
	listed
	unreadable
)

// A pass is one reading of a frame.
type pass struct {
	// last reports that no other follows. It ends after most rows, unless that is 0.
	last bool
	most int
	// wants says whether a column is needed at all, and whether as numbers. A frame of text
	// may hand over any cell as it is.
	wants func(index int) (needed, asNumbers bool)
	cell  func(row, index int, c Cell) error
	// numbers gets consecutive values of a column, the first of which is the at-th.
	numbers func(at int64, index int, values []float64) error
}

// A cellError is the fault of one cell, and does not say where that is.
type cellError struct {
	error
	// row is known if the cell came among others.
	row int
}

// A tabulator turns a frame into a matrix.
type tabulator struct {
	*reader
	frame
	frameShape
	specials []*special
	numbers  *numberReader
	words    *tokenizer

	endsInTotal      bool
	numericResponses int
	textResponses    tally // by row
	unseen           tally // levels
	swallowing       tally // by row: documents that seem to have rows in them
}

// summaryNames are what spreadsheets call a row that sums up the others.
var summaryNames = []string{"total", "totals", "grand total", "sum", "mean", "average"}

func (r *reader) tabulate(f frame, numbers *numberReader) (err error) {
	t := &tabulator{reader: r, frame: f, frameShape: f.describe(), numbers: numbers}
	if err := t.assignRoles(); err != nil {
		return err
	}
	t.info.WordsFrom = t.info.Cols
	if err := t.start(); err != nil {
		return err
	}
	if err := t.sendNames(); err != nil {
		return err
	}
	if t.info.TextName != "" {
		t.words = r.newTokenizer()
		t.words.base = t.info.Cols
		defer t.words.close()
	}
	if t.info.Rows, err = t.each(&pass{last: true, wants: t.wants, cell: t.take, numbers: t.takeNumbers}); err != nil {
		return err
	}
	t.noteOddities()
	if t.words != nil {
		return t.words.settleColumns()
	}
	return nil
}

func (t *tabulator) noteOddities() {
	if t.endsInTotal {
		t.notef("read the last row as data, although it is named like a total; remove it if it is one")
	}
	if text := t.textResponses; text.count > 0 && text.count < t.numericResponses {
		t.notef("the response is mostly numbers, but text in %s, starting with row %s", plural(text.count, "row", "rows"), text.first)
	}
	if t.swallowing.count > 0 {
		t.notef("the quoted document in row %s holds lines with tabs, which may be rows of their own; if its first quote is a stray one, remove it", t.swallowing.first)
	}
	if t.unseen.count > 0 {
		t.notef("%s a level that the model has not seen, such as %s, which gets no weight", plural(t.unseen.count, "cell has", "cells have"), quote(t.unseen.first))
	}
}

func (t *tabulator) wants(index int) (needed, asNumbers bool) {
	s, _ := t.find(index)
	return s.role != ignoredColumn, s.role == dataColumn || s.role == listColumn
}

func (t *tabulator) take(row, index int, c Cell) error {
	s, col := t.find(index)
	switch s.role {
	case dataColumn:
		return t.takeNumber(row, index, col, c)
	case nameColumn:
		t.endsInTotal = slices.ContainsFunc(summaryNames, func(name string) bool { return bytes.EqualFold(c.Text, []byte(name)) })
		return tell(t.sink.RowName, c.Text)
	case responseColumn:
		return t.takeResponse(row, index, c)
	case categoryColumn:
		return t.takeLevel(row, s, c)
	case textColumn:
		if breaks := bytes.Count(c.Text, []byte{'\n'}); breaks > 0 && t.info.Format == CSV && bytes.Count(c.Text, []byte{'\t'}) >= breaks {
			t.swallowing.add(strconv.Itoa(row + 1))
		}
		return t.words.document(row, c.Text)
	}
	return nil
}

func (t *tabulator) faultf(index int, format string, args ...any) error {
	return cellError{error: option.Errorf("%s: %w", t.columnLabel(index), option.Errorf(format, args...))}
}

func (t *tabulator) takeNumber(row, index, col int, c Cell) error {
	value, err := t.numbers.read(c.Text)
	switch {
	case err == nil:
		return t.add(row, col, value)
	case c.Missing() && t.opt.KeepMissing:
		return t.add(row, col, math.NaN())
	case !errors.As(err, new(textError)):
		return t.faultf(index, "%w", err)
	}
	advice := option.Text(", remove the row, or leave the column out with Input.Ignore")
	switch {
	case c.Missing():
		advice += t.opt.MissingAdvice
	case Cell{Text: c.Text}.Missing():
		advice += "; it counts as missing only without its quotes"
	case t.opt.Expand:
		advice += option.Text("; if it holds categories, name it with IngestOptions.Categorical")
	}
	if t.opt.Format == "" && t.opt.Response == "" && t.info.Format == CSV && bytes.ContainsRune(c.Text, ' ') {
		advice += option.Text("; for a file of documents, pass Input.Format=text")
	}
	return t.faultf(index, "%w%s", err, advice)
}

func (t *tabulator) takeNumbers(at int64, index int, values []float64) error {
	s, first := t.find(index)
	width := max(s.width, 1)
	row, k := int(at/int64(width)), int(at%int64(width))
	for _, value := range values {
		if !isFinite(value) && !t.keeps(value) {
			return cellError{t.notANumber(index, value), row}
		}
		if err := t.add(row, first+k, value); err != nil {
			return err
		}
		if k++; k == width {
			row, k = row+1, 0
		}
	}
	return nil
}

func (t *tabulator) notANumber(index int, value float64) error {
	if math.IsNaN(value) {
		return t.faultf(index, "found a missing value, expected a number; fill it in, or leave the column out with Input.Ignore%s", t.opt.MissingAdvice)
	}
	return t.faultf(index, "found %v, expected a finite number; replace it, or leave the column out with Input.Ignore", value)
}

func (t *tabulator) takeLevel(row int, s *special, c Cell) error {
	if c.Missing() && !t.opt.KeepMissing {
		if len(c.Text) == 0 {
			return t.faultf(s.index, "found a missing value, expected a category; fill it in, or leave the column out with Input.Ignore%s", t.opt.MissingAdvice)
		}
		return t.faultf(s.index, "found %s, expected a category; fill it in, or put it in quotes if it is one%s", quote(c.Text), t.opt.MissingAdvice)
	} else if c.Missing() && t.sink.Gap != nil {
		return t.sink.Gap(row, s.name)
	} else if c.Missing() {
		return nil
	}
	level, known := s.placeOf[string(levelText(c.Text))]
	if !known && (bytes.EqualFold(c.Text, []byte("true")) || bytes.EqualFold(c.Text, []byte("false"))) {
		level = slices.IndexFunc(s.levels, func(own string) bool { return bytes.EqualFold(c.Text, []byte(own)) })
		known = level >= 0
	}
	if !known {
		t.unseen.add(s.name + "=" + string(c.Text))
		return nil
	}
	return t.add(row, s.first+level, 1)
}

func (t *tabulator) takeResponse(row, index int, c Cell) error {
	if c.Missing() && t.opt.KeepMissing {
		return tell(t.sink.Response, nil)
	}
	// A class may be called "None", "Na" or "-", and in quotes even "NA".
	if c.Missing() || !c.Quoted && isMissing(c.Text) && !isOrdinary(c.Text) {
		return t.faultf(index, "found %s, expected a response; fill it in, remove the row, or put it in quotes if it names a class%s", quote(c.Text), t.opt.MissingAdvice)
	}
	var value float64
	var err error = textError("")
	if bytes.ContainsAny(c.Text, "0123456789") {
		value, err = t.numbers.read(c.Text)
	}
	switch {
	case errors.As(err, new(textError)):
		t.textResponses.add(strconv.Itoa(row + 1))
		return tell(t.sink.Response, c.Text)
	case err != nil:
		return t.faultf(index, "%w", err)
	}
	t.numericResponses++
	return tell(t.sink.Response, normalize(c.Text, value))
}

// isOrdinary reports whether a text that may stand in for a number is as likely a word.
func isOrdinary(text []byte) bool {
	return len(text) == 1 || bytes.EqualFold(text, []byte("none")) || bytes.EqualFold(text, []byte("na"))
}
