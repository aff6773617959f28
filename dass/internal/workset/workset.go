package workset

import (
	"context"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/solve"
)

// A Source reads features. It is a stream.Client.
type Source interface {
	Gather(ctx context.Context, features []int, limit int64) ([]colstore.Column, error)
	// Cached reports whether a column lies in memory that is paid for elsewhere.
	Cached(c *colstore.Column) bool
	// CountSweep records reading that was as good as a sweep.
	CountSweep()
}

// GroupNorms remembers the spectral norms of groups, which are costly to compute.
type GroupNorms interface {
	// GroupNorm returns an upper bound on a group's norm. It calls compute unless some
	// goroutine has done so before.
	GroupNorm(group int, compute func() float64) float64
}

// Options say what a Set may use.
type Options struct {
	Source Source
	Layout *Layout
	// Memory is shared by the features and the solver's matrices.
	Memory int64
	// Stream lets columns go to a scratch file in TempDir, for this many readers.
	Stream  bool
	TempDir string
	Workers int
	// TooLarge returns the error for features that must be in memory together, and
	// need this much Memory.
	TooLarge func(bytes int64) error
}

// A Set holds the blocks that are in memory. Those that the solver has, or may get,
// are pinned; the rest stay for as long as there is room. It serves one target
// after another, on one goroutine.
type Set struct {
	Options
	entries  map[int]*Entry
	resident BlockSet
	scratch  *scratchFile // once anything has been streamed

	preparer *solve.Preparer
	norms    GroupNorms
	exclude  []int // features to treat as zero
	overhead int64 // for each feature, beside its column
	// allowance is Memory less the unpenalised features, limit the part of it that the
	// solver's matrices leave, and bytes what the entries take.
	allowance, limit, bytes int64
	evicted                 bool
	clock                   int32
}

// New returns an empty Set, which must be closed.
func New(opt Options) *Set {
	return &Set{Options: opt, entries: map[int]*Entry{}, resident: NewBlockSet(opt.Layout.Blocks())}
}

// Close releases the scratch file.
func (s *Set) Close() {
	s.scratch.close()
	s.scratch = nil
}

// Err returns the first failure to read a streamed column. Whatever has been computed
// since is void.
func (s *Set) Err() error { return s.scratch.failure() }

// Start empties the Set for another model. It returns the unpenalised features and the
// covariates, which stay in memory throughout. The latter are paid for elsewhere.
func (s *Set) Start(ctx context.Context, model *solve.Model, exclude []int, covariates []colstore.Column, norms GroupNorms) ([]solve.Feature, error) {
	s.Close()
	clear(s.entries)
	clear(s.resident)
	s.preparer, s.norms, s.exclude, s.overhead = model.NewPreparer(), norms, exclude, Overhead(model)
	s.allowance, s.limit, s.bytes, s.evicted = s.Memory, s.Memory, 0, false
	numbers := slices.DeleteFunc(slices.Clone(s.Layout.Free), func(j int) bool { return slices.Contains(exclude, j) })
	columns, err := s.gatherAll(ctx, numbers, s.Memory/2)
	if err != nil {
		return nil, err
	}
	for k, column := range covariates {
		if column.Len() > 0 {
			numbers, columns = append(numbers, solve.CovariateNumber(k)), append(columns, column)
		}
	}
	free := make([]solve.Feature, len(numbers))
	for k, j := range numbers {
		free[k] = s.preparer.Feature(j, columns[k], 0)
	}
	s.anchor(free, columns, model.Rows)
	for k := range free {
		if free[k].Number >= 0 {
			s.allowance -= s.columnBytes(&free[k].Column)
		}
	}
	s.limit = s.allowance
	return free, nil
}

// anchor puts first the unpenalised feature that can stand in for an intercept, if there
// is one, and prepares the others again.
func (s *Set) anchor(free []solve.Feature, columns []colstore.Column, rows int) {
	first := slices.IndexFunc(free, func(f solve.Feature) bool { return s.preparer.Anchor(&f) })
	if first < 0 {
		return
	}
	for k := range free {
		if k != first {
			free[k] = s.preparer.Feature(free[k].Number, columns[k], 0)
		}
	}
	free[0], free[first] = free[first], free[0]
	s.allowance -= 8 * int64(rows) // the preparer's copy
}

// Anchored reports that the first unpenalised feature makes up for the Shift of others.
func (s *Set) Anchored() bool { return s.preparer.Anchored() }

// Resident returns the blocks that need no reading. The caller must not change it.
func (s *Set) Resident() BlockSet { return s.resident }

// bytesOf returns the memory of some pinned blocks, and of the active ones among them.
func (s *Set) bytesOf(blocks []*solve.Block) (all, active int64) {
	for _, b := range blocks {
		bytes := s.entries[b.ID].bytes
		all += bytes
		if b.Active() {
			active += bytes
		}
	}
	return all, active
}

// Lend gives the solver the memory that the Set leaves. It pushes idle blocks out to
// make that up to half of the whole.
func (s *Set) Lend(p *solve.Problem) {
	p.Memory = s.allowance - s.bytes
	if p.Memory < s.allowance/2 {
		pinned, _ := s.bytesOf(p.Blocks)
		p.Memory = max(p.Memory, min(s.allowance/2, s.allowance-pinned))
		s.evict(s.allowance - p.Memory)
	}
}

const (
	// growthRoom is how much a working set must be able to grow beside the matrices.
	growthRoom = 1.5
	// smallMatrices, as a share of the allowance, are kept even while columns are streamed.
	smallMatrices = 0.2
)

// Reclaim takes the solver's memory back, but for the matrices that there is room to
// keep. With keepAll, the working set will not shrink to its active blocks.
func (s *Set) Reclaim(p *solve.Problem, keepAll bool) {
	matrices := p.Matrices()
	if growthRoom*float64(s.bytes) > float64(s.allowance-matrices) {
		all, needed := s.bytesOf(p.Blocks)
		if keepAll {
			needed = all
		}
		small := s.scratch != nil && float64(matrices) < smallMatrices*float64(s.allowance)
		if growthRoom*float64(needed) > float64(s.allowance-matrices) && !small {
			p.Release()
		}
	}
	s.limit = s.allowance - p.Matrices()
}

// Cramped reports that the solution, with these bytes of matrices, takes half of the
// memory or is streamed.
func (s *Set) Cramped(p *solve.Problem, matrices int64) bool {
	if s.scratch == nil && 2*(s.bytes+matrices) <= s.allowance {
		return false
	}
	_, active := s.bytesOf(p.Blocks)
	return s.scratch != nil || 2*(active+matrices) > s.allowance
}

// Unpin empties the working set. Its blocks stay resident for now.
func (s *Set) Unpin(p *solve.Problem) {
	for _, b := range p.Blocks {
		s.entries[b.ID].pinned = false
	}
	p.Blocks = nil
}
