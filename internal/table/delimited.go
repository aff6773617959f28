package table

import (
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
)

// A delimited is the frame of delimited text, which it reads a cell at a time.
type delimited struct {
	*input.File
	*layout
}

func openDelimited(r *input.File) (*delimited, error) {
	layout, err := findLayout(r)
	if err != nil {
		return nil, err
	}
	if layout.width > input.MaxDimension {
		return nil, r.Errorf(layout.rows[0].Line, "found more than %d columns, which is the limit; split the table", input.MaxDimension)
	}
	t := &delimited{File: r, layout: layout}
	t.noteLayout()
	return t, nil
}

func (t *delimited) noteLayout() {
	if t.Opt.Delimiter == "" && t.delim != input.WholeLine && t.delim != ',' {
		t.Notef("split the columns at %s", input.DelimiterName(t.delim))
	}
	if t.Opt.Header == "" && t.header != nil {
		t.Notef("took line %d for the column names; pass Input.Header=no if it holds data", t.header.Line)
	} else if t.Opt.Header == "" {
		t.Notef("found no column names; pass Input.Header=yes if line %d holds them", t.rows[0].Line)
	}
	if t.commented {
		t.Notef("dropped the \"# \" before the first name, which marks a comment; pass Input.Comments=no if it is part of the name")
	}
}

func (t *delimited) describe() frameShape {
	shape := frameShape{width: t.width, named: t.header != nil, headerLine: t.rows[0].Line, sampleRows: len(t.rows)}
	if t.header != nil {
		shape.headerLine = t.header.Line
	}
	return shape
}

func (t *delimited) declared(index int) declaration {
	unnamed := t.header != nil && (t.short || t.header.Start[0] == "" || strings.EqualFold(t.header.Start[0], "Unnamed: 0"))
	return declaration{index: index == 0 && (unnamed || t.Annotated)}
}

// eachName gives an empty name to a column that the header has no cell for.
func (t *delimited) eachName(visit func(index int, name []byte) error) error {
	if t.header == nil {
		return nil
	}
	s := t.Scan(t.delim)
	if err := s.EnterHeader(t.header.Line, t.commented); err != nil {
		return err
	}
	for index := range t.width {
		var name []byte
		var err error
		if !s.AtEnd && (index > 0 || !t.short) {
			name, err = s.Cell()
		}
		if err == nil {
			err = visit(index, name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *delimited) each(p *Pass) (rows int, err error) {
	s := t.Scan(t.delim)
	if p.Last {
		s.Final()
	}
	var empty, pending input.Incidence // rows of empty cells, by line
	err = s.SkipTo(t.firstLine())
	for err == nil && (p.most == 0 || rows < p.most) {
		var comment int
		if comment, err = s.TableRow(); err != nil {
			break
		}
		if t.width == 1 && rows > 0 && s.Line > s.CellLine+1 && comment == 0 {
			t.Notef("skipped blank lines inside the column; fill them in if they are missing values")
		}
		line, filled := s.Line, false
		if filled, err = t.readRow(s, p, rows); filled {
			rows, empty = rows+1, pending
		} else if rows > 0 {
			pending.Add(strconv.Itoa(line))
		}
	}
	if fault, ok := errors.AsType[CellError](err); ok {
		return rows, s.Errorf("%w", fault.Err)
	} else if err != io.EOF && err != nil {
		return rows, err
	}
	if p.Last {
		t.noteSkipped(s.Comments, empty)
	}
	return rows, nil
}

// firstLine returns the one from which comments are among the rows.
func (t *delimited) firstLine() int {
	if t.header != nil && t.header.Lines > 0 {
		return min(t.header.Line+t.header.Lines, t.rows[0].Line)
	}
	if t.header == nil && !t.titled {
		return 0
	}
	return t.rows[0].Line
}

func (t *delimited) noteSkipped(comments int, empty input.Incidence) {
	if comments > 0 {
		t.Notef("skipped %s with \"# \" as comments; pass Input.Comments=no to keep them as rows", input.Plural(comments, "line that starts", "lines that start"))
	}
	if empty.Count > 0 {
		t.Notef("skipped %s of empty cells among the data, starting with line %s; a side file must not count them", input.Plural(empty.Count, "row", "rows"), empty.First)
	}
}

// readRow reports whether the row has anything in it.
func (t *delimited) readRow(s *input.Scanner, p *Pass, row int) (bool, error) {
	line := s.Line
	if row == input.MaxDimension {
		return false, t.TooManyRows(line)
	}
	// Empty cells wait for one that is filled: a row with none is only padding.
	done, filled := 0, 0
	for cells := 1; !s.AtEnd; cells++ {
		cell, err := s.Cell()
		if err != nil {
			return false, err
		}
		if len(cell) > 0 || cells == 1 && s.AtEnd && s.Quoted {
			filled = cells
		} else if filled == 0 || cells > t.width {
			continue
		}
		if cells > t.width {
			rest, _ := s.Summarize() // the count matters more than a later fault
			return false, t.ragged(line, cells+rest.Filled)
		}
		for ; done < cells-1 && err == nil; done++ {
			err = p.Cell(row, done, input.Cell{})
		}
		if err == nil {
			err = p.Cell(row, done, input.Cell{Text: cell, Quoted: s.Quoted})
		}
		if done++; err != nil {
			return false, err
		}
	}
	if filled > 0 && done < t.width {
		return false, t.ragged(line, done)
	}
	return filled > 0, nil
}

func (t *delimited) ragged(line, cells int) error {
	like := "the other rows have"
	if t.header != nil {
		like = "the header on line " + strconv.Itoa(t.header.Line) + " implies"
	}
	return t.Errorf(line, "found %s, expected %d as %s; correct or remove the row, or check Input.Delimiter", input.Plural(cells, "cell", "cells"), t.width, like)
}

func (t *delimited) close() {}
