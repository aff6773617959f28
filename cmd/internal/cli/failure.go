package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
)

// The exit statuses.
const (
	exitDone = iota
	exitFailed
	exitUsage
	exitUncertified
)

type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// A failure is an error as --json gives it.
type failure struct {
	Code    dass.Code `json:"code"`
	Message string    `json:"message"`
	// MemoryNeeded is the budget that the message names, in bytes.
	MemoryNeeded int64 `json:"memory_needed,omitempty"`
}

var interruption = failure{Code: dass.CodeInterrupted, Message: "interrupted"}

func (a *app) failureOf(ctx context.Context, err error) failure {
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return interruption
	}
	f := failure{Code: dass.CodeOf(err), Message: err.Error()}
	if !a.started || errors.As(err, new(usageError)) {
		f.Code = dass.CodeUsage
	}
	if small, ok := errors.AsType[*budget.TooSmall](err); ok {
		f.MemoryNeeded = small.Need
	}
	return f
}

// fail tells of a failure, and returns the exit status.
func (a *app) fail(cmd *cobra.Command, f failure) int {
	status := exitFailed
	a.say(f.Message)
	if f.Code == dass.CodeUsage {
		status = exitUsage
		fmt.Fprintf(os.Stderr, "See '%s --help'.\n", cmd.CommandPath())
	}
	a.sayJSON(f)
	return status
}

// sayJSON writes a failure's last line, if --json was given. It takes no lock, since a
// command that is abandoned may hold any.
func (a *app) sayJSON(f failure) {
	if !a.wantsJSON.Load() {
		return
	}
	text, _ := json.Marshal(map[string]failure{"error": f}) // strings and a number cannot fail
	fmt.Fprintln(os.Stderr, render.PrintableJSON(text))
}

// lastLineGrace is ample for a write of one line, and ends the wait if nobody reads it.
const lastLineGrace = 100 * time.Millisecond

// abandon ends the process of an interrupted command that has not stopped by itself.
func (a *app) abandon() {
	time.AfterFunc(lastLineGrace, func() { os.Exit(exitFailed) })
	a.sayJSON(interruption)
	os.Exit(exitFailed)
}

// mentionsJSON looks for --json without parsing, which stops at the first bad flag.
func mentionsJSON(args []string) (found bool) {
	for _, arg := range args {
		name, value, hasValue := strings.Cut(arg, "=")
		switch {
		case arg == "--":
			return found
		case name == "--json":
			on, err := strconv.ParseBool(value)
			found = !hasValue || on || err != nil
		}
	}
	return found
}
