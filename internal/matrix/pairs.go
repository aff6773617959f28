package matrix

import (
	"bytes"
	"cmp"
	"io"
	"math"
)

// A pairReader reads the formats whose lines are one cell and then pairs of
// "index:value". That cell is a label in LIBSVM and the count of pairs in LDA-C.
type pairReader struct {
	*reader
	s         *scanner
	base      int64 // what is taken off each index as it is read
	sawZero   bool
	labelKind string // of the first row, which the others must match
	// unlabelled counts the rows without a label that the sink has not been told of. They are
	// in order only among rows with several, and otherwise mixed is their error.
	unlabelled int
	mixed      error
}

func (r *reader) readPairs() error {
	p := &pairReader{reader: r, s: r.consume(blanks)}
	r.info.Open = true
	if r.info.Format == LIBSVM && r.opt.IndexBase == "1" {
		p.base, r.info.IndexBase = 1, 1
	}
	if err := r.start(); err != nil {
		return err
	}
	for ; ; r.info.Rows++ {
		if err := p.s.row("#"); err == io.EOF {
			return cmp.Or(p.settleLabels(), p.settleWidth())
		} else if err != nil {
			return err
		}
		if r.info.Rows == MaxDimension {
			return r.tooManyRows(p.s.line)
		}
		if err := p.readRow(); err != nil {
			return err
		}
	}
}

func (p *pairReader) readRow() error {
	s := p.s
	var declared, found int64
	for first := true; !s.last; first = false {
		cell, err := s.cell()
		index, value, isPair := bytes.Cut(cell, []byte{':'})
		if err == nil && first {
			declared, err = p.lead(cell, isPair)
		}
		switch {
		case err != nil, first && !isPair, string(index) == "qid":
		case bytes.HasPrefix(cell, []byte{'#'}):
			err = s.skipComment()
		case !isPair:
			err = s.errorf("found %s, expected index:value; correct it, or check Input.Format", quote(cell))
		default:
			found++
			value, _, commented := bytes.Cut(value, []byte{'#'})
			if err = p.pair(index, value); err == nil && commented {
				err = s.skipComment()
			}
		}
		if err != nil {
			return err
		}
	}
	if p.info.Format == LDAC && found != declared {
		return s.errorf("the line holds %s, but starts with the count %d; correct it, or pass Input.Format=libsvm if that is a label", plural(found, "pair", "pairs"), declared)
	}
	return nil
}

// skipComment drops what follows the last cell on its line.
func (s *scanner) skipComment() error {
	if s.last {
		return nil
	}
	return s.skipLine()
}

// lead takes a row's first cell, and returns the count that it declares, if any.
func (p *pairReader) lead(cell []byte, isPair bool) (int64, error) {
	s := p.s
	if p.info.Format == LDAC {
		count, ok := parseWhole(cell)
		if !ok {
			return 0, s.errorf("found %s, expected the count of the line's pairs; correct it, or pass Input.Format=libsvm if it is a label", quote(cell))
		}
		return count, nil
	}
	// Without this check, a stray line of text would pass for an empty row.
	kind := wordLabel
	if value, ok := parseNumber(cell, '.'); ok {
		kind, cell = numberLabel, normalize(cell, value)
	} else if isPair {
		kind = noLabel
	} else if isMissing(cell) {
		return 0, s.errorf("%s", notNumber(cell))
	} else if bytes.IndexByte(cell, ',') >= 0 {
		if !labelList().Match(cell) {
			return 0, s.errorf("found the label %s, expected one, or whole numbers divided by commas; correct it, and write decimals with a point", quote(cell))
		}
		kind, p.info.MultiLabel = numberLabel, true
		p.notef("read labels with commas as several labels, each of which is a target; write decimals with a point")
	}
	p.labelKind = cmp.Or(p.labelKind, kind)
	if kind != p.labelKind {
		mixed := s.errorf("the line starts with %s, which is %s, but the first row has %s; correct or remove one of them", quote(cell), kind, p.labelKind)
		if kind == wordLabel || p.labelKind == wordLabel {
			return 0, mixed
		}
		p.mixed = cmp.Or(p.mixed, mixed)
	}
	if isPair {
		p.unlabelled++
		return 0, nil
	}
	return 0, cmp.Or(p.tellUnlabelled(), tell(p.sink.Response, cell))
}

// The kinds of a row's first cell.
const wordLabel, numberLabel, noLabel = "a word for a label", "a number for a label", "no label"

var labelList = pattern(`^\d+(,\d+)+$`)

func (p *pairReader) tellUnlabelled() (err error) {
	for ; p.unlabelled > 0 && err == nil; p.unlabelled-- {
		err = tell(p.sink.Response, nil)
	}
	return err
}

func (p *pairReader) settleLabels() error {
	if p.info.MultiLabel {
		return p.tellUnlabelled()
	}
	return p.mixed
}

func (p *pairReader) pair(indexText, valueText []byte) error {
	s := p.s
	index, ok := parseWhole(indexText)
	col := index - p.base
	switch {
	case ok && col < 0:
		return s.errorf("found index 0, expected indices from 1; pass Input.IndexBase=0 if the file counts from 0")
	case !ok || col >= MaxDimension:
		return s.errorf("found the index %s, expected a whole number from %d to %d; correct it", quote(indexText), p.base, p.base+MaxDimension-1)
	}
	value, ok := parseNumber(valueText, '.')
	if missing := len(valueText) > 0 && (Cell{Text: valueText}).Missing(); missing && p.opt.KeepMissing {
		value = math.NaN()
	} else if !ok {
		return s.errorf("index %d: %s", index, notNumber(valueText))
	}
	p.sawZero = p.sawZero || index == 0
	p.info.Cols = max(p.info.Cols, int(col)+1)
	return p.add(p.info.Rows, int(col), value)
}

// settleWidth finds the base of a LIBSVM file as scikit-learn does: it is 1
// unless some index is 0.
func (p *pairReader) settleWidth() error {
	switch {
	case p.info.Rows == 0:
		return p.errorf(0, "found only comments, expected lines of index:value pairs; check the step that wrote the file")
	case p.info.Format == LDAC || p.opt.IndexBase != "":
	case p.sawZero:
		p.notef("took the indices to count from 0, since one of them is 0")
	default:
		p.info.IndexBase, p.info.Shift, p.info.Cols = 1, 1, max(p.info.Cols-1, 0)
		p.notef("took the indices to count from 1, since none of them is 0; pass Input.IndexBase=0 if they count from 0")
	}
	return nil
}
