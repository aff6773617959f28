// Package reading is what ingest, targets and predict share: the memory that reading is
// allowed, the options of a file, and a matrix sorted into vectors and lined up by name.
//
// A reader asks its [Allowance] for all that it holds. To learn what some work needs, the same
// code is run under [Allowance.DryRun]: there each request is recorded and not refused, and the
// reader counts what it would otherwise keep.
package reading

import (
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
)

// An Allowance is what some reading may use.
type Allowance struct {
	// Memory is the budget of the whole process.
	Memory   int64
	Workers  int
	TempDir  string
	Progress func(stage string, done, total int64)

	// Of the budget's live memory, others hold some. This is one of so many parts of the rest,
	// or the least if that is more. Without parts it is all of the rest.
	held, parts, least int64
	dry                *dryRun
}

// A dryRun has the most live memory that was asked for, and what the files so far have left in use.
type dryRun struct{ peak, kept int64 }

const (
	// Least is the live memory below which no file is read.
	Least = 6 << 20
	// LeastReader is the part of that which decodes the file.
	LeastReader = 4 << 20
)

// Live returns how much may be held at once.
func (a Allowance) Live() int64 {
	return max((budget.Live(a.Memory)-a.held)/max(a.parts, 1), a.least)
}

// Less returns what is left beside some bytes.
func (a Allowance) Less(bytes int64) Allowance {
	a.held = a.whole(bytes)
	return a
}

// Part returns one of so many parts, but never too little to read a short list.
func (a Allowance) Part(parts int64) Allowance {
	a.parts, a.least = max(a.parts, 1)*parts, budget.Live(budget.For(Least))
	return a
}

// whole returns the budget's live memory in which the allowance has so much.
func (a Allowance) whole(live int64) int64 { return a.held + max(a.parts, 1)*live }

// Share returns one of so many parts, as a limit on what to keep. A dry run keeps nothing.
func (a Allowance) Share(parts int64) int64 {
	if a.Dry() {
		return 0
	}
	return a.Live() / parts
}

// Require refuses work that needs more live memory than there is.
func (a Allowance) Require(live int64, what string) error {
	if a.Expect(live); a.Dry() || live <= a.least {
		return nil
	}
	return budget.Require(a.Memory, a.whole(live), what)
}

// Expect tells a dry run of live memory that the work may need.
func (a Allowance) Expect(live int64) {
	if a.Dry() {
		a.dry.peak = max(a.dry.peak, a.whole(a.dry.kept+live))
	}
}

// ExpectInAll is Expect for memory that includes what the files have left in use.
func (a Allowance) ExpectInAll(live int64) { a.Expect(live - a.dry.kept) }

// Keep tells a dry run of memory that stays in use while later files are read.
func (a Allowance) Keep(bytes int64) {
	if a.Dry() {
		a.dry.kept += bytes
	}
}

// Dry reports whether this is a dry run.
func (a Allowance) Dry() bool { return a.dry != nil }

// DryRun returns a budget in which the work is not refused. It takes a few MiB, whatever the
// size of the files, and so errs on the high side where an exact count would take more.
func (a Allowance) DryRun(work func(Allowance) error) (int64, error) {
	a.dry = &dryRun{}
	if err := work(a); err != nil {
		return 0, err
	}
	return budget.For(a.dry.peak), nil
}

// RequireNames refuses a file whose names have outgrown their share, of one in so many parts.
func (a Allowance) RequireNames(list *names.List, parts int64, path string) error {
	if list.Size > names.MostBytes {
		return input.Errorf(path, "the names in %s take more than %s; remove them to go by position", input.Name(path), budget.Format(names.MostBytes))
	}
	return a.Require(parts*list.Size, "the names in "+input.Name(path))
}

// The index of an axis gets one of indexParts.
const indexParts = 3

// BesideIndex returns the live memory in which an index's share leaves these bytes.
func BesideIndex(bytes int64) int64 { return bytes * indexParts / (indexParts - 1) }

// Index returns that of an axis. It is nil if the axis has no names, and in a dry run.
func (a Allowance) Index(axis names.Axis) (*names.Index, error) {
	if axis.Names == nil {
		return nil, nil
	}
	limit := a.Share(indexParts)
	if a.Dry() {
		limit = -1 // not even an empty index
	}
	index, need, err := names.Load(axis, limit)
	switch {
	case err != nil || index != nil:
		return index, err
	case need > names.MostBytes:
		return nil, fmt.Errorf("the names of the rows take more than %s, too much to match a file with", budget.Format(names.MostBytes))
	}
	return nil, a.RequireIndex(need)
}

// RequireIndex is Require for an index of names that take these bytes.
func (a Allowance) RequireIndex(bytes int64) error {
	return a.Require(indexParts*(bytes+1), "the names of the rows")
}

// Repeats bounds how often the commonest of many keys occurs, for a dry run. Keys share
// counters, which can only raise the bound.
type Repeats []uint32

// NewRepeats returns counters that take 512 KiB, and add a thousand to the bound for 130 M keys.
func NewRepeats() Repeats { return make(Repeats, 1<<17) }

// Add counts a key.
func (r Repeats) Add(key uint32) {
	if counter := &r[key%uint32(len(r))]; *counter < input.MaxDimension {
		*counter++
	}
}

// Most returns the bound.
func (r Repeats) Most() int { return int(slices.Max(r)) }
