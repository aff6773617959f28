package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
)

// An arff is the frame of one of Weka's files: attributes, and then dense or sparse rows.
type arff struct {
	*input.File
	attributes []attribute
	dataLine   int
	unquoted   []byte
}

type attribute struct {
	name string
	kind columnKind
	// omitted is the value that a sparse row gives it by leaving it out: 0, or the first level.
	omitted string
}

// perAttribute is one in a list that grows.
const perAttribute = 64

func openARFF(r *input.File) (*arff, error) {
	a, s, room := &arff{File: r}, r.Scan(input.WholeLine), r.Opt.Share(input.BlockShare)
	for {
		line, err := a.nextLine(s)
		switch {
		case err == io.EOF:
			return nil, r.Errorf(0, "found no line @data, expected one below the attributes; the file may be cut short")
		case err != nil:
			return nil, err
		case input.HasKeyword(line, "@relation"):
		case input.HasKeyword(line, "@data") && a.attributes != nil:
			a.dataLine = s.Line
			return a, nil
		case !input.HasKeyword(line, "@attribute"):
			return nil, s.Errorf("found %s, expected @attribute; correct the header", input.Quote(line))
		default:
			if err := a.declare(line[len("@attribute"):]); err != nil {
				return nil, s.Errorf("%w", err)
			}
			if room -= perAttribute + len(a.attributes[len(a.attributes)-1].name); room < 0 {
				return nil, s.Errorf("the attributes take more than %d bytes; %w", r.Opt.Share(input.BlockShare), input.ErrMemory)
			}
		}
	}
}

func (a *arff) nextLine(s *input.Scanner) ([]byte, error) {
	if err := s.SkipComments(input.ARFFComments); err != nil {
		return nil, err
	}
	return s.RawLine()
}

func (a *arff) declare(text []byte) error {
	name, rest, err := a.token(text, " \t{")
	own := attribute{name: string(name.Text), omitted: "0"}
	kind, _, _ := bytes.Cut(bytes.ToLower(append(bytes.Fields(rest), nil)[0]), []byte{'['})
	switch {
	case err != nil:
		return err
	case bytes.HasPrefix(kind, []byte{'{'}):
		var first input.Cell
		first, _, err = a.token(rest[1:], ",}")
		own.kind, own.omitted = nominal, string(first.Text)
	case string(kind) == "numeric", string(kind) == "real", string(kind) == "integer":
		own.kind = numeric
	case string(kind) == "string", string(kind) == "date":
		own.omitted = ""
	default:
		return errors.New("found the type " + input.Quote(rest) + ", expected numeric, string, date or a list of levels in braces; remove the attribute")
	}
	a.attributes = append(a.attributes, own)
	return err
}

// token cuts a value off text, in quotes or up to one of the ends. The rest starts at the next
// character that is not a blank. Only "?" is missing, so any other value counts as quoted.
func (a *arff) token(text []byte, ends string) (value input.Cell, rest []byte, err error) {
	text = text[input.SkipBlanks(text, 0):]
	if len(text) == 0 || text[0] != '\'' && text[0] != '"' {
		end := bytes.IndexAny(text, ends)
		if end < 0 {
			end = len(text)
		}
		value.Text = bytes.TrimSpace(text[:end])
		value.Quoted = string(value.Text) != "?"
		return value, text[input.SkipBlanks(text, end):], nil
	}
	a.unquoted = a.unquoted[:0]
	for i := 1; i < len(text); i++ {
		c := text[i]
		if c == text[0] {
			return input.Cell{Text: a.unquoted, Quoted: true}, text[input.SkipBlanks(text, i+1):], nil
		}
		if c == '\\' && i+1 < len(text) {
			i++
			c = text[i]
			if k := strings.IndexByte("nrt", c); k >= 0 {
				c = "\n\r\t"[k]
			}
		}
		a.unquoted = append(a.unquoted, c)
	}
	return value, nil, errors.New("the quote that opens " + input.Quote(text) + " is never closed; close it or remove it")
}

func (a *arff) describe() frameShape {
	return frameShape{width: len(a.attributes), named: true, sampleRows: input.SampleRows}
}

func (a *arff) eachName(visit func(index int, name []byte) error) (err error) {
	for index := 0; index < len(a.attributes) && err == nil; index++ {
		err = visit(index, []byte(a.attributes[index].name))
	}
	return err
}

func (a *arff) declared(index int) declaration { return declaration{kind: a.attributes[index].kind} }

func (a *arff) close() {}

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
	case len(rest) == 0 || rest[0] == input.ARFFComments[0]:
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
		if len(rest) == 0 || rest[0] == input.ARFFComments[0] {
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
