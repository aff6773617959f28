package matrix

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/internal/table"
)

// A tabulator turns a table into a matrix.
type tabulator struct {
	*reader
	table *table.Table
	words *tokenizer

	endsInTotal      bool
	numericResponses int
	textResponses    input.Incidence // by row
	unseen           input.Incidence // levels
	swallowing       input.Incidence // by row: documents that seem to have rows in them
}

// summaryNames are what spreadsheets call a row that sums up the others.
var summaryNames = []string{"total", "totals", "grand total", "sum", "mean", "average"}

func (r *reader) readTable() error {
	opened, err := table.Open(r.File)
	if err != nil {
		return err
	}
	defer opened.Close()
	t := &tabulator{reader: r, table: opened}
	r.info = Info{
		Cols: opened.Features, WordsFrom: opened.Features, Categories: opened.Categories,
		ResponseName: opened.ResponseName, TextName: opened.TextName, Keyed: opened.Keyed,
	}
	if err := t.start(); err != nil {
		return err
	}
	if t.sink.ColName != nil {
		if err := opened.EachFeature(t.sink.ColName); err != nil {
			return err
		}
	}
	if t.info.TextName != "" {
		t.words = r.newTokenizer()
		t.words.base = t.info.Cols
		defer t.words.close()
	}
	if t.info.Rows, err = opened.Read(&table.Pass{Last: true, Wants: t.wants, Cell: t.take, Numbers: t.takeNumbers}); err != nil {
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
		t.Notef("read the last row as data, although it is named like a total; remove it if it is one")
	}
	if text := t.textResponses; text.Count > 0 && text.Count < t.numericResponses {
		t.Notef("the response is mostly numbers, but text in %s, starting with row %s", input.Plural(text.Count, "row", "rows"), text.First)
	}
	if t.swallowing.Count > 0 {
		t.Notef("the quoted document in row %s holds lines with tabs, which may be rows of their own; if its first quote is a stray one, remove it", t.swallowing.First)
	}
	if t.unseen.Count > 0 {
		t.Notef("%s a level that the model has not seen, such as %s, which gets no weight", input.Plural(t.unseen.Count, "cell has", "cells have"), input.Quote(t.unseen.First))
	}
}

func (t *tabulator) wants(index int) (needed, asNumbers bool) {
	s, _ := t.table.Column(index)
	return s.Role != table.IgnoredColumn, s.Role == table.DataColumn || s.Role == table.ListColumn
}

func (t *tabulator) take(row, index int, c input.Cell) error {
	s, col := t.table.Column(index)
	switch s.Role {
	case table.DataColumn:
		return t.takeNumber(row, index, col, c)
	case table.NameColumn:
		t.endsInTotal = slices.ContainsFunc(summaryNames, func(name string) bool { return bytes.EqualFold(c.Text, []byte(name)) })
		return tell(t.sink.RowName, c.Text)
	case table.ResponseColumn:
		return t.takeResponse(row, index, c)
	case table.CategoryColumn:
		return t.takeLevel(row, s, c)
	case table.TextColumn:
		if breaks := bytes.Count(c.Text, []byte{'\n'}); breaks > 0 && t.Format == input.CSV && bytes.Count(c.Text, []byte{'\t'}) >= breaks {
			t.swallowing.Add(strconv.Itoa(row + 1))
		}
		return t.words.document(row, c.Text)
	}
	return nil
}

func (t *tabulator) faultf(index int, format string, args ...any) error {
	return table.CellError{Err: option.Errorf("%s: %w", t.table.Label(index), option.Errorf(format, args...))}
}

func (t *tabulator) takeNumber(row, index, col int, c input.Cell) error {
	value, err := t.table.Numbers.Read(c.Text)
	switch {
	case err == nil:
		return t.add(row, col, value)
	case c.Missing() && t.Opt.KeepMissing:
		return t.add(row, col, math.NaN())
	case !errors.As(err, new(input.TextError)):
		return t.faultf(index, "%w", err)
	}
	advice := option.Text(", remove the row, or leave the column out with Input.Ignore")
	switch {
	case c.Missing():
		advice += t.Opt.MissingAdvice
	case input.Cell{Text: c.Text}.Missing():
		advice += "; it counts as missing only without its quotes"
	case t.Opt.Expand:
		advice += option.Text("; if it holds categories, name it with IngestOptions.Categorical")
	}
	if t.Opt.Format == "" && t.Opt.Response == "" && t.Format == input.CSV && bytes.ContainsRune(c.Text, ' ') {
		advice += option.Text("; for a file of documents, pass Input.Format=text")
	}
	return t.faultf(index, "%w%s", err, advice)
}

func (t *tabulator) takeNumbers(at int64, index int, values []float64) error {
	s, first := t.table.Column(index)
	width := max(s.Width, 1)
	row, k := int(at/int64(width)), int(at%int64(width))
	for _, value := range values {
		if !isFinite(value) && !t.keeps(value) {
			return table.CellError{Err: t.notANumber(index, value), Row: row}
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
		return t.faultf(index, "found a missing value, expected a number; fill it in, or leave the column out with Input.Ignore%s", t.Opt.MissingAdvice)
	}
	return t.faultf(index, "found %v, expected a finite number; replace it, or leave the column out with Input.Ignore", value)
}

func (t *tabulator) takeLevel(row int, s *table.Column, c input.Cell) error {
	if c.Missing() && !t.Opt.KeepMissing {
		if len(c.Text) == 0 {
			return t.faultf(s.Index, "found a missing value, expected a category; fill it in, or leave the column out with Input.Ignore%s", t.Opt.MissingAdvice)
		}
		return t.faultf(s.Index, "found %s, expected a category; fill it in, or put it in quotes if it is one%s", input.Quote(c.Text), t.Opt.MissingAdvice)
	} else if c.Missing() && t.sink.Gap != nil {
		return t.sink.Gap(row, s.Name)
	} else if c.Missing() {
		return nil
	}
	level := s.Level(c)
	if level == names.None {
		t.unseen.Add(s.Name + "=" + string(c.Text))
		return nil
	}
	return t.add(row, s.First+level, 1)
}

func (t *tabulator) takeResponse(row, index int, c input.Cell) error {
	if c.Missing() && t.Opt.KeepMissing {
		return tell(t.sink.Response, nil)
	}
	// A class may be called "None", "Na" or "-", and in quotes even "NA".
	if c.Missing() || !c.Quoted && input.StandsIn(c.Text) && !isOrdinary(c.Text) {
		return t.faultf(index, "found %s, expected a response; fill it in, remove the row, or put it in quotes if it names a class%s", input.Quote(c.Text), t.Opt.MissingAdvice)
	}
	var value float64
	var err error = input.TextError("")
	if bytes.ContainsAny(c.Text, "0123456789") {
		value, err = t.table.Numbers.Read(c.Text)
	}
	switch {
	case errors.As(err, new(input.TextError)):
		t.textResponses.Add(strconv.Itoa(row + 1))
		return tell(t.sink.Response, c.Text)
	case err != nil:
		return t.faultf(index, "%w", err)
	}
	t.numericResponses++
	return tell(t.sink.Response, input.Normalize(c.Text, value))
}

// isOrdinary reports whether a text that may stand in for a number is as likely a word.
func isOrdinary(text []byte) bool {
	return len(text) == 1 || bytes.EqualFold(text, []byte("none")) || bytes.EqualFold(text, []byte("na"))
}
