package input

import (
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/dass-lasso/dass/internal/option"
)

// ErrMemory is wrapped by errors that a larger Options.Memory may cure.
var ErrMemory error = memoryError{}

type memoryError struct{}

func (memoryError) Error() string { return option.Text("raise Resources.Memory") }

// A Error is a fault of an input file.
type Error struct {
	Path string
	Line int   // from 1, or 0 if no one line is at fault
	Err  error // the whole message, which names the file
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Name returns what a message calls the input at path.
func Name(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// Errorf returns a fault of the file at path, which the message must name.
func Errorf(path, format string, args ...any) error {
	return &Error{Path: path, Err: option.Errorf(format, args...)}
}

// ErrorAt makes an error that starts with the file's name, and the line unless that is 0.
func ErrorAt(path string, line int, format string, args ...any) error {
	where := Name(path)
	if line > 0 {
		where += ":" + strconv.Itoa(line)
	}
	err := fmt.Errorf("%s: %w", where, option.Errorf(format, args...))
	return &Error{Path: path, Line: line, Err: err}
}

// Quote makes the user's text safe and short enough for a message.
func Quote[T string | []byte](text T) string {
	end := 40
	if len(text) <= end {
		return strconv.Quote(string(text))
	}
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return strconv.Quote(string(text[:end])) + "..."
}

// Plural spells a count with its noun.
func Plural[T int | int64](n T, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// An Incidence counts the things that one note reports, and remembers the first.
type Incidence struct {
	Count int
	First string
}

// Add counts one more.
func (s *Incidence) Add(name string) {
	s.Count++
	if s.Count == 1 {
		s.First = name
	}
}
