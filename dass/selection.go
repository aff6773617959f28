package dass

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/dass-lasso/dass/solve"
)

// A selection is the next working set in the making: the active blocks, and the
// best scoring of the others that fit. It pins what it holds.
type selection struct {
	active   []*entry
	best     entryHeap
	features int
	bytes    int64
	// maxFeatures caps the features besides the active ones, and maxBytes all.
	maxFeatures int
	maxBytes    int64
}

// offer adds a block whose score is set.
func (s *selection) offer(e *entry) {
	if e.Norm == 0 {
		e.pinned = false
		return
	}
	e.pinned, s.bytes = true, s.bytes+e.bytes
	if e.Active() {
		s.active = append(s.active, e)
	} else {
		heap.Push(&s.best, e)
		s.features += len(e.Features)
	}
	for len(s.best) > 0 && s.bytes > s.maxBytes || len(s.best) > 1 && s.features > s.maxFeatures {
		worst := heap.Pop(&s.best).(*entry)
		worst.pinned, s.bytes, s.features = false, s.bytes-worst.bytes, s.features-len(worst.Features)
	}
}

// blocks returns what was selected, in order.
func (s *selection) blocks() []*solve.Block {
	var blocks []*solve.Block
	for _, e := range slices.Concat(s.active, s.best) {
		blocks = append(blocks, e.Block)
	}
	slices.SortFunc(blocks, func(a, b *solve.Block) int { return cmp.Compare(a.ID, b.ID) })
	return blocks
}

type entryHeap []*entry

func (h entryHeap) Len() int           { return len(h) }
func (h entryHeap) Less(i, j int) bool { return h[i].score < h[j].score }
func (h entryHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *entryHeap) Push(x any)        { *h = append(*h, x.(*entry)) }
func (h *entryHeap) Pop() any {
	last := (*h)[len(*h)-1]
	(*h)[len(*h)-1], *h = nil, (*h)[:len(*h)-1]
	return last
}
