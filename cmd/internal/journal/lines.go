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
	// Object has the newline, if there is one. Its Path works until the next line is read.
	Object `json:"-"`
	Number int `json:"-"`

	Job    *Stamp      `json:"job"`
	Status dass.Status `json:"status"`
	Error  string      `json:"error"`
	// Uncertified counts such solves behind a curve or a fold.
	Uncertified int `json:"uncertified"`
	// Stopped is that of a path with a holdout, and Fold that of a dass.FoldScore.
	Stopped bool `json:"stopped"`
	Fold    int  `json:"fold"`

	// size is its length in the file, and items are where those of its path lie there.
	size  int64
	items []span
	file  io.ReaderAt
}

// Failed reports whether the line stands for a bad target.
func (l Line) Failed() bool { return l.Error != "" }

// last reports that the line's target has no more, whatever the job's Points.
func (l Line) last() bool { return l.Failed() || l.Stopped || l.Fold > 0 }

// Certified reports whether nothing is wrong with the line's result.
func (l Line) Certified() bool {
	return !l.Failed() && l.Uncertified == 0 && (l.Status == "" || l.Status == dass.Converged)
}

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

// withFile opens a file for the length of a call. Its second form is nil for a pipe.
func withFile(path string, use func(r io.Reader, again io.ReaderAt)) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // read-only
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		use(f, f)
	} else {
		use(f, nil)
	}
	return nil
}

// rawLines yields the lines of a file, numbered from 1.
func rawLines(path string) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		if err := withFile(path, func(r io.Reader, again io.ReaderAt) { readLines(path, r, again, yield) }); err != nil {
			yield(Line{}, err)
		}
	}
}

// readLines leaves the paths in the file, if that can be read again.
func readLines(path string, file io.Reader, again io.ReaderAt, yield func(Line, error) bool) {
	r := bufio.NewReaderSize(file, readBuffer)
	var cut cutter
	for line := (Line{Number: 1}); ; {
		piece, err := r.ReadSlice('\n')
		line.size += int64(len(piece))
		if again == nil {
			line.Text = append(line.Text, piece...)
		} else {
			line.Text = cut.feed(line.Text, piece)
		}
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
		case len(line.Text) == 0 || !yield(line.withPath(again, cut.items), nil):
			return
		}
		line, cut = Line{Number: line.Number + 1}, cutter{offset: cut.offset}
	}
}

func (l Line) withPath(file io.ReaderAt, items []span) Line {
	if len(items) == 0 {
		return l
	}
	from, to := items[0].from, items[len(items)-1].to
	l.file, l.items = file, items
	l.Path = func(w io.Writer) error {
		_, err := io.CopyN(w, io.NewSectionReader(file, from, to-from), to-from)
		return err
	}
	return l
}

// Longest returns the length of the longest text that reading these files holds at a time:
// a line, with one item of its path. It passes over a pipe, which can be read only once, and
// leaves errors to whoever reads the lines.
func Longest(paths ...string) (longest int64) {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			_ = withFile(path, func(r io.Reader, _ io.ReaderAt) { longest = max(longest, longestOf(r)) })
		}
	}
	return longest
}

func longestOf(file io.Reader) (longest int64) {
	r := bufio.NewReaderSize(file, readBuffer)
	if start, _ := r.Peek(1); string(start) != "{" {
		return 0 // not results, which is the better thing to be told
	}
	var cut cutter
	var text []byte
	for length := int64(0); ; {
		piece, err := r.ReadSlice('\n')
		text = cut.feed(text[:0], piece)
		length += int64(len(text))
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		}
		longest = max(longest, length)
		for _, item := range cut.items {
			longest = max(longest, length+item.to-item.from)
		}
		if err != nil {
			return longest
		}
		length, cut = 0, cutter{}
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
func Lines(path string) iter.Seq2[Line, error] { return stampedLines(path, rawLines(path)) }

func stampedLines(path string, raw iter.Seq2[Line, error]) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		for line, err := range raw {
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
