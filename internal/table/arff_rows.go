package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/dass-lasso/dass/internal/input"
)

func (a *arff) each(p *Pass) (rows int, err error) {
	s := a.Scan(input.WholeLine)
	if p.Last {
		s.Final()
	}
	// A zero that a sparse row leaves out matters only in a column that is not read as numbers.
	var spelled []int
	for index, own := range a.attributes {
		if needed, asNumbers := p.Wants(index); needed && (!asNumbers || own.kind != numeric) {
			spelled = append(spelled, index)
		}
	}
	for err = s.SkipTo(a.dataLine); err == nil && (p.most == 0 || rows < p.most); rows++ {
		var line []byte
		if line, err = a.nextLine(s); err != nil {
			break
		}
		if rows == input.MaxDimension {
			return rows, a.TooManyRows(s.CellLine)
		}
		if line[0] == '{' {
			err = a.sparseRow(line[1:], p, rows, spelled)
		} else {
			err = a.denseRow(line, p, rows)
		}
	}
	if fault, ok := errors.AsType[CellError](err); ok {
		return rows, s.Errorf("%w", fault.Err)
	} else if err == io.EOF && rows == 0 {
		return rows, a.Errorf(0, "found no rows below @data, expected some; check the step that wrote the file")
	} else if err == io.EOF {
		return rows, nil
	}
	return rows, err
}

func rowFaultf(format string, args ...any) error {
	return CellError{Err: fmt.Errorf(format, args...)}
}

// endsRow checks what follows a row's last value.
func (a *arff) endsRow(rest []byte) error {
	switch rest = bytes.TrimLeft(rest, ", \t"); {
	case len(rest) == 0 || rest[0] == input.ArffComments[0]:
		return nil
	case rest[0] == '{':
		a.Notef("skipped the rows' weights, which follow them in braces")
		return nil
	}
	return rowFaultf("found %s after the values of all %d attributes; correct or remove the row", input.Quote(rest), len(a.attributes))
}

func (a *arff) denseRow(rest []byte, p *Pass, row int) error {
	// Weka also lets blanks divide values.
	ends := ",%"
	if len(a.attributes) > 1 && bytes.IndexByte(rest, ',') < 0 {
		ends = " \t%"
	}
	for index := range a.attributes {
		if len(rest) == 0 || rest[0] == input.ArffComments[0] {
			return rowFaultf("found %s, expected one for each of %d attributes; correct or remove the row", input.Plural(index, "value", "values"), len(a.attributes))
		}
		value, after, err := a.token(rest, ends)
		if err != nil {
			return CellError{Err: err}
		}
		if err := p.Cell(row, index, value); err != nil {
			return err
		}
		rest = bytes.TrimPrefix(after, []byte{','})
	}
	return a.endsRow(rest)
}

// sparseRow reads pairs of an index and a value, up to a closing brace.
func (a *arff) sparseRow(rest []byte, p *Pass, row int, spelled []int) error {
	next := 0 // the least index that may follow
	omit := func(before int) (err error) {
		for ; len(spelled) > 0 && spelled[0] < before && err == nil; spelled = spelled[1:] {
			if index := spelled[0]; index >= next {
				err = p.Cell(row, index, input.Cell{Text: []byte(a.attributes[index].omitted), Quoted: true})
			}
		}
		return err
	}
	for {
		rest = bytes.TrimLeft(rest, ", \t")
		if len(rest) == 0 {
			return rowFaultf("the row's brace is never closed; the file may be cut short")
		}
		if rest[0] == '}' {
			return errors.Join(omit(len(a.attributes)), a.endsRow(rest[1:]))
		}
		text, after, _ := a.token(rest, " \t,}") // a fault shows in the number
		index, whole := input.ParseWhole(text.Text)
		if !whole || index < int64(next) || index >= int64(len(a.attributes)) {
			return rowFaultf("found the index %s, expected one from %d to %d; a row's indices must ascend", input.Quote(text.Text), next, len(a.attributes)-1)
		}
		if err := omit(int(index)); err != nil {
			return err
		}
		value, after, err := a.token(after, ",}")
		if err != nil {
			return CellError{Err: err}
		}
		if err := p.Cell(row, int(index), value); err != nil {
			return err
		}
		rest, next = after, int(index)+1
	}
}
