package matrix

import (
	"errors"
	"io"
	"strconv"
	"strings"
)

// A table is the frame of delimited text, which it reads a cell at a time.
type table struct {
	*reader
	*layout
}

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
	return r.tabulate(t, r.newNumberReader(t.delim, t.rows))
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
	if t.commented {
		t.notef("dropped the \"# \" before the first name, which marks a comment; pass Input.Comments=no if it is part of the name")
	}
}

func (t *table) describe() frameShape {
	shape := frameShape{width: t.width, named: t.header != nil, headerLine: t.rows[0].line, sampleRows: len(t.rows)}
	if t.header != nil {
		shape.headerLine = t.header.line
	}
	return shape
}

func (t *table) declared(index int) declaration {
	unnamed := t.header != nil && (t.short || t.header.start[0] == "" || strings.EqualFold(t.header.start[0], "Unnamed: 0"))
	return declaration{index: index == 0 && (unnamed || t.annotated)}
}

// eachName gives an empty name to a column that the header has no cell for.
func (t *table) eachName(visit func(index int, name []byte) error) error {
	if t.header == nil {
		return nil
	}
	s := t.scan(t.delim)
	if err := s.enterHeader(t.header.line, t.commented); err != nil {
		return err
	}
	for index := range t.width {
		var name []byte
		var err error
		if !s.last && (index > 0 || !t.short) {
			name, err = s.cell()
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

func (t *table) each(p *pass) (rows int, err error) {
	s := t.scan(t.delim)
	s.in.final = p.last
	var empty, pending tally // rows of empty cells, by line
	err = s.skipTo(t.firstLine())
	for err == nil && (p.most == 0 || rows < p.most) {
		var comment int
		if comment, err = s.tableRow(); err != nil {
			break
		}
		if t.width == 1 && rows > 0 && s.line > s.cellLine+1 && comment == 0 {
			t.notef("skipped blank lines inside the column; fill them in if they are missing values")
		}
		line, filled := s.line, false
		if filled, err = t.readRow(s, p, rows); filled {
			rows, empty = rows+1, pending
		} else if rows > 0 {
			pending.add(strconv.Itoa(line))
		}
	}
	if fault, ok := errors.AsType[cellError](err); ok {
		return rows, s.errorf("%w", fault.error)
	} else if err != io.EOF && err != nil {
		return rows, err
	}
	if p.last {
		t.noteSkipped(s.comments, empty)
	}
	return rows, nil
}

// firstLine returns the one from which comments are among the rows.
func (t *table) firstLine() int {
	if t.header != nil && t.header.lines > 0 {
		return min(t.header.line+t.header.lines, t.rows[0].line)
	}
	if t.header == nil && !t.titled {
		return 0
	}
	return t.rows[0].line
}

func (t *table) noteSkipped(comments int, empty tally) {
	if comments > 0 {
		t.notef("skipped %s with \"# \" as comments; pass Input.Comments=no to keep them as rows", plural(comments, "line that starts", "lines that start"))
	}
	if empty.count > 0 {
		t.notef("skipped %s of empty cells among the data, starting with line %s; a side file must not count them", plural(empty.count, "row", "rows"), empty.first)
	}
}

// readRow reports whether the row has anything in it.
func (t *table) readRow(s *scanner, p *pass, row int) (bool, error) {
	line := s.line
	if row == MaxDimension {
		return false, t.tooManyRows(line)
	}
	// Empty cells wait for one that is filled: a row with none is only padding.
	done, filled := 0, 0
	for cells := 1; !s.last; cells++ {
		cell, err := s.cell()
		if err != nil {
			return false, err
		}
		if len(cell) > 0 || cells == 1 && s.last && s.quoted {
			filled = cells
		} else if filled == 0 || cells > t.width {
			continue
		}
		if cells > t.width {
			rest, _ := s.record() // the count matters more than a later fault
			return false, t.ragged(line, cells+rest.filled)
		}
		for ; done < cells-1 && err == nil; done++ {
			err = p.cell(row, done, Cell{})
		}
		if err == nil {
			err = p.cell(row, done, Cell{cell, s.quoted})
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

func (t *table) ragged(line, cells int) error {
	like := "the other rows have"
	if t.header != nil {
		like = "the header on line " + strconv.Itoa(t.header.line) + " implies"
	}
	return t.errorf(line, "found %s, expected %d as %s; correct or remove the row, or check Input.Delimiter", plural(cells, "cell", "cells"), t.width, like)
}
