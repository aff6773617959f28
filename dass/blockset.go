package dass

import (
	"iter"
	"math/bits"
)

// A blockSet has a bit for each block.
type blockSet []uint64

func newBlockSet(blocks int) blockSet { return make(blockSet, (blocks+63)/64) }

func (s blockSet) add(block int)      { s[block/64] |= 1 << (block % 64) }
func (s blockSet) has(block int) bool { return s[block/64]>>(block%64)&1 != 0 }

func (s blockSet) subtract(other blockSet) {
	for i, word := range other {
		s[i] &^= word
	}
}

// count returns the size of the set, and of its intersection with another.
func (s blockSet) count(other blockSet) (all, shared int) {
	for i, word := range s {
		all, shared = all+bits.OnesCount64(word), shared+bits.OnesCount64(word&other[i])
	}
	return all, shared
}

func (s blockSet) remove(block int) { s[block/64] &^= 1 << (block % 64) }

func (s blockSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
