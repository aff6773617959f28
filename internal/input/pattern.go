package input

import (
	"regexp"
	"sync"
)

// Pattern compiles an expression when it is first used. Compiling them all at
// the start would be a good part of a short solve.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
