package matrix

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/option"
)

// A table reads delimited text, a cell at a time.
type table struct {
	*reader
	*layout
	specials []special
	numbers  *numberReader

	endsInTotal      bool
	numericResponses int
	textResponses    tally // by line
}

// summaryNames are what spreadsheets call a row that sums up the others.
var summaryNames = []string{"total", "totals", "grand total", "sum", "mean", "average"}

func (r *reader) readTable() error {
	layout, err := r.findLayout()
	if err != nil {
		return err
	}
	if layout.width > MaxDimension {
		return r.errorf(layout.rows[0].line, "found more than %d columns, which is the limit; split the table", MaxDimension)
	}
	t := &table{reader: r, layout: layout}
	t.noteLayout()
	t.numbers = r.newNumberReader(t.delim, t.rows)
	if err := t.assignRoles(); err != nil {
		return err
	}
	if err := t.sendHeader(); err != nil {
		return err
	}
	return t.readRows()
}

func (t *table) noteLayout() {
	if t.opt.Delimiter == "" && t.delim != wholeLine && t.delim != ',' {
		t.notef("split the columns at %s", delimiterName(t.delim))
	}
	if t.opt.Header == "" && t.header != nil {
		t.notef("took line %d for the column names; pass Input.Header=no if it holds data", t.header.line)
	} else if t.opt.Header == "" {
		t.notef("found no column names; pass Input.Header=yes if line %d holds them", t.rows[0].line)
	}
}

// sendHeader starts the sink, and names the columns.
func (t *table) sendHeader() error {
	err := t.eachName(func(index int, name []byte) error {
		if t.roleOf(index) == responseColumn {
			t.info.ResponseName = string(name)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := t.start(); err != nil {
		return err
	}
	return t.eachName(func(index int, name []byte) error {
		if t.roleOf(index) != dataColumn {
			return nil
		}
		return tell(t.sink.ColName, name)
	})
}

func (t *table) readRows() error {
	s := t.consume(t.delim)
	err := s.skipTo(t.rows[0].line)
	for err == nil {
		var comment int
		if comment, err = s.tableRow(); comment > 0 {
			t.notef("skipped lines that start with \"# \" as comments")
		}
		if err == nil && t.width == 1 && t.info.Rows > 0 && s.line > s.cellLine+1 && comment == 0 {
			t.notef("skipped blank lines inside the column; fill them in if they are missing values")
		}
		if err == nil {
			err = t.readRow(s)
		}
	}
	if err != io.EOF {
		return err
	}
	if t.endsInTotal {
		t.notef("read the last row as data, although it is named like a total; remove it if it is one")
	}
	if text := t.textResponses; text.count > 0 && text.count < t.numericResponses {
		t.notef("the response is mostly numbers, but text in %s, starting with line %s", plural(text.count, "row", "rows"), text.first)
	}
	return nil
}

func (t *table) readRow(s *scanner) error {
	line, specials := s.line, t.specials
	// Empty cells wait for one that is filled: a row with none is only padding.
	done, filled := 0, 0
	for cells := 1; !s.last; cells++ {
		cell, err := s.cell()
		if err != nil {
			return err
		}
		if len(cell) > 0 || cells == 1 && s.last && s.quoted {
			filled = cells
		} else if filled == 0 || cells > t.width {
			continue
		}
		if cells > t.width {
			rest, _ := s.record() // the count matters more than a later fault
			return t.ragged(line, cells+rest.filled)
		}
		for ; done < cells; done++ {
			text, role, col := cell, dataColumn, done-(len(t.specials)-len(specials))
			if done < cells-1 {
				text = nil
			}
			if len(specials) > 0 && specials[0].index == done {
				role, specials = specials[0].role, specials[1:]
			}
			if err := t.take(s, text, role, done, col); err != nil {
				return err
			}
		}
	}
	switch {
	case filled == 0:
		return nil
	case done < t.width:
		return t.ragged(line, done)
	case t.info.Rows == MaxDimension:
		return t.tooManyRows(line)
	}
	t.info.Rows++
	return nil
}

func (t *table) ragged(line, cells int) error {
	like := "the other rows have"
	if t.header != nil {
		like = "the header on line " + strconv.Itoa(t.header.line) + " implies"
	}
	return t.errorf(line, "found %s, expected %d as %s; correct or remove the row, or check Input.Delimiter", plural(cells, "cell", "cells"), t.width, like)
}

// take handles the cell of the file's column index, which is column col of the
// matrix if it holds data.
func (t *table) take(s *scanner, cell []byte, role role, index, col int) error {
	switch role {
	case nameColumn:
		t.endsInTotal = slices.ContainsFunc(summaryNames, func(name string) bool { return bytes.EqualFold(cell, []byte(name)) })
		return tell(t.sink.RowName, cell)
	case responseColumn:
		return t.takeResponse(s, cell, index)
	case ignoredColumn:
		return nil
	}
	value, err := t.numbers.read(cell)
	if err == nil {
		return t.add(t.info.Rows, col, value)
	}
	missing := Cell{cell, s.quoted}.Missing()
	if missing && t.opt.KeepMissing {
		return t.add(t.info.Rows, col, math.NaN())
	}
	advice := ""
	if errors.As(err, new(textError)) {
		advice = option.Text(", remove the row, or leave the column out with Input.Ignore")
		if !isMissing(cell) {
			advice += option.Text(" or IngestOptions.Response")
		}
		if t.opt.Format == "" && bytes.ContainsRune(cell, ' ') {
			advice += option.Text("; for a file of documents, pass Input.Format=text")
		}
	}
	if missing {
		advice += t.opt.MissingAdvice
	}
	return s.errorf("%s: %w%s", t.columnLabel(index), err, advice)
}

func (t *table) takeResponse(s *scanner, cell []byte, index int) error {
	// A class may be called "none" or "-", and in quotes even "NA".
	if len(cell) == 0 || !s.quoted && isMissing(cell) && len(cell) > 1 && !bytes.EqualFold(cell, []byte("none")) {
		return s.errorf("%s: found %s, expected a response; fill it in, remove the row, or put it in quotes if it names a class", t.columnLabel(index), quote(cell))
	}
	if !bytes.ContainsAny(cell, "0123456789") {
		t.textResponses.add(strconv.Itoa(s.cellLine))
		return tell(t.sink.Response, cell)
	}
	value, err := t.numbers.read(cell)
	switch {
	case errors.As(err, new(textError)):
		t.textResponses.add(strconv.Itoa(s.cellLine))
		return tell(t.sink.Response, cell)
	case err != nil:
		return s.errorf("%s: %w", t.columnLabel(index), err)
	}
	t.numericResponses++
	return tell(t.sink.Response, normalize(cell, value))
}
