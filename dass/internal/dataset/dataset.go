// Package dataset turns files into stores, targets and side files, and applies a
// model to a file. It lines names up, repeats a store's preprocessing, and measures
// files to find a budget for them. Package dass is its front door, checks that
// arguments are not nil, and documents the options.
package dataset

import (
	"cmp"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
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

// Resources are those of dass.Resources that reading uses, with their defaults
// filled in.
type Resources struct {
	Memory   int64
	Workers  int
	TempDir  string
	Progress func(stage string, done, total int64)
}

const (
	// LeastReading is the live memory below which no file is read.
	LeastReading = 6 << 20
	// leastReader is the reader's part of that.
	leastReader = 4 << 20
	// perSorted is an entry that the sorter holds in memory: an index and a value.
	perSorted = 12
	// The reader of targets, or of rows to predict for, gets one part in readerShare.
	readerShare = 3
)

// options returns how to read with this much memory, if the budget allows reading.
func (in *Input) options(res *Resources, memory int64) (input.Options, error) {
	opt, err := in.translate(res, memory)
	return opt, cmp.Or(err, budget.Require(res.Memory, LeastReading, "reading a file"))
}

func (in *Input) translate(res *Resources, memory int64) (input.Options, error) {
	format, err := input.ParseFormat(in.Format)
	opt := input.Options{
		Format: format, Ignore: in.Ignore, IndexBase: in.IndexBase, Memory: memory, Budget: res.Memory, Workers: res.Workers, TempDir: res.TempDir, Stdin: in.Stdin,
		Dialect:  input.Dialect{Encoding: in.Encoding, Delimiter: in.Delimiter, Decimal: in.Decimal, Header: in.Header, RowLabels: in.RowLabels, Comments: in.Comments},
		Progress: func(done, total int64) { res.Progress("reading", done, total) },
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

// follow makes a later file line up with the one that a store was made from.
func follow(opt *input.Options, source colstore.Source, sameColumns bool) {
	opt.Prefer = input.Format(source.Format)
	if opt.IndexBase == "" && opt.Prefer == input.LIBSVM {
		opt.IndexBase = strconv.Itoa(source.IndexBase)
	}
	if opt.Ignore != nil || opt.Response != "" {
		return
	}
	// A number meant a column of that file, and stays right only among the same columns.
	opt.ResponseOptional, opt.Ignore = true, slices.DeleteFunc(slices.Clone(source.Ignore), func(name string) bool {
		_, err := strconv.Atoi(name)
		return err == nil && !sameColumns
	})
	if source.Response != "" && input.Format(source.Format).IsTable() {
		opt.Ignore = append(opt.Ignore, source.Response)
	}
}

// fileErrorf returns a fault of the file at path, which the message must name.
func fileErrorf(path, format string, args ...any) error {
	return &input.Error{Path: path, Err: option.Errorf(format, args...)}
}
