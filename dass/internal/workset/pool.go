package workset

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"unsafe"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/solve"
)

// An Entry is a resident block.
type Entry struct {
	solve.Block
	// A block of one feature with one output lives in here. Passes over thousands of
	// blocks then fetch one object for each, and not three.
	numbers [2]float64
	feature [1]solve.Feature

	bytes  int64
	used   int32 // the clock at the last visit
	pinned bool
}

// Pinned reports whether the block is in the working set, or the one being selected.
func (e *Entry) Pinned() bool { return e.pinned }

// maxBatch is how many features are visited together, at most.
const maxBatch = 2048

// Visit calls visit with each block, loading those that are not resident, until
// visit returns false. It does not keep their order.
func (s *Set) Visit(ctx context.Context, blocks iter.Seq[int], visit func(*Entry) bool) error {
	return s.VisitBatches(ctx, blocks, func(batch []*Entry) bool {
		return !slices.ContainsFunc(batch, func(e *Entry) bool { return !visit(e) })
	})
}

// VisitBatches is Visit for several blocks at a time.
func (s *Set) VisitBatches(ctx context.Context, blocks iter.Seq[int], visit func([]*Entry) bool) error {
	s.clock++
	v := traversal{Set: s, visit: visit, more: true}
	for id := range blocks {
		v.add(id)
		if v.features >= maxBatch {
			v.flush(ctx)
		}
		if !v.more {
			break
		}
	}
	v.flush(ctx)
	if 2*v.loaded > s.Layout.Features {
		s.Source.CountSweep()
	}
	return cmp.Or(v.err, s.Err())
}

// A traversal is one call of VisitBatches.
type traversal struct {
	*Set
	visit func([]*Entry) bool
	more  bool
	err   error
	// The blocks that are waiting, and their features.
	present  []*Entry
	missing  []int
	features int
	loaded   int // features so far
}

func (v *traversal) add(id int) {
	v.features += v.Layout.Size(id)
	if !v.resident.Has(id) {
		v.missing = append(v.missing, id)
		return
	}
	e := v.entries[id]
	e.used, v.present = v.clock, append(v.present, e)
}

// flush visits the resident blocks first, since loading may push them out.
func (v *traversal) flush(ctx context.Context) {
	v.more = v.more && (len(v.present) == 0 || v.visit(v.present))
	for missing := v.missing; v.more && v.err == nil && len(missing) > 0; {
		var entries []*Entry
		entries, v.err = v.load(ctx, missing)
		for _, e := range entries {
			v.loaded += len(e.Features)
		}
		v.more, missing = v.err == nil && v.visit(entries), missing[len(entries):]
	}
	clear(v.present)
	v.present, v.missing, v.features, v.err = v.present[:0], v.missing[:0], 0, cmp.Or(v.err, ctx.Err())
	v.more = v.more && v.err == nil
}

// load reads the first of the blocks, as many as the share for reading allows.
func (s *Set) load(ctx context.Context, blocks []int) ([]*Entry, error) {
	room := int64(readingShare * float64(s.limit))
	if err := s.makeRoom(ctx, room); err != nil {
		return nil, err
	}
	budget.AwaitCollector() // what was evicted is garbage
	var features []int
	for _, id := range blocks {
		features = s.Layout.AppendMembers(features, id)
		if int64(len(features))*s.overhead >= room/2 {
			break
		}
	}
	columns, err := s.Source.Gather(ctx, features, room/2)
	if first := s.Layout.Size(blocks[0]); err == nil && len(columns) < first {
		columns, err = s.gatherGroup(ctx, features[:first], len(columns))
	}
	if err != nil {
		return nil, err
	}
	var entries []*Entry
	before := s.bytes
	for _, id := range blocks {
		size := s.Layout.Size(id)
		if size > len(columns) || s.bytes-before > room { // preparing may widen a column
			break
		}
		entries = append(entries, s.add(id, features[:size], columns))
		features, columns = features[size:], columns[size:]
	}
	return entries, nil
}

// gatherGroup reads a group that is too large for the share for reading, which held
// so many of its features.
func (s *Set) gatherGroup(ctx context.Context, features []int, held int) ([]colstore.Column, error) {
	s.evict(0)
	estimate := int64(readingShare*float64(s.limit)) * int64(len(features)) / int64(held)
	if err := s.makeRoom(ctx, estimate); err != nil {
		return nil, err
	}
	return s.gatherAll(ctx, features, s.limit-s.bytes)
}

// gatherAll reads features that must be in memory together, within these bytes.
func (s *Set) gatherAll(ctx context.Context, features []int, room int64) ([]colstore.Column, error) {
	if len(features) == 0 {
		return nil, nil
	}
	columns, err := s.Source.Gather(ctx, features, room)
	if err == nil && len(columns) < len(features) {
		err = s.TooLarge(2 * s.limit * int64(len(features)) / int64(len(columns)))
	}
	return columns, err
}

// add makes a block of its features' columns.
func (s *Set) add(id int, features []int, columns []colstore.Column) *Entry {
	e := &Entry{Block: solve.Block{ID: id, Weight: s.Layout.Weight(id)}, used: s.clock}
	e.Features = e.feature[:]
	if len(features) != 1 {
		e.Features = make([]solve.Feature, len(features))
	}
	for k, j := range features {
		column, factor := columns[k], s.Layout.Factor(j)
		if factor == 0 || slices.Contains(s.exclude, j) {
			column = colstore.Column{}
		}
		e.Features[k] = s.preparer.Feature(j, column, factor)
	}
	if f := &e.feature[0]; len(f.Coef) == 1 {
		f.Coef, f.Corr = e.numbers[:1:1], e.numbers[1:]
	}
	compute := func() float64 { return s.preparer.SpectralNorm(e.Features) }
	// Only the norm of a group as it is in the dictionary is of use to others.
	altered := s.Anchored() || slices.ContainsFunc(s.exclude, func(j int) bool { return s.Layout.BlockOf(j) == id })
	if s.Layout.Grouped() && !altered {
		e.Norm = s.norms.GroupNorm(id, compute)
	} else {
		e.Norm = compute()
	}
	s.entries[id] = e
	s.resident.Add(id)
	s.weigh(e)
	return e
}

// weigh brings the account of an entry's memory up to date.
func (s *Set) weigh(e *Entry) {
	s.bytes -= e.bytes
	e.bytes = 0
	for j := range e.Features {
		e.bytes += s.overhead + s.columnBytes(&e.Features[j].Column)
	}
	s.bytes += e.bytes
}

// columnBytes returns the memory of a column's values.
func (s *Set) columnBytes(c *colstore.Column) int64 {
	if s.Source.Cached(c) {
		return kernel.SharingBytes(c) - int64(unsafe.Sizeof(*c))
	}
	return c.Bytes() - int64(unsafe.Sizeof(*c))
}

// makeRoom frees these bytes if it can: by dropping idle blocks, and then by
// streaming the columns of pinned ones.
func (s *Set) makeRoom(ctx context.Context, bytes int64) error {
	s.evict(s.limit - bytes)
	if s.bytes <= s.limit-bytes || !s.Stream {
		return nil
	}
	return s.stream(ctx, min(s.limit-bytes, int64(streamingShare*float64(s.limit))))
}

// Full reports whether loading blocks has pushed others out, since the target was started.
func (s *Set) Full() bool { return s.evicted }

// extraEvicted is the share of the idle blocks that goes beyond need, so as not to
// sort them again at once.
const extraEvicted = 0.25

// evict drops the blocks that have gone unused for longest, if the Set is over the
// given size.
func (s *Set) evict(size int64) {
	if s.bytes <= size {
		return
	}
	type idler struct {
		used      int32
		score     float32
		id, bytes int64
	}
	var idle []idler
	var spare int64
	for id, e := range s.entries {
		if !e.pinned {
			idle, spare = append(idle, idler{e.used, float32(e.Score()), int64(id), e.bytes}), spare+e.bytes
		}
	}
	slices.SortFunc(idle, func(a, b idler) int {
		if a.used != b.used {
			return int(a.used - b.used)
		}
		return cmp.Or(cmp.Compare(a.score, b.score), int(a.id-b.id))
	})
	for _, e := range idle {
		if s.bytes <= size-int64(extraEvicted*float64(spare)) {
			break
		}
		delete(s.entries, int(e.id))
		s.resident.Remove(int(e.id))
		s.bytes, s.evicted = s.bytes-e.bytes, true
	}
}
