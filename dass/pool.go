package dass

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/solve"
	"github.com/dass-lasso/dass/stream"
)

// A pool holds the blocks that are in memory. Those that the solver has, or may
// get, are pinned; the rest stay for as long as there is room.
type pool struct {
	rider    *stream.Rider
	layout   *layout
	metric   *metric
	preparer *solve.Preparer
	exclude  []int // features to treat as zero

	limit    int64
	overhead int64 // for each feature, beside its column
	bytes    int64
	entries  map[int]*entry
	resident blockSet
	clock    int
	tooLarge func(bytes int64) error
}

type entry struct {
	*solve.Block
	bytes  int64
	used   int
	pinned bool
	score  float64
}

// The pool's limit is split between pinned blocks and those being read.
const (
	pinnedShare  = 0.85
	readingShare = 0.1
	maxBatch     = 2048 // features
)

// featureOverhead returns the memory for a feature beside its column: its block,
// and for each coefficient the solver's dozen vectors and a result's text.
func featureOverhead(outputs int) int64 { return 256 + 240*int64(outputs) }

func (p *pool) pinnedLimit() int64 { return int64(pinnedShare * float64(p.limit)) }

// bytesOf returns the memory of resident blocks, or of the active ones among them.
func (p *pool) bytesOf(blocks []*solve.Block, onlyActive bool) (bytes int64) {
	for _, b := range blocks {
		if !onlyActive || b.Active() {
			bytes += p.entries[b.ID].bytes
		}
	}
	return bytes
}

// visit calls look with each block, loading those that are not resident, until
// look returns false. It does not keep their order.
func (p *pool) visit(ctx context.Context, blocks iter.Seq[int], look func(*entry) bool) error {
	p.clock++
	var batch []int
	features, loaded := 0, 0
	flush := func() (more bool, err error) {
		for len(batch) > 0 {
			entries, err := p.load(ctx, batch)
			if err != nil {
				return false, err
			}
			for _, e := range entries {
				if loaded += len(e.Features); !look(e) {
					return false, nil
				}
			}
			batch = slices.Delete(batch, 0, len(entries))
		}
		features = 0
		return true, nil
	}
	defer func() {
		if 2*loaded > p.layout.features { // as good as a sweep
			p.rider.Sweeps++
		}
	}()
	for id := range blocks {
		if e := p.entries[id]; e != nil {
			e.used = p.clock
			if !look(e) || ctx.Err() != nil {
				return ctx.Err()
			}
			continue
		}
		batch, features = append(batch, id), features+p.layout.size(id)
		if features >= maxBatch {
			if more, err := flush(); !more {
				return err
			}
		}
	}
	_, err := flush()
	return cmp.Or(err, ctx.Err())
}

// load reads the first of the blocks, as many as the share for reading allows.
func (p *pool) load(ctx context.Context, blocks []int) ([]*entry, error) {
	room := int64(readingShare * float64(p.limit))
	p.evict(p.limit - room)
	var features []int
	for _, id := range blocks {
		if features = p.layout.appendMembers(features, id); int64(len(features))*p.overhead >= room/2 {
			break
		}
	}
	columns, err := p.rider.Gather(ctx, features, room/2)
	if first := p.layout.size(blocks[0]); err == nil && len(columns) < first {
		// One group alone is over that share.
		p.evict(0)
		if columns, err = p.rider.Gather(ctx, features[:first], p.limit-p.bytes); err == nil && len(columns) < first {
			err = p.tooLarge(p.limit * int64(first) / int64(len(columns)) * 2)
		}
	}
	if err != nil {
		return nil, err
	}
	var entries []*entry
	before := p.bytes
	for _, id := range blocks {
		size := p.layout.size(id)
		if size > len(columns) || p.bytes-before > room { // preparing may widen a column
			break
		}
		e := &entry{Block: p.block(id, features[:size], columns), used: p.clock}
		for j := range e.Features {
			e.bytes += e.Features[j].Bytes() + p.overhead
		}
		p.entries[id], p.bytes, entries = e, p.bytes+e.bytes, append(entries, e)
		p.resident.add(id)
		features, columns = features[size:], columns[size:]
	}
	return entries, nil
}

func (p *pool) block(id int, features []int, columns []colstore.Column) *solve.Block {
	b := &solve.Block{ID: id, Weight: p.layout.weight(id), Features: make([]solve.Feature, len(features))}
	for k, j := range features {
		column, factor := columns[k], p.layout.factor(j)
		if factor == 0 || slices.Contains(p.exclude, j) {
			column = colstore.Column{}
		}
		b.Features[k] = p.preparer.Feature(j, column, factor)
	}
	switch {
	case p.layout.grouped() && p.metric.exact[id].Load():
		b.Norm = p.metric.spectralNorm(id)
	case p.layout.grouped() && !slices.ContainsFunc(p.exclude, func(j int) bool { return p.layout.blockOf(j) == id }):
		p.metric.setSpectral(id, p.preparer.SpectralNorm(b.Features))
		p.metric.exact[id].Store(true)
		b.Norm = p.metric.spectralNorm(id)
	default:
		b.Norm = p.preparer.SpectralNorm(b.Features)
	}
	return b
}

// evict drops the blocks that have gone unused for longest, if the pool is over
// the given size. It drops a few more, so as not to sort again at once.
func (p *pool) evict(size int64) {
	if p.bytes <= size {
		return
	}
	var idle []*entry
	var spare int64
	for _, e := range p.entries {
		if !e.pinned {
			idle, spare = append(idle, e), spare+e.bytes
		}
	}
	slices.SortFunc(idle, func(a, b *entry) int { return cmp.Or(a.used-b.used, cmp.Compare(a.score, b.score), a.ID-b.ID) })
	for _, e := range idle {
		if p.bytes <= size-spare/8 {
			break
		}
		delete(p.entries, e.ID)
		p.resident.remove(e.ID)
		p.bytes -= e.bytes
	}
}
