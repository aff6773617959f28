package matrix

import (
	"fmt"
	"strconv"

	"github.com/dass-lasso/dass/internal/option"
)

// ErrMemory is wrapped by errors that a larger Options.Memory may cure.
var ErrMemory error = memoryError{}

type memoryError struct{}

func (memoryError) Error() string { return option.Text("raise Resources.Memory") }

// A FileError is a fault of an input file.
type FileError struct {
	Path string
	Line int   // from 1, or 0 if no one line is at fault
	Err  error // the whole message, which names the file
}

func (e *FileError) Error() string { return e.Err.Error() }
func (e *FileError) Unwrap() error { return e.Err }

// Name returns what a message calls the input at path.
func Name(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// errorf makes an error that names the file, and the line unless that is 0.
func (r *reader) errorf(line int, format string, args ...any) error {
	where := Name(r.path)
	if line > 0 {
		where += ":" + strconv.Itoa(line)
	}
	err := fmt.Errorf("%s: %w", where, option.Errorf(format, args...))
	return &FileError{Path: r.path, Line: line, Err: err}
}
