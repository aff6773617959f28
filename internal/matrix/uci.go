package matrix

import (
	"io"

	"github.com/dass-lasso/dass/internal/input"
)

// maxEntries is the largest count that a float64, and so parseWhole, holds exactly.
const maxEntries = 1 << 53

// readUCI reads the UCI bag-of-words format: the numbers of documents, words
// and entries, then a line "document word count" for each entry.
func (r *reader) readUCI() error {
	s := r.ScanLast(input.Blanks)
	size, err := r.readSize(s, "#", "documents", "words", "entries")
	if err != nil {
		return err
	}
	return r.readCoordinates(s, coordinates{
		rowNoun: "document", colNoun: "word", shape: "document word count",
		declared: size[2], comment: '#',
	})
}

// readSize reads a header's numbers of rows, of columns and perhaps of entries,
// on one line or several, and starts the sink.
func (r *reader) readSize(s *input.Scanner, comments string, names ...string) (size [3]int64, err error) {
	limits := [3]int64{input.MaxDimension, input.MaxDimension, maxEntries}
	for i, name := range names {
		if s.AtEnd {
			if err := s.SkipComments(comments); err == io.EOF {
				return size, r.Errorf(s.Line, "the file ends, expected the number of %s; copy or write it again", name)
			} else if err != nil {
				return size, err
			}
		}
		if size[i], err = readCount(s, name, limits[i]); err != nil {
			return size, err
		}
		if i < 2 && size[i] == 0 {
			return size, s.Errorf("the header declares 0 %s, expected at least 1; check the step that wrote the file", name)
		}
	}
	if !s.AtEnd {
		return size, s.Errorf("the line goes on after the number of %s, expected the header to end there; check that the header is complete", names[len(names)-1])
	}
	r.info.Rows, r.info.Cols = int(size[0]), int(size[1])
	return size, r.start()
}

// readCount reads a number of a header, of at most limit, from the current row.
func readCount(s *input.Scanner, what string, limit int64) (int64, error) {
	cell, err := s.Cell()
	if err != nil {
		return 0, err
	}
	n, ok := input.ParseWhole(cell)
	if !ok {
		return 0, s.Errorf("found %s, expected the number of %s; correct the header, or check Input.Format", input.Quote(cell), what)
	}
	if n > limit {
		return 0, s.Errorf("the header declares %s %s, expected at most %d; correct the header, or split the file", input.Quote(cell), what, limit)
	}
	return n, nil
}
