package dass

import (
	"context"
	"errors"
	"io/fs"
	"syscall"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/option"
)

// ErrOptions is wrapped by errors about options that make no sense together.
// Each of them is an *OptionError.
var ErrOptions = errors.New("invalid options")

// ErrDamaged is wrapped by every error that reports a store's file as corrupt.
// It is colstore.ErrDamaged.
var ErrDamaged = colstore.ErrDamaged

// An OptionError refuses an option, alone or beside another.
type OptionError struct {
	// Field names the option, such as "Options.Ratio" or "Input.Header". For a
	// function's argument it is the argument's name, such as "targets".
	Field string
	Err   error // the whole message
}

func (e *OptionError) Error() string { return e.Err.Error() }

// Unwrap returns ErrOptions and Err.
func (e *OptionError) Unwrap() []error { return []error{ErrOptions, e.Err} }

// An InputError is a fault of a file: the input of Ingest or Predict, a file of
// targets or a side file.
type InputError struct {
	Path string // as it was given; "-" is Input.Stdin
	Line int    // from 1, or 0 if no one line is at fault
	Err  error  // the whole message, which names the file
}

func (e *InputError) Error() string { return e.Err.Error() }

// Unwrap returns Err.
func (e *InputError) Unwrap() error { return e.Err }

// A BudgetError refuses work that does not fit in Resources.Memory.
type BudgetError struct {
	// Have is the budget, and Need a larger one to try, in bytes.
	Have, Need int64
	// Enough reports that Need is known to cover all of the call's work. Otherwise
	// it covers the stage that was refused, and a later one may need more.
	Enough bool
	Err    error // the whole message
}

func (e *BudgetError) Error() string { return e.Err.Error() }

// Unwrap returns Err.
func (e *BudgetError) Unwrap() error { return e.Err }

// A Code names a kind of error. Messages may be reworded in any release, and codes are not.
type Code string

// The codes. A later release may add others.
const (
	CodeUsage       Code = "usage"       // an OptionError
	CodeBudget      Code = "budget"      // a BudgetError
	CodeDamaged     Code = "damaged"     // ErrDamaged
	CodeTarget      Code = "target"      // the only target is bad; among several, its Status is Failed
	CodeConflict    Code = "conflict"    // another process is writing a file, or has replaced it
	CodeSystem      Code = "system"      // the system failed a read or a write, as on a full disk
	CodeInterrupted Code = "interrupted" // the context has ended
	CodeInput       Code = "input"       // an InputError, or any other refusal of what was given
)

// CodeOf returns the code of an error that this package or colstore gave, and "" for nil.
func CodeOf(err error) Code {
	switch {
	case err == nil:
		return ""
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return CodeInterrupted
	case errors.Is(err, ErrOptions):
		return CodeUsage
	case errors.As(publicError(err), new(*BudgetError)):
		return CodeBudget
	case errors.Is(err, ErrDamaged):
		return CodeDamaged
	case errors.Is(err, fsys.ErrLocked), errors.Is(err, colstore.ErrChanged):
		return CodeConflict
	case errors.As(err, new(response.Fault)):
		return CodeTarget
	case errors.As(err, new(syscall.Errno)) && !isWrongPath(err):
		return CodeSystem
	}
	return CodeInput
}

// isWrongPath reports that the system refused a path for what it names, which is the caller's to mend.
func isWrongPath(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.EISDIR) || errors.Is(err, syscall.ENOTDIR)
}

// publicError gives an error of the packages below the type that callers can name.
// Every exported function that may meet one returns its error through here.
func publicError(err error) error {
	if errors.As(err, new(*OptionError)) || errors.As(err, new(*BudgetError)) || errors.As(err, new(*InputError)) {
		return err
	}
	if refusal, ok := errors.AsType[*option.Error](err); ok {
		return &OptionError{Field: refusal.Field, Err: err}
	}
	if small, ok := errors.AsType[*budget.TooSmall](err); ok {
		return &BudgetError{Have: small.Have, Need: small.Need, Enough: small.Enough, Err: err}
	}
	if fault, ok := errors.AsType[*input.Error](err); ok {
		return &InputError{Path: fault.Path, Line: fault.Line, Err: err}
	}
	return err
}

// refuse returns an OptionError.
func refuse(field, format string, args ...any) error {
	return publicError(option.Refuse(field, format, args...))
}

// require is refuse, unless ok.
func require(ok bool, field, format string, args ...any) error {
	if ok {
		return nil
	}
	return refuse(field, format, args...)
}

// These are about what a program hands to the package, where a command cannot go wrong.
var (
	errNoStore    = errors.New("the store is nil or not open, or the dictionary is; get one from Open, FromMatrix, colstore.Open or colstore.FromMatrix")
	errNoTargets  = errors.New("the targets are nil; get them from NewTargets, TargetsFunc, ReadTargets, Response or Explain")
	errNoFunction = errors.New("the function that gives the targets is nil")
	errNoEmit     = errors.New("emit is nil; give a function that takes the results")
)
