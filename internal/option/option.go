// Package option words the library's errors and notes that name an option.
//
// A message names a field as a program would, such as Options.Ratio, and a field
// with a value as Input.Header=yes. A command has the names replaced by its flags.
// That happens to the format, before the arguments go in, so a file name or a cell
// is never rewritten.
package option

import (
	"fmt"
	"strings"
	"sync/atomic"
)

var renamer atomic.Pointer[strings.Replacer]

// Rename has every later message of this process use other names. Only a command
// may call it.
func Rename(names *strings.Replacer) { renamer.Store(names) }

// Text words a text that holds none of the user's data.
func Text(text string) string {
	if names := renamer.Load(); names != nil {
		return names.Replace(text)
	}
	return text
}

// Sprintf is fmt.Sprintf for a format that names options.
func Sprintf(format string, args ...any) string {
	if false {
		_ = fmt.Sprintf(format, args...) // has go vet check the callers
	}
	return fmt.Sprintf(Text(format), args...)
}

// Errorf is fmt.Errorf for a format that names options.
func Errorf(format string, args ...any) error {
	if false {
		_ = fmt.Errorf(format, args...) // has go vet check the callers
	}
	return fmt.Errorf(Text(format), args...)
}

// Either words a choice among a field's values: "F=a or F=b".
func Either(field string, values []string) string {
	settings := make([]string, len(values))
	for i, value := range values {
		settings[i] = Text(field+"=") + value
	}
	return List(settings)
}

// List words a choice: "a, b or c".
func List(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// An Error refuses the value of a field.
type Error struct{ Field, Message string }

func (e *Error) Error() string { return e.Message }

// Refuse returns an Error. The field keeps its name whatever Rename was given.
func Refuse(field, format string, args ...any) error {
	return &Error{Field: field, Message: Sprintf(format, args...)}
}
