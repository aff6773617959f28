package matrix

import "io"

// maxEntries is the largest count that a float64, and so parseWhole, holds exactly.
const maxEntries = 1 << 53

// readUCI reads the UCI bag-of-words format: the numbers of documents, words
// and entries, then a line "document word count" for each entry.
func (r *reader) readUCI() error {
	s := r.consume(blanks)
	size, err := s.readSize("#", "documents", "words", "entries")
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
func (s *scanner) readSize(comments string, names ...string) (size [3]int64, err error) {
	limits := [3]int64{MaxDimension, MaxDimension, maxEntries}
	for i, name := range names {
		if s.last {
			if err := s.row(comments); err == io.EOF {
				return size, s.r.errorf(s.line, "the file ends, expected the number of %s; copy or write it again", name)
			} else if err != nil {
				return size, err
			}
		}
		if size[i], err = s.count(name, limits[i]); err != nil {
			return size, err
		}
		if i < 2 && size[i] == 0 {
			return size, s.errorf("the header declares 0 %s, expected at least 1; check the step that wrote the file", name)
		}
	}
	if !s.last {
		return size, s.errorf("the line goes on after the number of %s, expected the header to end there; check that the header is complete", names[len(names)-1])
	}
	s.r.info.Rows, s.r.info.Cols = int(size[0]), int(size[1])
	return size, s.r.start()
}
