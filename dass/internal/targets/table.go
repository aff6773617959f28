package targets

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/internal/table"
)

// tableFile is an aligned table whose variables are targets.
type tableFile struct {
	sorted
	variables []*table.Variable
	listed    []bool
}

// errNoTable is the error for a file of targets that only the reader of matrices can read.
var errNoTable = errors.New("the file is not a table with names")

// A table's variable must have room for every class.
const _ = uint(table.MostCategories - loss.MaxClasses)

// readTable reads a table with a column for each target, or a list of labels. With strict, a
// fault of any target is the file's.
func (r *Request) readTable(ctx context.Context, strict bool) (t *Targets, err error) {
	file := sideFile{Allowance: r.Allowance, path: r.Path, axis: reading.RowsOf(r.Dictionary)}
	err = file.use(ctx, r.Input, labelItems, func(f *sideFile) (err error) {
		if f.HasNames() || r.Input.Names != nil && !f.IsArray() {
			err = f.align(true)
		} else {
			err = f.alignIfKeyed()
		}
		switch {
		case err != nil:
		case f.table != nil && f.Dry():
			t, err = r.countTable(f)
		case f.table != nil:
			t, err = r.loadTable(ctx, f, strict)
		case r.Form.Classifies() && (strict || !f.IsArray()):
			t, err = r.readLabels(f)
		default:
			err = errNoTable
		}
		return err
	})
	return t, err
}

// readLabels reads a plain list with a class for each row, as one target.
func (r *Request) readLabels(f *sideFile) (*Targets, error) {
	if err := f.requireList(perLabel*int64(f.axis.Len), f.path); err != nil {
		return nil, err
	}
	labels := newLabelList(f.Dry())
	err := matrix.Items(f.Records, f.axis.Len, labels.add)
	if wrong, ok := errors.AsType[table.CountError](err); ok && wrong.Found == int64(r.Dictionary.Info().Features) {
		err = reading.WithFeatureAdvice(err, r.Dictionary)
	}
	if err != nil {
		return nil, err
	}
	t := labels.targets("")
	t.Notes = f.notes()
	return t, nil
}

func (r *Request) loadTable(ctx context.Context, f *sideFile, strict bool) (*Targets, error) {
	if err := f.table.CheckVariables(); err != nil {
		return nil, err
	}
	file := &tableFile{sorted: newSorted(r.Path, r.Dictionary, r.Need, r.Allowance), variables: f.table.Variables}
	f.table.RefusesGaps = strict && !r.Gaps
	err := file.sort(ctx, f, r.wants)
	if err == nil && !r.Gaps {
		err = f.table.CheckComplete(option.Text(", or pass Options.Missing=drop to leave its row out"))
	}
	for k := 0; strict && err == nil && k < len(file.variables); k++ {
		err = file.variables[k].Fault
	}
	if err != nil {
		_ = file.Close() // a scratch file that is no longer wanted
		return nil, err
	}
	file.listed = f.table.Listed
	return file.targets(f), nil
}

// countTable stands in for loadTable in a dry run.
func (r *Request) countTable(f *sideFile) (*Targets, error) {
	var text int64
	classes, _, err := f.countLevels(func(_ int, cell input.Cell) { text += int64(len(cell.Text)) })
	file := &tableFile{sorted: newSorted(r.Path, r.Dictionary, r.Need, r.Allowance), variables: f.table.Variables}
	file.Entries = int64(len(file.variables)) * int64(f.axis.Len)
	t := file.targets(f)
	t.Classes = classes
	if r.Form.Classifies() { // it may turn out to be a list of labels
		t.Memory = max(t.Memory, perLabel*int64(f.axis.Len)+text-t.Growth)
	}
	f.Expect(reading.Least + t.Memory + t.Growth)
	return t, err
}

func (s *tableFile) targets(f *sideFile) *Targets {
	const perVariable = 160 // with a name of usual length
	t := &Targets{Count: len(s.variables), At: s.at, Notes: f.notes(), Digest: s.Digest, Close: s.Close}
	t.Name = func(i int) string { return s.variables[i].Name }
	t.Memory, t.Growth = s.memory(f.axis.Len)
	t.Memory += int64(f.axis.Len+perVariable*t.Count) + f.table.LevelBytes
	return t
}

// wants reports whether a target may be asked for.
func (r *Request) wants(number int, name string) bool {
	if r.Input.Wanted == nil && r.Input.Names == nil {
		return true
	}
	return r.Input.Wanted != nil && r.Input.Wanted(number) || slices.Contains(r.Input.Names, name)
}

func (s *tableFile) sort(ctx context.Context, f *sideFile, wants func(number int, name string) bool) error {
	var wanted []*table.Variable
	var numbers []int
	for i, v := range s.variables {
		if !wants(i, v.Name) {
			continue
		}
		if s.Form.Classifies() && v.Words > 0 {
			v.Type = table.Categorical
		}
		wanted, numbers = append(wanted, v), append(numbers, i)
	}
	err := s.Fill(ctx, f.TempDir, s.sortMemory, func(add func(int, int, float64)) error {
		return f.table.Read(wanted, func(k, place int, value float64) { add(numbers[k], place, value) })
	})
	for _, v := range wanted {
		s.Digest = digestOf(s.Digest, v.Levels.Names)
		if v.Fault != nil && v.Words > v.Numbers && v.Type == table.Numeric {
			v.Fault = input.Errorf(s.Path, "%w; for classes use %s, and pick targets with Targets.Pick", v.Fault, loss.ForLabels())
		}
	}
	return err
}

func (s *tableFile) at(i int) (Target, error) {
	values, err := s.values(i)
	if err != nil {
		return Target{}, err
	}
	for row, listed := range s.listed {
		if !listed {
			values[row] = math.NaN()
		}
	}
	v := s.variables[i]
	if v.Type != table.Numeric {
		return Target{Name: v.Name, Labels: v.Labels(values), Err: v.Fault}, nil
	}
	if s.dictionary.Info().Genotypes {
		recodeCases(values, s.Form, [3]float64{0, 1, 2}, math.NaN(), math.IsNaN)
	}
	return Target{Name: v.Name, Values: values, Norm: s.prepare(values), Err: v.Fault}, nil
}
