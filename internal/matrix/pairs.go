package matrix

import (
	"bytes"
	"cmp"
	"io"
	"math"

	"github.com/dass-lasso/dass/internal/input"
)

// A pairReader reads the formats whose lines are one cell and then pairs of
// "index:value". That cell is a label in LIBSVM and the count of pairs in LDA-C.
type pairReader struct {
	*reader
	s         *input.Scanner
	base      int64 // what is taken off each index as it is read
	sawZero   bool
	labelKind string // of the first row, which the others must match
	// unlabelled counts the rows without a label that the sink has not been told of. They are
	// in order only among rows with several, and otherwise mixed is their error.
	unlabelled int
	mixed      error
}

func (r *reader) readPairs() error {
	p := &pairReader{reader: r, s: r.ScanLast(input.Blanks)}
	r.info.Open = true
	if r.Format == input.LIBSVM && r.Opt.IndexBase == "1" {
		p.base, r.info.IndexBase = 1, 1
	}
	if err := r.start(); err != nil {
		return err
	}
	for ; ; r.info.Rows++ {
		if err := p.s.SkipComments("#"); err == io.EOF {
			return cmp.Or(p.settleLabels(), p.settleWidth())
		} else if err != nil {
			return err
		}
		if r.info.Rows == input.MaxDimension {
			return r.TooManyRows(p.s.Line)
		}
		if err := p.readRow(); err != nil {
			return err
		}
	}
}

func (p *pairReader) readRow() error {
	s := p.s
	var declared, found int64
	for first := true; !s.AtEnd; first = false {
		cell, err := s.Cell()
		index, value, isPair := bytes.Cut(cell, []byte{':'})
		if err == nil && first {
			declared, err = p.lead(cell, isPair)
		}
		switch {
		case err != nil, first && !isPair, string(index) == "qid":
		case bytes.HasPrefix(cell, []byte{'#'}):
			err = skipComment(s)
		case !isPair:
			err = s.Errorf("found %s, expected index:value; correct it, or check Input.Format", input.Quote(cell))
		default:
			found++
			value, _, commented := bytes.Cut(value, []byte{'#'})
			if err = p.pair(index, value); err == nil && commented {
				err = skipComment(s)
			}
		}
		if err != nil {
			return err
		}
	}
	if p.Format == input.LDAC && found != declared {
		return s.Errorf("the line holds %s, but starts with the count %d; correct it, or pass Input.Format=libsvm if that is a label", input.Plural(found, "pair", "pairs"), declared)
	}
	return nil
}

// skipComment drops what follows the last cell on its line.
func skipComment(s *input.Scanner) error {
	if s.AtEnd {
		return nil
	}
	return s.SkipLine()
}

// lead takes a row's first cell, and returns the count that it declares, if any.
func (p *pairReader) lead(cell []byte, isPair bool) (int64, error) {
	s := p.s
	if p.Format == input.LDAC {
		count, ok := input.ParseWhole(cell)
		if !ok {
			return 0, s.Errorf("found %s, expected the count of the line's pairs; correct it, or pass Input.Format=libsvm if it is a label", input.Quote(cell))
		}
		return count, nil
	}
	// Without this check, a stray line of text would pass for an empty row.
	kind := wordLabel
	if value, ok := input.ParseNumber(cell, '.'); ok {
		kind, cell = numberLabel, input.Normalize(cell, value)
	} else if isPair {
		kind = noLabel
	} else if input.StandsIn(cell) {
		return 0, s.Errorf("%s", input.NotNumber(cell))
	} else if bytes.IndexByte(cell, ',') >= 0 {
		if !labelList().Match(cell) {
			return 0, s.Errorf("found the label %s, expected one, or whole numbers divided by commas; correct it, and write decimals with a point", input.Quote(cell))
		}
		kind, p.info.MultiLabel = numberLabel, true
		p.Notef("read labels with commas as several labels, each of which is a target; write decimals with a point")
	}
	p.labelKind = cmp.Or(p.labelKind, kind)
	if kind != p.labelKind {
		mixed := s.Errorf("the line starts with %s, which is %s, but the first row has %s; correct or remove one of them", input.Quote(cell), kind, p.labelKind)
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

var labelList = input.Pattern(`^\d+(,\d+)+$`)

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
	index, ok := input.ParseWhole(indexText)
	col := index - p.base
	switch {
	case ok && col < 0:
		return s.Errorf("found index 0, expected indices from 1; pass Input.IndexBase=0 if the file counts from 0")
	case !ok || col >= input.MaxDimension:
		return s.Errorf("found the index %s, expected a whole number from %d to %d; correct it", input.Quote(indexText), p.base, p.base+input.MaxDimension-1)
	}
	value, ok := input.ParseNumber(valueText, '.')
	if missing := len(valueText) > 0 && (input.Cell{Text: valueText}).Missing(); missing && p.Opt.KeepMissing {
		value = math.NaN()
	} else if !ok {
		return s.Errorf("index %d: %s", index, input.NotNumber(valueText))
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
		return p.Errorf(0, "found only comments, expected lines of index:value pairs; check the step that wrote the file")
	case p.Format == input.LDAC || p.Opt.IndexBase != "":
	case p.sawZero:
		p.Notef("took the indices to count from 0, since one of them is 0")
	default:
		p.info.IndexBase, p.info.Shift, p.info.Cols = 1, 1, max(p.info.Cols-1, 0)
		p.Notef("took the indices to count from 1, since none of them is 0; pass Input.IndexBase=0 if they count from 0")
	}
	return nil
}
