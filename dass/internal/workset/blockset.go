package workset

import (
	"iter"
	"math/bits"
)

// A BlockSet has a bit for each block.
type BlockSet []uint64

// NewBlockSet returns an empty set for so many blocks.
func NewBlockSet(blocks int) BlockSet { return make(BlockSet, (blocks+63)/64) }

// Add adds a block.
func (s BlockSet) Add(block int) { s[block/64] |= 1 << (block % 64) }

// Has reports whether a block is in the set.
func (s BlockSet) Has(block int) bool { return s[block/64]>>(block%64)&1 != 0 }

// Subtract removes the blocks of another set.
func (s BlockSet) Subtract(other BlockSet) {
	for i, word := range other {
		s[i] &^= word
	}
}

// Count returns the size of the set, and of its intersection with another.
func (s BlockSet) Count(other BlockSet) (all, shared int) {
	for i, word := range s {
		all, shared = all+bits.OnesCount64(word), shared+bits.OnesCount64(word&other[i])
	}
	return all, shared
}

// Remove removes a block.
func (s BlockSet) Remove(block int) { s[block/64] &^= 1 << (block % 64) }

// All yields the blocks in ascending order.
func (s BlockSet) All() iter.Seq[int] {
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

// BlockSetBytes returns the memory of a set for so many blocks.
func BlockSetBytes(blocks int) int64 { return int64(blocks+63) / 64 * 8 }
