package reading

import (
	"cmp"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/option"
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
	format, err := input.ParseFormat(in.Format)
	opt := input.Options{
		Format: format, Ignore: in.Ignore, IndexBase: in.IndexBase, Stdin: in.Stdin,
		Dialect: input.Dialect{
			Encoding: in.Encoding, Delimiter: in.Delimiter, Decimal: in.Decimal,
			Header: in.Header, RowLabels: in.RowLabels, Comments: in.Comments,
		},
		Budget: a.Memory, Workers: a.Workers, TempDir: a.TempDir,
		Progress: func(done, total int64) { a.Progress("reading", done, total) },
	}
	if opt.Stdin == nil {
		opt.Stdin = os.Stdin
	}
	if err = cmp.Or(err, opt.Check()); err != nil {
		return opt, err
	}
	if in.IndexBase != "" && in.IndexBase != "0" && in.IndexBase != "1" {
		return opt, option.Refuse("Input.IndexBase", "Input.IndexBase must be 0 or 1")
	}
	return opt, nil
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
