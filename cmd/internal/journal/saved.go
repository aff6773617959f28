package journal

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"

	"github.com/dass-lasso/dass/dass"
)

// A Saved is a result of a file. The path of a cv result stays there, and its points can be
// read until the next result is.
type Saved struct {
	dass.Result
	line Line
	path string
}

// Points returns the number of points in the path of a cv result.
func (s *Saved) Points() int { return len(s.Path) + len(s.line.items) }

// Point returns the i-th of them.
func (s *Saved) Point(i int) (dass.Result, error) {
	if s.Path != nil { // it came through a pipe, or was laid out anew
		return s.Path[i], nil
	}
	item := s.line.items[i]
	text := make([]byte, item.to-item.from)
	_, err := s.line.file.ReadAt(text, item.from)
	if err != nil {
		return dass.Result{}, err
	}
	point, err := s.UnmarshalPoint(text)
	if err != nil {
		err = s.line.errorf(s.path, "point %d of its path: %w", i+1, err)
	}
	return point, err
}

var errPart = errors.New("it is a part of a cross-validation; dass merge joins the shards, and --resume finishes a job")

// Results yields the results in a file that solve, path or cv wrote, to --out or
// to standard output, and stops after the first error.
func Results(path string) iter.Seq2[Saved, error] {
	return func(yield func(Saved, error) bool) {
		found := false
		for line, err := range rawLines(path) {
			saved := Saved{line: line, path: path}
			text := bytes.Trim(line.Text, padding)
			if err == nil && len(text) == 0 {
				continue
			}
			if err == nil {
				err = saved.decode(text)
			}
			found = true
			if !yield(saved, err) || err != nil {
				return
			}
		}
		if !found {
			yield(Saved{}, fmt.Errorf("%s holds no results", path))
		}
	}
}

func (s *Saved) decode(text []byte) error {
	err := json.Unmarshal(text, &s.Result)
	if err != nil && s.line.torn() && !json.Valid(text) {
		err = errTorn
	} else if isPart(text) {
		err = errPart
	}
	if err != nil {
		return s.line.errorf(s.path, "%w", err)
	}
	return nil
}

// isPart reports whether an object has the stamp of a part of a cross-validation.
func isPart(text []byte) bool {
	var stamp Stamp
	at := bytes.LastIndex(text, []byte(stampKey))
	return at >= 0 && json.Unmarshal(text[at+len(stampKey):len(text)-1], &stamp) == nil && stamp.Folds > 0
}
