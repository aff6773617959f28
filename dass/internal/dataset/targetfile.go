package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/option"
)

func readTargetMatrix(ctx context.Context, store *colstore.Store, path string, need Need, in Input, res Resources) (*Targets, error) {
	reading, err := in.options(&res, max(budget.Live(res.Memory)/readerShare, leastReader))
	if err != nil {
		return nil, err
	}
	source := store.Info().Source
	followAsTargets(&reading, source)
	reading.KeepMissing, reading.MissingAdvice = need.Gaps, option.Text("; Options.Missing=drop leaves such rows out")
	reading.Recognise = RowsOf(store).recognise()
	load := func(byRows bool) (*Targets, error) {
		f := &targetFile{vectorFile: vectorFile{path: path, byRows: byRows}, store: store, loss: need.Form, raw: need.Raw}
		if byRows && in.Names == nil { // a column's number may shift once the file has been read
			f.wanted = in.Wanted
		}
		t, err := f.load(ctx, reading, res.Memory)
		if err != nil {
			_ = f.close() // a scratch file that is no longer wanted
		}
		return t, err
	}
	t, err := load(source.FeaturesAreRows)
	if errors.As(err, new(turnedError)) && isRegular(path) {
		if t, err = load(!source.FeaturesAreRows); err == nil {
			t.Notes = append(t.Notes, input.Name(path)+" has the store's names along its other side, and was read the other way round")
		}
	}
	return t, err
}

// A turnedError is that for a file of targets which is the other way round.
type turnedError struct{ error }

func (e turnedError) Unwrap() error { return e.error }

func followAsTargets(opt *input.Options, source colstore.Source) {
	if !source.FeaturesAreRows { // the columns are now targets
		source.Response, source.Ignore = "", nil
	}
	follow(opt, source, true)
}

const (
	// The names of a target's elements get one part in elementShare of the live
	// memory, and those of the targets one in targetNameShare.
	elementShare, targetNameShare = 4, 16
	// Targets' names only adorn the results, so no more than this is kept for them.
	mostTargetNames = 16 << 20
	// More than mostTargetSorting does not sort targets noticeably faster.
	mostTargetSorting = 8 << 20
	// Below that, the sorter gets one part in targetSortShare.
	targetSortShare = 4
	// Reading back takes mergeBuffers, and perElement for each entry of a vector.
	mergeBuffers, perElement = 256 << 10, 16
)

// sortedTargetBytes returns the memory for reading back sorted vectors of a length,
// apart from names.
func sortedTargetBytes(sortMemory, entries int64, length int) int64 {
	return min(sortMemory/2, perSorted*entries) + mergeBuffers + perElement*min(entries, int64(length))
}

// A targetFile is a matrix whose vectors are targets.
type targetFile struct {
	vectorFile
	store  *colstore.Store
	loss   loss.Form
	raw    bool
	names  nameList
	faults map[int]error
}

// maxFaults is how many bad targets a file may have before it counts as bad itself.
const maxFaults = 1000

func (f *targetFile) load(ctx context.Context, opt input.Options, memory int64) (*Targets, error) {
	info, live := f.store.Info(), budget.Live(memory)
	elements := nameList{limit: live / elementShare}
	f.names, f.faults = nameList{limit: live / targetNameShare}, map[int]error{}
	sink := matrix.Sink{RowName: elements.add, ColName: f.names.add}
	if f.byRows {
		sink.RowName, sink.ColName = f.names.add, elements.add
	}
	sink.Start = f.checkFormat
	if f.wanted != nil {
		opt.SkipRow = func(row int) bool { return !f.wanted(row) }
	}
	opt.NonFinite = func(row, col int, err error) error {
		if !f.byRows {
			row = col
		}
		if f.faults[row] == nil {
			f.faults[row] = err
		}
		if len(f.faults) > maxFaults {
			return err
		}
		return nil
	}
	sortMemory := min(live/targetSortShare, mostTargetSorting)
	if err := f.read(ctx, opt, sortMemory, sink); err != nil {
		return nil, err
	}
	count, length := f.shape()
	if f.isOneVector(info.Rows) {
		return f.transposed(memory)
	}
	if f.info.Format != input.Text && RowsOf(f.store).isOtherWayRound(&f.names, &elements) {
		return nil, turnedError{f.otherWayRound()}
	}
	if info.HasRowNames {
		if err := elements.fits(memory, f.path); err != nil {
			return nil, err
		}
	}
	unknown, notes, err := f.align(f.store, &elements)
	if err == nil && f.weighted() {
		err = f.checkCounts(info.Weighting)
	}
	if err != nil {
		return nil, err
	}
	if f.names.size > mostTargetNames {
		f.names = nameList{}
	}
	t := &Targets{Count: count, At: f.at, Name: f.name}
	t.Digest = f.digest ^ hashOf(f.remap) ^ uint64(count)
	t.Notes, t.Close = append(f.info.Notes, notes...), f.close
	remap := 4 * int64(len(f.remap))
	t.Memory = sortedTargetBytes(sortMemory, f.entries, length) + remap
	t.Growth = sortedTargetBytes(mostTargetSorting, f.entries, length) + remap - t.Memory
	if f.names.dropped() {
		t.Growth += f.names.size
	} else {
		t.Memory += f.names.size
	}
	if unknown > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%d of the %d words in %s are not in the store's vocabulary, and were left out", unknown, length, input.Name(f.path)))
	}
	return t, nil
}

func (f *targetFile) checkFormat(file matrix.Info) error {
	// Every word would be a target. Far more likely this is a list of classes.
	if file.Format == input.Text && (f.loss.Classifies() || !f.byRows) {
		return fileErrorf(f.path, "%s is text, and a target has a number for each row; for classes use %s", input.Name(f.path), loss.ForLabels())
	}
	return nil
}

// weighted reports whether the targets are documents, and the loss lets them be
// weighted as the store's were.
func (f *targetFile) weighted() bool {
	return f.store.Info().Source.FeaturesAreRows && f.loss.Weighted && !f.raw
}

// transposed reads the one target that was saved along the other axis.
func (f *targetFile) transposed(memory int64) (*Targets, error) {
	values, err := f.oneVector()
	if len(f.faults) > 0 {
		err = f.faults[slices.Min(slices.Collect(maps.Keys(f.faults)))]
	}
	if err == nil && f.weighted() {
		err = f.checkCounts(f.store.Info().Weighting)
	}
	f.names.meant = f.info.Keyed && f.byRows
	places, notes, nameErr := RowsOf(f.store).matchNames(f.path, &f.names)
	if f.store.Info().HasRowNames {
		nameErr = cmp.Or(nameErr, f.names.fits(memory, f.path))
	}
	if err = cmp.Or(err, nameErr); err != nil {
		return nil, err
	}
	digest := f.digest ^ hashOf(places)
	arrange(values, places)
	t := single(Target{Values: values, Norm: f.prepare(values)})
	t.Digest, t.Notes, t.Memory = digest, append(f.info.Notes, notes...), 8*int64(len(values))
	return t, f.close()
}

func hashOf(places []uint32) uint64 { return mix(uint64(crc32.ChecksumIEEE(kernel.Bytes(places)))) }

func (f *targetFile) at(i int) (Target, error) {
	index, values, err := f.vector(i)
	if err != nil {
		return Target{}, err
	}
	t := Target{Name: f.name(i), Values: make([]float64, f.store.Info().Rows), Err: f.faults[i]}
	for k, row := range index {
		t.Values[row] = values[k]
	}
	t.Norm = f.prepare(t.Values)
	return t, nil
}

func (f *targetFile) name(i int) string {
	if i >= f.names.len() {
		return ""
	}
	return string(f.names.at(i))
}

// prepare repeats the store's preprocessing, in place. It returns the norm that
// it divided by, or 0.
func (f *targetFile) prepare(values []float64) float64 {
	info := f.store.Info()
	if f.weighted() && info.Weighting != colstore.Unweighted {
		for i, v := range values {
			if v != 0 && !math.IsNaN(v) {
				values[i] = info.Weighting.Apply(v)
			}
		}
		kernel.Mul(values, f.store.RowScale())
	}
	if !info.Normalized || !f.loss.Normalised || f.raw {
		return 0
	}
	known := values
	if slices.ContainsFunc(values, math.IsNaN) {
		known = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	}
	norm := kernel.Norm(known)
	if !(norm > loss.LeastValue && norm < loss.MostValue) {
		norm = floats.Norm(known, 2) // slower, but the squares cannot overflow
	}
	if !(norm > 0) || math.IsInf(norm, 0) {
		return 0
	}
	kernel.Scale(1/norm, values)
	return norm
}
