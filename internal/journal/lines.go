package journal

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"os"

	"github.com/dass-lasso/dass/dass"
)

// A Line is one line of a results file.
type Line struct {
	Text   []byte `json:"-"` // with its newline, if it has one
	Number int    `json:"-"`

	Job    *Stamp      `json:"job"`
	Status dass.Status `json:"status"`
	Error  string      `json:"error"`
}

// Failed reports whether the line stands for a bad target.
func (l Line) Failed() bool { return l.Error != "" }

// Certified reports whether nothing is wrong with the line's result.
func (l Line) Certified() bool { return !l.Failed() && (l.Status == "" || l.Status == dass.Converged) }

const (
	lineStart = `{"target":`
	// maxLine stops a file without newlines from filling memory.
	maxLine = 1 << 30
	// readBuffer holds most lines whole; longer ones are read in pieces.
	readBuffer = 64 << 10
	// padding is what an editor may leave around a line: a byte order mark and space.
	padding = "\xef\xbb\xbf \t\r\n"
)

var errTorn = errors.New("the line is cut short, as a killed job leaves it; finish the job with --resume")

// rawLines yields the lines of a file, numbered from 1.
func rawLines(path string) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		f, err := os.Open(path)
		if err != nil {
			yield(Line{}, err)
			return
		}
		defer func() { _ = f.Close() }() // read-only
		r := bufio.NewReaderSize(f, readBuffer)
		for line := (Line{Number: 1}); ; {
			piece, err := r.ReadSlice('\n')
			line.Text = append(line.Text, piece...)
			start := bytes.TrimLeft(line.Text, padding+"\x00")
			switch {
			case len(line.Text) > maxLine || len(start) > 0 && start[0] != '{':
				yield(line, line.errorf(path, "it is not a result in JSON Lines; save results with --out FILE.jsonl"))
				return
			case errors.Is(err, bufio.ErrBufferFull):
				continue
			case err != nil && !errors.Is(err, io.EOF):
				yield(line, err)
				return
			case len(line.Text) == 0 || !yield(line, nil):
				return
			}
			line = Line{Number: line.Number + 1}
		}
	}
}

func (l Line) errorf(path, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", path, l.Number, fmt.Errorf(format, args...))
}

// torn reports whether the line is the start of one of ours. A power cut may
// leave zeros in place of what was written last.
func (l Line) torn() bool {
	text := bytes.TrimRight(l.Text, "\x00")
	n := min(len(text), len(lineStart))
	return !bytes.HasSuffix(l.Text, []byte("\n")) && string(text[:n]) == lineStart[:n]
}

// Lines yields the lines of a journal, and stops after the first error.
func Lines(path string) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		for line, err := range rawLines(path) {
			switch {
			case err != nil:
			case line.torn():
				err = line.errorf(path, "%w", errTorn)
			case json.Unmarshal(line.Text, &line) != nil || line.Job == nil || !line.Job.valid() || !line.endsInStamp():
				err = line.errorf(path, "it is not a line that dass wrote with --out")
			}
			if !yield(line, err) || err != nil {
				return
			}
		}
	}
}

// endsInStamp reports whether the stamp is the object's last member, where a
// merge replaces it.
func (l Line) endsInStamp() bool {
	at := bytes.LastIndex(l.Text, []byte(stampKey))
	return at >= 0 && json.Valid(bytes.TrimSuffix(bytes.TrimSpace(l.Text[at+len(stampKey):]), []byte("}")))
}

func (s *Stamp) valid() bool {
	return s.Count >= 1 && s.Count <= math.MaxInt32 && s.Points >= 1 && s.Index >= 1 && s.Index <= s.Of && s.Of <= maxShards
}

// follows returns an error unless the line has the stamp that is due.
func (l Line) follows(path string, due Stamp) error {
	switch difference := l.Job.difference(due.Identity); {
	case difference != "":
		return l.errorf(path, "it belongs to another job, with %s", difference)
	case l.Job.Shard != due.Shard:
		return l.errorf(path, "it belongs to shard %v, and not to %v", l.Job.Shard, due.Shard)
	case *l.Job != due || due.finished():
		return l.errorf(path, "it is out of order; lines were removed, repeated or moved")
	}
	return nil
}

// Results yields the results in a file that solve, path or cv wrote, to --out or
// to standard output, and stops after the first error.
func Results(path string) iter.Seq2[dass.Result, error] {
	return func(yield func(dass.Result, error) bool) {
		found := false
		for line, err := range rawLines(path) {
			var result dass.Result
			if text := bytes.Trim(line.Text, padding); err == nil && len(text) == 0 {
				continue
			} else if err == nil {
				if err = json.Unmarshal(text, &result); err != nil && line.torn() && !json.Valid(text) {
					err = errTorn
				}
				if err != nil {
					err = line.errorf(path, "%w", err)
				}
			}
			found = true
			if !yield(result, err) || err != nil {
				return
			}
		}
		if !found {
			yield(dass.Result{}, fmt.Errorf("%s holds no results", path))
		}
	}
}
