package targets

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
)

// A matrixFile is one whose vectors are targets.
type matrixFile struct {
	sorted
	allowance reading.Allowance
	// names are those of the targets, and elements those of their values.
	names, elements names.List
	faults          map[int]error
	classes         classSet // in a dry run
}

const (
	// The reader gets this share of the live memory.
	matrixReaderShare = 1. / 3
	// The names of a target's elements get one of elementParts, and those of the targets one of nameParts.
	elementParts, nameParts = 4, 16
	// Targets' names only adorn the results, so no more than this is kept for them.
	mostNames = 16 << 20
	// maxFaults is how many bad targets a file may have before it counts as bad itself.
	maxFaults = 1000
)

// A turnedError is that for a file of targets which is the other way round.
type turnedError struct{ error }

func (e turnedError) Unwrap() error { return e.error }

func (r *Request) readMatrix(ctx context.Context) (t *Targets, err error) {
	source := r.Dictionary.Info().Source
	if !source.FeaturesAreRows { // the columns are now targets
		source.Response, source.Ignore = "", nil
	}
	err = r.Allowance.Read(r.Path, r.Input, matrixReaderShare, func(opt input.Options) (err error) {
		reading.Follow(&opt, source, true)
		opt.KeepMissing, opt.MissingAdvice = r.Gaps, option.Text("; Options.Missing=drop leaves such rows out")
		opt.Recognise = reading.Recognise(reading.RowsOf(r.Dictionary))
		t, err = r.loadMatrix(ctx, opt, source.FeaturesAreRows)
		if !errors.As(err, new(turnedError)) || !input.IsRepeatable(r.Path) || input.IsFolder(r.Path) {
			return err
		}
		if t, err = r.loadMatrix(ctx, opt, !source.FeaturesAreRows); err == nil {
			t.Notes = append(t.Notes, input.Name(r.Path)+" has the store's names along its other side, and was read the other way round")
		}
		return err
	})
	return t, err
}

func (r *Request) loadMatrix(ctx context.Context, opt input.Options, byRows bool) (t *Targets, err error) {
	f := &matrixFile{sorted: newSorted(r.Path, r.Dictionary, r.Need, r.Allowance), allowance: r.Allowance}
	f.ByRows = byRows
	if byRows && r.Input.Names == nil { // a column's number may shift once the file has been read
		f.Wanted = r.Input.Wanted
	}
	if err = f.read(ctx, opt); err == nil && f.IsOneVector(r.Dictionary.Info().Rows) {
		t, err = f.transposed()
	} else if err == nil {
		t, err = f.aligned()
	}
	if err != nil {
		_ = f.Close() // a scratch file that is no longer wanted
		return nil, err
	}
	t.Classes = len(f.classes)
	if f.Entries < int64(t.Count)*int64(r.Dictionary.Info().Rows) {
		t.Classes++ // zeros are not among the entries
	}
	return t, nil
}

func (f *matrixFile) read(ctx context.Context, opt input.Options) error {
	f.names.Limit, f.elements.Limit = f.allowance.Share(nameParts), f.allowance.Share(elementParts)
	f.faults, f.classes = map[int]error{}, classSet{}
	sink := matrix.Sink{Start: f.checkFormat, RowName: f.elements.Add, ColName: f.names.Add}
	if f.ByRows {
		sink.RowName, sink.ColName = sink.ColName, sink.RowName
	}
	if f.Form.OutputPerClass {
		sink.Entries = f.countClasses
	}
	if f.Wanted != nil {
		opt.SkipRow = func(row int) bool { return !f.Wanted(row) }
	}
	opt.NonFinite = f.addFault
	return f.Read(ctx, f.allowance, opt, f.sortMemory, sink)
}

func (f *matrixFile) checkFormat(file matrix.Info) error {
	// Every word would be a target. Far more likely this is a list of classes.
	if file.Format == input.Text && (f.Form.Classifies() || !f.ByRows) {
		return input.Errorf(f.Path, "%s is text, and a target has a number for each row; for classes use %s", input.Name(f.Path), loss.ForLabels())
	}
	return nil
}

func (f *matrixFile) countClasses(entries []matrix.Entry) error {
	for _, e := range entries {
		f.classes.add(e.Value)
	}
	return nil
}

func (f *matrixFile) addFault(row, col int, err error) error {
	target := col
	if f.ByRows {
		target = row
	}
	f.faults[target] = cmp.Or(f.faults[target], err)
	if len(f.faults) > maxFaults {
		return err
	}
	return nil
}

// requireNames refuses names that were dropped, if there are any to match them with.
func (f *matrixFile) requireNames(list *names.List, parts int64) error {
	if !f.dictionary.Info().HasRowNames {
		return nil
	}
	return f.allowance.RequireNames(list, parts, f.Path)
}

func (f *matrixFile) checkCounts() error {
	if !f.weighted() {
		return nil
	}
	return f.CheckCounts(f.dictionary.Info().Weighting)
}

// aligned returns each vector as a target.
func (f *matrixFile) aligned() (*Targets, error) {
	if f.Info.Format != input.Text {
		if err := f.CheckWayRound(reading.RowsOf(f.dictionary), &f.names, &f.elements); err != nil {
			return nil, turnedError{err}
		}
	}
	if err := f.requireNames(&f.elements, elementParts); err != nil {
		return nil, err
	}
	unknown, notes, err := f.Align(f.dictionary, &f.elements)
	if err = cmp.Or(err, f.checkCounts()); err != nil {
		return nil, err
	}
	count, length := f.Shape()
	t := &Targets{Count: count, At: f.at, Name: f.name, Notes: append(f.Info.Notes, notes...), Close: f.Close}
	t.Digest = f.Digest ^ hashOf(f.Remap) ^ uint64(count)
	if unknown > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%d of the %d words in %s are not in the store's vocabulary, and were left out", unknown, length, input.Name(f.Path)))
	}
	t.Memory, t.Growth = f.memory(length)
	if f.Remap != nil || f.allowance.Dry() && f.elements.Size > 0 {
		t.Memory += 4 * int64(length)
	}
	f.elements = names.List{}
	if f.names.Size > mostNames {
		f.names = names.List{}
	}
	if f.names.Dropped() {
		t.Growth += f.names.Size
	} else {
		t.Memory += f.names.Size
	}
	return t, nil
}

// transposed returns the one target that was saved along the other axis.
func (f *matrixFile) transposed() (*Targets, error) {
	rows := reading.RowsOf(f.dictionary)
	memory := 8 * int64(rows.Len)
	if f.allowance.Dry() {
		return &Targets{Count: 1, Memory: memory}, f.requireNames(&f.names, nameParts)
	}
	values, err := f.OneVector()
	if len(f.faults) > 0 {
		err = f.faults[slices.Min(slices.Collect(maps.Keys(f.faults)))]
	}
	places, notes, nameErr := f.MatchNames(rows, &f.names, f.ByRows)
	if err = cmp.Or(err, f.checkCounts(), nameErr, f.requireNames(&f.names, nameParts)); err != nil {
		return nil, err
	}
	digest := f.Digest ^ hashOf(places)
	arrange(values, places)
	t := single(Target{Values: values, Norm: f.prepare(values)})
	t.Digest, t.Notes, t.Memory = digest, append(f.Info.Notes, notes...), memory
	return t, f.Close()
}

// arrange moves each item to its place, if there are places.
func arrange(items []float64, places []uint32) {
	for i := range places {
		for to := places[i]; int(to) != i; to = places[i] {
			items[i], items[to], places[i], places[to] = items[to], items[i], places[to], to
		}
	}
}

func hashOf(places []uint32) uint64 {
	return reading.Mix(uint64(crc32.ChecksumIEEE(kernel.Bytes(places))))
}

func (f *matrixFile) at(i int) (Target, error) {
	values, err := f.values(i)
	if err != nil {
		return Target{}, err
	}
	return Target{Name: f.name(i), Values: values, Norm: f.prepare(values), Err: f.faults[i]}, nil
}

func (f *matrixFile) name(i int) string {
	if i >= f.names.Len() {
		return ""
	}
	return string(f.names.At(i))
}
