package dass

import (
	"cmp"
	"context"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/option"
)

// ReadTargets reads a file of targets, laid out like the store's input, for a
// job with these options. They get the store's weighting and normalisation,
// unless they are class labels. They wait in a scratch file until closed.
func ReadTargets(ctx context.Context, store *colstore.Store, path string, in Input, opt Options) (*Targets, error) {
	if err := cmp.Or(checkStore(store), opt.Resources.resolve()); err != nil {
		return nil, err
	}
	reading, err := in.options(&opt.Resources, max(budget.Live(opt.Memory)/readerShare, leastReader))
	if err != nil {
		return nil, err
	}
	source := store.Info().Source
	followAsTargets(&reading, source)
	f := &targetFile{sheaf: sheaf{path: path, byRows: source.FeaturesAreRows}, store: store}
	if f.byRows { // a column's number may shift once the file has been read
		f.wanted = in.Wanted
	}
	f.labels = opt.loss().Classifies()
	var t *Targets
	if !f.labels || path != "-" {
		if t, err = f.load(ctx, reading, opt.Memory); err == nil {
			return t, nil
		}
		_ = f.close() // a scratch file that is no longer wanted
	}
	if !f.labels || ctx.Err() != nil {
		return nil, err
	}
	// Labels that are not numbers are a list and not a matrix.
	return (&ListReader{Input: in, Resources: opt.Resources}).labels(ctx, path, RowsOf(store))
}

func followAsTargets(opt *matrix.Options, source colstore.Source) {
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
)

// sortedTargetBytes returns the memory for reading back sorted vectors of a length,
// apart from names.
func sortedTargetBytes(sortMemory, entries int64, length int) int64 {
	return min(sortMemory/2, 12*entries) + 256<<10 + 16*min(entries, int64(length))
}

type targetFile struct {
	sheaf
	store  *colstore.Store
	labels bool
	names  nameList
	faults map[int]error
}

// maxFaults is how many bad targets a file may have before it counts as bad itself.
const maxFaults = 1000

func (f *targetFile) load(ctx context.Context, opt matrix.Options, memory int64) (*Targets, error) {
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
	sortMemory := min(live/4, mostTargetSorting)
	if err := f.read(ctx, opt, sortMemory, sink); err != nil {
		return nil, err
	}
	count, length := f.shape()
	if f.isOneVector(info.Rows) {
		return f.transposed(memory)
	}
	if err := elements.fits(memory, f.path); err != nil && info.HasRowNames {
		return nil, err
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
	t := numbered(count, f.at)
	t.Digest = f.digest ^ hashOf(f.remap) ^ uint64(count)
	t.Notes, t.close = append(f.info.Notes, notes...), f.close
	remap := 4 * int64(len(f.remap))
	t.memory = sortedTargetBytes(sortMemory, f.entries, length) + remap
	t.growth = sortedTargetBytes(mostTargetSorting, f.entries, length) + remap - t.memory
	if f.names.dropped() {
		t.growth += f.names.size
	} else {
		t.memory += f.names.size
	}
	if unknown > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%d of the %d words in %s are not in the store's vocabulary, and were left out", unknown, length, f.path))
	}
	return t, nil
}

func (f *targetFile) checkFormat(file matrix.Info) error {
	// Every word would be a target. Far more likely this is a list of classes.
	if file.Format == matrix.Text && (f.labels || !f.byRows) {
		return option.Errorf("%s is text, and a target has a number for each row; for classes use %s", f.path, loss.Options((*loss.Loss).Classifies))
	}
	return nil
}

// weighted reports whether the targets are documents.
func (f *targetFile) weighted() bool { return f.byRows && !f.labels }

// transposed reads the one target that was saved along the other axis.
func (f *targetFile) transposed(memory int64) (*Targets, error) {
	values, err := f.oneVector()
	if len(f.faults) > 0 {
		err = f.faults[slices.Min(slices.Collect(maps.Keys(f.faults)))]
	}
	if err == nil && f.weighted() {
		err = f.checkCounts(f.store.Info().Weighting)
	}
	places, notes, nameErr := RowsOf(f.store).lineUp(f.path, &f.names)
	if f.store.Info().HasRowNames {
		nameErr = cmp.Or(nameErr, f.names.fits(memory, f.path))
	}
	if err = cmp.Or(err, nameErr); err != nil {
		return nil, err
	}
	digest := f.digest ^ hashOf(places)
	arrange(values, places)
	t := NewTargets(Target{Values: values, norm: f.prepare(values)})
	t.Digest, t.Notes, t.memory = digest, append(f.info.Notes, notes...), 8*int64(len(values))
	return t, f.close()
}

func hashOf(places []uint32) uint64 { return mix(uint64(crc32.ChecksumIEEE(kernel.Bytes(places)))) }

func (f *targetFile) at(i int) (Target, error) {
	index, values, err := f.vector(i)
	if err != nil {
		return Target{}, err
	}
	t := Target{Values: make([]float64, f.store.Info().Rows), err: f.faults[i]}
	for k, row := range index {
		t.Values[row] = values[k]
	}
	if t.norm = f.prepare(t.Values); i < f.names.len() {
		t.Name = string(f.names.at(i))
	}
	return t, nil
}

// prepare repeats the store's preprocessing, in place. It returns the norm that
// it divided by, or 0.
func (f *targetFile) prepare(values []float64) float64 {
	info := f.store.Info()
	if f.weighted() && info.Weighting != colstore.Unweighted {
		for i, v := range values {
			if v != 0 {
				values[i] = info.Weighting.Apply(v)
			}
		}
		kernel.Mul(values, f.store.RowScale())
	}
	if !info.Normalized || f.labels {
		return 0
	}
	norm := kernel.Norm(values)
	if !(norm > 1e-100 && norm < 1e100) {
		norm = floats.Norm(values, 2) // slower, but the squares cannot overflow
	}
	if !(norm > 0) || math.IsInf(norm, 0) {
		return 0
	}
	kernel.Scale(1/norm, values)
	return norm
}
