package reading

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/plink"
)

// Input says how to read a file. It converts from dass.Input.
type Input struct {
	Format, IndexBase, Encoding, Delimiter, Decimal, Header, RowLabels, Comments string

	Ignore []string
	Wanted func(target int) bool
	Names  []string
	Stdin  io.Reader
}

// Check refuses a field that has none of its allowed values.
func (in *Input) Check() error {
	_, err := in.options(Allowance{})
	return err
}

// options returns all but the reader's memory.
func (in *Input) options(a Allowance) (input.Options, error) {
	stdin := in.Stdin
	if stdin == nil {
		stdin = os.Stdin
	}
	return input.Options{
		Format: input.Format(in.Format), Ignore: in.Ignore, IndexBase: in.IndexBase,
		Dialect: input.Dialect{
			Encoding: in.Encoding, Delimiter: in.Delimiter, Decimal: in.Decimal,
			Header: in.Header, RowLabels: in.RowLabels, Comments: in.Comments,
		},
		Stdin: stdin, Budget: a.Memory, Workers: a.Workers, TempDir: a.TempDir,
		Progress: func(done, total int64) { a.Progress("reading", done, total) },
	}.Resolved()
}

// Follow makes a later file line up with the one that a store was made from.
func Follow(opt *input.Options, source colstore.Source, sameColumns bool) {
	opt.Prefer = input.Format(source.Format)
	if opt.IndexBase == "" && opt.Prefer == input.LIBSVM {
		opt.IndexBase = strconv.Itoa(source.IndexBase)
	}
	if opt.Ignore != nil || opt.Response != "" {
		return
	}
	// A number meant a column of that file, and stays right only among the same columns.
	opt.ResponseOptional, opt.Ignore = true, slices.Clone(source.Ignore)
	if !sameColumns {
		opt.Ignore = WithoutNumbers(source.Ignore)
	}
	if source.Response != "" && input.Format(source.Format).IsTable() {
		opt.Ignore = append(opt.Ignore, source.Response)
	}
}

// WithoutNumbers returns the columns of a list that are picked by name.
func WithoutNumbers(columns []string) []string {
	return slices.DeleteFunc(slices.Clone(columns), func(name string) bool {
		_, err := strconv.Atoi(name)
		return err == nil
	})
}

// Missing says what to do about a missing value. Its values are those of dass.Missing.
type Missing string

// The choices.
const (
	MissingError Missing = "error"
	MissingDrop  Missing = "drop"
	MissingMean  Missing = "mean"
)

// AllowsGaps reports whether a missing value is no error.
func (m Missing) AllowsGaps() bool { return m == MissingDrop || m == MissingMean }

// IsFileset reports whether a path names PLINK's files. A format that is given overrules it.
func (in *Input) IsFileset(path string) bool { return in.Format == "" && plink.FormatOf(path) != "" }

// CheckFilesetName refuses the name of a fileset's companion.
func (in *Input) CheckFilesetName(path string) error {
	if in.Format != "" {
		return nil
	}
	return plink.CheckName(path)
}

// OpenFileset opens one, whose companions are read in the least memory. It must be closed.
func (a Allowance) OpenFileset(ctx context.Context, path string, in Input) (*plink.Fileset, error) {
	opt, err := in.options(a)
	if err != nil {
		return nil, err
	}
	opt.Memory = LeastReader
	return plink.Open(ctx, path, opt)
}

// NamePeople returns the axis of a fileset's people, named by ID unless some share one.
func (a Allowance) NamePeople(fileset *plink.Fileset) (axis names.Axis, notes []string, err error) {
	for _, paired := range []bool{false, true} {
		axis = fileset.PeopleAxis(paired)
		people, err := a.Index(axis)
		if err != nil || !a.Dry() && !people.Repeats() {
			return axis, notes, err
		}
		notes = []string{"some people share an IID, so all are named by FID and IID together"}
	}
	return axis, append(notes, "some share both; a file that lists such a name twice is matched with them in order"), nil
}

var errPipe = errors.New("a pipe can be read only once, so it cannot be measured")

// mostDryReader is a reader's memory for the 8 MiB window of zstd's highest ordinary
// levels. A dry run takes more only if the budget has it.
const mostDryReader = 16 << 20

// Read calls read with the options for a file whose reader gets a share, from 0 to 1, of the
// allowance. A dry run starts with the least, and calls read again if the file needs more.
func (a Allowance) Read(path string, in Input, share float64, read func(input.Options) error) error {
	opt, err := in.options(a)
	if err != nil {
		return err
	}
	if !a.Dry() {
		opt.Memory = max(int64(float64(a.Live())*share), LeastReader)
		if err := budget.Require(a.Memory, Least, "reading a file"); err != nil {
			return err
		}
		return read(opt)
	}
	if _, err := os.Stat(path); path == "-" || err == nil && !input.IsRepeatable(path) {
		return errPipe
	}
	a.Expect(Least)
	opt.Progress = func(done, total int64) { a.Progress("finding a budget that would do", done, total) }
	for opt.Memory = LeastReader; ; opt.Memory *= 2 {
		err := read(opt)
		if !errors.Is(err, input.ErrMemory) || 2*opt.Memory > max(mostDryReader, budget.Live(a.Memory)) {
			return err
		}
		a.Expect(int64(float64(2*opt.Memory)/share) + 1)
	}
}
