package dataset

import (
	"context"
	"errors"
	"hash/crc32"
	"math"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/extsort"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/internal/table"
)

// sheetTargets are the columns of a sheet. They wait in a sorter, as those of any file do.
type sheetTargets struct {
	targetFile
	columns []*sheetColumn
	listed  []bool
}

// errNoSheet is the error for a file of targets that only the reader of matrices can read.
var errNoSheet = errors.New("the file is not a table with names")

// readSheetTargets reads a table with a column for each target, or a list of labels. With
// strict, a fault of any target is the file's.
func readSheetTargets(ctx context.Context, store *colstore.Store, path string, need Need, strict bool, in Input, res Resources) (*Targets, error) {
	s, err := openSheet(ctx, path, RowsOf(store), in, res, labelItems)
	if err != nil {
		return nil, err
	}
	defer s.close()
	l, isSheet := need.Form, true
	if s.records.HasNames() || in.Names != nil && !s.records.IsArray() {
		err = s.examine(true)
	} else {
		isSheet, err = s.isKeyed()
	}
	switch {
	case err != nil:
		return nil, err
	case !isSheet && l.Classifies() && (strict || !s.records.IsArray()):
		t, err := s.listLabels()
		if wrong, ok := errors.AsType[table.CountError](err); ok && wrong.Found == int64(store.Info().Features) {
			err = withFeatureAdvice(err, store)
		}
		return t, err
	case !isSheet:
		return nil, errNoSheet
	}
	if err := s.checkValues(); err != nil {
		return nil, err
	}
	f := &sheetTargets{targetFile: targetFile{store: store, loss: l, raw: need.Raw}, columns: s.columns, listed: s.listed}
	sortMemory := min(budget.Live(res.Memory)/targetSortShare, mostTargetSorting)
	f.sorter = extsort.New(ctx, res.TempDir, sortMemory)
	s.refusesGaps = strict && !need.Gaps
	err = f.sort(s, in)
	if err == nil && !need.Gaps {
		err = s.checkComplete(option.Text(", or pass Options.Missing=drop to leave its row out"))
	}
	for k := 0; strict && err == nil && k < len(f.columns); k++ {
		err = f.columns[k].fault
	}
	if err != nil {
		_ = f.close() // a scratch file that is no longer wanted
		return nil, err
	}
	t := &Targets{Count: len(f.columns), At: f.at, Name: func(i int) string { return f.columns[i].name }, Notes: s.notes, Digest: f.digest, Close: f.close}
	kept := int64(len(f.listed)+perSheetColumn*len(f.columns)) + budget.Live(res.Memory)/levelShare - s.spare
	t.Memory = sortedTargetBytes(sortMemory, f.entries, len(f.listed)) + kept
	t.Growth = sortedTargetBytes(mostTargetSorting, f.entries, len(f.listed)) + kept - t.Memory
	return t, nil
}

// perSheetColumn is a sheetColumn with a name of usual length.
const perSheetColumn = 160

// checkValues refuses a sheet that has no values, or whose rows are plainly not the axis's.
func (s *sheet) checkValues() error {
	if len(s.columns) == 0 {
		return s.records.Errorf(0, "found only names, expected columns of values beside them")
	}
	if s.key == none && s.axis.People && s.hasStrangers {
		return s.unmatched()
	}
	return nil
}

func (f *sheetTargets) sort(s *sheet, in Input) error {
	var wanted []*sheetColumn
	var numbers []uint32
	for i, c := range f.columns {
		if in.wants(i, c.name) {
			c.categorical = f.loss.Classifies() && c.words > 0
			wanted, numbers = append(wanted, c), append(numbers, uint32(i))
		}
	}
	err := s.read(wanted, func(k, place int, value float64) {
		f.digest += mix(mix(uint64(numbers[k])<<32|uint64(place)) ^ math.Float64bits(value))
		f.entries++
		f.sorter.Add(numbers[k], uint32(place), value)
	})
	for _, c := range wanted {
		c.placeOf = nil
		for _, level := range c.levels {
			f.digest = mix(f.digest ^ uint64(crc32.ChecksumIEEE([]byte(level))))
		}
		if c.fault != nil && c.words > c.numbers && !c.categorical {
			c.fault = &input.Error{Path: s.path, Err: option.Errorf("%w; for classes use %s, and pick targets with Targets.Pick", c.fault, loss.ForLabels())}
		}
	}
	if err != nil {
		return err
	}
	return f.sorter.Err()
}

// wants reports whether a target may be asked for.
func (in *Input) wants(number int, name string) bool {
	if in.Wanted == nil {
		return in.Names == nil || slices.Contains(in.Names, name)
	}
	return in.Wanted(number) || slices.Contains(in.Names, name)
}

func (f *sheetTargets) at(i int) (Target, error) {
	index, values, err := f.vector(i)
	if err != nil {
		return Target{}, err
	}
	c := f.columns[i]
	t := Target{Name: c.name, Values: make([]float64, len(f.listed)), Err: c.fault}
	for k, row := range index {
		t.Values[row] = values[k]
	}
	for row, listed := range f.listed {
		if !listed {
			t.Values[row] = math.NaN()
		}
	}
	if c.categorical {
		t.Labels, t.Values = c.labels(t.Values), nil
		return t, nil
	}
	if f.store.Info().Genotypes && hasCaseCodes(t.Values, f.loss, [3]float64{0, 1, 2}, math.IsNaN) {
		replace(t.Values, 0, math.NaN())
	}
	t.Norm = f.prepare(t.Values)
	return t, nil
}

// hasCaseCodes reports whether values are the labels of two classes as PLINK has them, with
// a 2 among them: 1 is a control, 2 a case, and 0 is missing.
func hasCaseCodes[T comparable](values []T, l loss.Form, codes [3]T, missing func(T) bool) bool {
	other := func(v T) bool { return !slices.Contains(codes[:], v) && !missing(v) }
	return l.TwoClasses() && slices.Contains(values, codes[2]) && !slices.ContainsFunc(values, other)
}

func replace[T comparable](values []T, from, to T) {
	for i, v := range values {
		if v == from {
			values[i] = to
		}
	}
}
