package matrix

import (
	"io"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
)

// A banner is what the first line of a MatrixMarket file declares.
type banner struct {
	dense, pattern bool
	mirror         float64 // as in coordinates
}

// bannerWords lists what each word of the first line may be, in lower case.
var bannerWords = [][]string{
	{"%%matrixmarket", "%matrixmarket"},
	{"matrix"},
	{"coordinate", "array"},
	{"real", "double", "integer", "unsigned-integer", "pattern"},
	{"general", "symmetric", "skew-symmetric", "hermitian"},
	{""},
}

// readMTX reads the MatrixMarket exchange format.
func (r *reader) readMTX() error {
	s := r.ScanLast(input.Blanks)
	b, err := readBanner(s)
	if err != nil {
		return err
	}
	names := []string{"rows", "columns", "entries"}
	if b.dense {
		names = names[:2]
	}
	size, err := r.readSize(s, "%", names...)
	if err != nil {
		return err
	}
	if b.mirror != 0 && size[0] != size[1] {
		return s.Errorf("the header declares %d rows and %d columns, expected a square, since the matrix is symmetric; correct the size or the first line", size[0], size[1])
	}
	if b.dense {
		return r.readColumns(s, b.mirror)
	}
	layout := coordinates{
		rowNoun: "row", colNoun: "column", shape: "row column value",
		declared: size[2], comment: '%', pattern: b.pattern, mirror: b.mirror,
	}
	if b.pattern {
		layout.shape = "row column"
	}
	return r.readCoordinates(s, layout)
}

func readBanner(s *input.Scanner) (b banner, err error) {
	if _, err := s.Peek(); err != nil {
		return b, err
	}
	words := make([]string, len(bannerWords))
	for i := 0; !s.AtEnd && i < len(words); i++ {
		cell, err := s.Cell()
		if err != nil {
			return b, err
		}
		words[i] = strings.ToLower(string(cell))
	}
	if words[3] == "complex" {
		return b, s.Errorf("found a complex matrix, expected a real one; save its real part, or its absolute values")
	}
	for i, allowed := range bannerWords {
		if !slices.Contains(allowed, words[i]) {
			return b, s.Errorf("word %d of the line is %s, expected a line such as %q; correct it, or check Input.Format",
				i+1, input.Quote(words[i]), "%%MatrixMarket matrix coordinate real general")
		}
	}
	b.dense, b.pattern = words[2] == "array", words[3] == "pattern"
	b.mirror = map[string]float64{"symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[words[4]]
	if b.dense && b.pattern {
		return b, s.Errorf("found \"array pattern\", expected \"coordinate pattern\" or \"array real\"; correct the line")
	}
	return b, nil
}

// readColumns reads the array layout: a value a line, down each column in
// turn. A symmetric matrix starts each column at the diagonal, and a
// skew-symmetric one below it.
func (r *reader) readColumns(s *input.Scanner, mirror float64) error {
	rows := int64(r.info.Rows)
	declared, top := rows*int64(r.info.Cols), func(int) int { return 0 }
	if mirror > 0 {
		declared, top = rows*(rows+1)/2, func(col int) int { return col }
	} else if mirror < 0 {
		declared, top = rows*(rows-1)/2, func(col int) int { return col + 1 }
	}
	row, col, firstExtra := top(0), 0, 0
	for found := int64(0); ; found++ {
		if err := s.SkipComments("%"); err == io.EOF {
			return r.checkCount(found, declared, s.Line-1, firstExtra)
		} else if err != nil {
			return err
		}
		value, err := soleNumber(s)
		if err != nil {
			return err
		}
		if found == declared {
			firstExtra = s.CellLine
		}
		if found >= declared {
			continue
		}
		if err = r.add(row, col, value); err == nil && row != col {
			err = r.add(col, row, mirror*value)
		}
		if err != nil {
			return err
		}
		row++
		if row == r.info.Rows {
			col++
			row = top(col)
		}
	}
}

func soleNumber(s *input.Scanner) (float64, error) {
	cell, err := s.Cell()
	if err != nil {
		return 0, err
	}
	value, ok := input.ParseNumber(cell, '.')
	if !ok {
		return 0, s.Errorf("%s", input.NotNumber(cell))
	}
	if !s.AtEnd {
		return 0, s.Errorf("found several values, expected one a line, as the first line says \"array\"; correct either line")
	}
	return value, nil
}
