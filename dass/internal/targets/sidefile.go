package targets

import (
	"context"
	"errors"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/table"
)

// A sideFile is open, and has an item or a row for each place on an axis.
type sideFile struct {
	*table.Records
	reading.Allowance
	path string
	axis names.Axis
	// table is nil for a plain list.
	table *table.Aligned
}

// An itemKind says what a side file's items may be, beside ordinary ones.
type itemKind int

const (
	plainItems  itemKind = iota
	labelItems           // missing
	factorItems          // infinite
)

const (
	// The reader gets one of readerParts of the live memory, and all levels one of levelParts.
	readerParts, levelParts = 8, 8
	// perNumber is a number in a list that grows.
	perNumber = 16
)

// besideTable returns the live memory in which reading an aligned table leaves these bytes.
func besideTable(bytes int64) int64 {
	// Its index, its reader and its levels take 14 parts in 24.
	const parts, left = 24, 10
	return max(bytes*parts/left, (bytes+reading.LeastReader)*2)
}

// use opens the file, and has it read.
func (f sideFile) use(ctx context.Context, in reading.Input, kind itemKind, read func(*sideFile) error) error {
	return f.Read(f.path, in, 1./readerParts, func(opt input.Options) (err error) {
		opt.KeepMissing, opt.Infinite = kind == labelItems, kind == factorItems
		open := f
		if open.Records, err = table.OpenRecords(ctx, f.path, opt); err != nil {
			return err
		}
		defer open.Close()
		return read(&open)
	})
}

// notes returns what was guessed in reading the file.
func (f *sideFile) notes() []string {
	if f.table != nil {
		return f.table.Notes
	}
	return f.NamedNotes()
}

// align takes the file for a table. With needsValues, a row needs more than a name. A dry
// run has no index, so there the names count as values too.
func (f *sideFile) align(needsValues bool) error {
	if f.IsArray() {
		return f.Errorf(0, "found a NumPy file, expected a table; save it as .csv")
	}
	index, err := f.Index(f.axis)
	if err != nil {
		return err
	}
	f.table, err = table.Align(f.Records, f.axis, index, needsValues)
	f.table.Allow = f.allowLevels
	return err
}

func (f *sideFile) allowLevels(bytes int64) error {
	if bytes <= f.Share(levelParts) {
		return nil
	}
	// More are sure to come, and only a dry run finds out how many.
	return f.Require(2*f.Live(), "the categories in "+input.Name(f.path))
}

// alignIfKeyed takes a list for a table if it has names beside its items, or in a dry run may have.
func (f *sideFile) alignIfKeyed() error {
	if !f.MayHaveKey(f.axis) {
		return nil
	}
	err := f.align(true)
	if f.table == nil || errors.Is(err, input.ErrMemory) && f.Dry() {
		return err
	}
	if f.Dry() && err == nil || !f.Dry() && f.table.IsKeyed(err) {
		return err
	}
	f.table = nil
	return nil
}

// countLevels stands in for reading the table in a dry run. It returns the most levels of
// any variable, and how many variables have too many to count.
func (f *sideFile) countLevels(visit func(variable int, cell input.Cell)) (most, varied int, err error) {
	err = f.table.CountLevels(visit)
	var bytes int64
	for _, v := range f.table.Variables {
		most = max(most, v.Levels.Count)
		if v.Levels.Count == 0 {
			varied++
		}
		if v.Words > 0 {
			bytes += v.Levels.Bytes
		}
	}
	f.table.LevelBytes = bytes // numbers are not read as levels
	f.Expect(levelParts * bytes)
	return most, varied, err
}

func ignoreCell(int, input.Cell) {}

// requireList refuses a plain list whose items take too much. Its reader takes a share of a
// larger budget too.
func (f *sideFile) requireList(bytes int64, what string) error {
	f.Expect(bytes * readerParts / (readerParts - 1))
	return f.Require(reading.Least+bytes, what)
}
