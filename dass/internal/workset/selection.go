package workset

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"github.com/dass-lasso/dass/solve"
)

// Limits say which zero blocks a working set takes, by their scores.
type Limits struct {
	// Features caps their features.
	Features int
	// Those below Near are far from entering. They get in only while the zero blocks have
	// at most FarFeatures, whose products cost at most FarCost.
	Near        float64
	FarFeatures int
	FarCost     float64
	// Those from Due on get in even if that means streaming. The others must leave
	// room for the solver's matrices, unless Roomy.
	Due   float64
	Roomy bool
}

// Everything is the Limits that take what fits in memory.
var Everything = Limits{Features: math.MaxInt, Due: math.Inf(1), Roomy: true}

// A Selection is the next working set in the making: the active blocks, and the
// best scoring of the others that fit. It pins what it holds.
type Selection struct {
	Limits
	set    *Set
	active []*Entry
	others entryHeap

	// The others' features, and the cost of their products.
	features int
	cost     float64
	// bytes counts all blocks as they were when offered, and least as if streamed.
	bytes, least int64
	// spareBytes is what they may take when blocks that are not due are among them.
	spareBytes int64
	// overflowed reports that a block that is due had to go for want of memory.
	overflowed bool
}

// Select starts the next working set with the present one, or with its active blocks.
func (s *Set) Select(p *solve.Problem, limits Limits, onlyActive bool) *Selection {
	next := &Selection{Limits: limits, set: s, spareBytes: s.pinnedLimit()}
	if !limits.Roomy {
		_, active := s.bytesOf(p.Blocks)
		next.spareBytes = min(next.spareBytes, max(int64(candidateShare*float64(s.allowance)), active+active/8))
	}
	for _, b := range p.Blocks {
		e := s.entries[b.ID]
		e.pinned = false
		if !onlyActive || b.Active() {
			next.Offer(e)
		}
	}
	return next
}

func (s *Set) pinnedLimit() int64 { return int64(pinnedShare * float64(s.limit)) }

// streamedSize returns the memory of an entry once its columns are streamed.
func (s *Set) streamedSize(e *Entry) int64 {
	if !s.Stream {
		return e.bytes
	}
	return min(e.bytes, int64(len(e.Features))*(s.overhead+streamedBytes))
}

// Fits reports whether there is room for one more block, without streaming or with.
func (n *Selection) Fits(e *Entry, streamed bool) bool {
	if streamed {
		return n.least+n.set.streamedSize(e) <= n.set.pinnedLimit()
	}
	return n.bytes+e.bytes <= n.spareBytes
}

// Offer adds a block whose score is current, and drops the worst that no longer fit.
func (n *Selection) Offer(e *Entry) {
	if e.Norm == 0 || !e.Active() && n.refuses(e) {
		return
	}
	e.pinned, n.bytes, n.least = true, n.bytes+e.bytes, n.least+n.set.streamedSize(e)
	if e.Active() {
		n.active = append(n.active, e)
	} else {
		other := scored{Entry: e, score: e.Score(), size: e.bytes}
		for j := range e.Features {
			other.cost += e.Features[j].Cost()
		}
		heap.Push(&n.others, other)
		n.features, n.cost = n.features+len(e.Features), n.cost+other.cost
	}
	for len(n.others) > 0 && n.overflows(n.others[0].score) {
		worst := heap.Pop(&n.others).(scored)
		n.overflowed = n.overflowed || worst.score >= n.Due && n.least > n.set.pinnedLimit()
		worst.pinned, n.bytes, n.least = false, n.bytes-worst.size, n.least-n.set.streamedSize(worst.Entry)
		n.features, n.cost = n.features-len(worst.Features), n.cost-worst.cost
	}
}

// refuses reports, cheaply, that a zero block would be the first to go again.
func (n *Selection) refuses(e *Entry) bool {
	if len(n.others) == 0 || e.Score() > n.others[0].score {
		return false
	}
	features := n.features + len(e.Features)
	return features > n.Features || e.Score() < n.Near && (features > n.FarFeatures || n.cost+e.Features[0].Cost() > n.FarCost)
}

// overflows reports whether the worst block, which has this score, must go.
func (n *Selection) overflows(score float64) bool {
	switch {
	case n.least > n.set.pinnedLimit():
		return true
	case n.bytes > n.spareBytes && (score < n.Due || !n.set.Stream):
		return true
	case len(n.others) == 1:
		return false
	}
	return n.features > n.Features || score < n.Near && (n.features > n.FarFeatures || n.cost > n.FarCost)
}

// fullShare of the memory for pinned blocks, in active ones, leaves so few to be tried
// in a round that rounds gain little.
const fullShare = 0.9

// Full reports that blocks that are due were left out, and that the active ones take
// most of the memory even when streamed.
func (n *Selection) Full() bool {
	if !n.overflowed {
		return false
	}
	var active int64
	for _, e := range n.active {
		active += n.set.streamedSize(e)
	}
	return float64(active) > fullShare*float64(n.set.pinnedLimit())
}

// DropOthers leaves only the active blocks.
func (n *Selection) DropOthers() {
	for _, other := range n.others {
		other.pinned = false
	}
	n.others = nil
}

// Blocks returns what was selected, in order.
func (n *Selection) Blocks() []*solve.Block {
	type numbered struct {
		id    int
		block *solve.Block
	}
	all := make([]numbered, 0, len(n.active)+len(n.others))
	for _, e := range n.active {
		all = append(all, numbered{e.ID, &e.Block})
	}
	for _, e := range n.others {
		all = append(all, numbered{e.ID, &e.Block})
	}
	slices.SortFunc(all, func(a, b numbered) int { return cmp.Compare(a.id, b.id) })
	blocks := make([]*solve.Block, len(all))
	for i, b := range all {
		blocks[i] = b.block
	}
	return blocks
}

// A scored is a zero block, with what it added to a Selection.
type scored struct {
	*Entry
	score, cost float64
	size        int64
}

type entryHeap []scored

func (h entryHeap) Len() int           { return len(h) }
func (h entryHeap) Less(i, j int) bool { return h[i].score < h[j].score }
func (h entryHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *entryHeap) Push(x any)        { *h = append(*h, x.(scored)) }

func (h *entryHeap) Pop() any {
	last := len(*h) - 1
	worst := (*h)[last]
	(*h)[last], *h = scored{}, (*h)[:last]
	return worst
}
