package kernel

import (
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// leastHuge is two huge pages, so that a buffer covers a whole one wherever it starts.
const leastHuge = 4 << 20

var hugeAllowed atomic.Bool

// AllowHuge turns Huge on, for a process that ends with its job. Advice stays on
// the heap's addresses after a buffer is gone, and Linux can reverse it but not
// erase it. So a program that embeds the library is never given any.
func AllowHuge() { hugeAllowed.Store(true) }

// Huge asks for huge pages under a large buffer that is about to be filled, or
// withdraws that before the buffer is dropped, since a huge page stays resident
// when only part of it is in use. They spare page faults and TLB misses, both of
// which are slow in a virtual machine.
func Huge[T any](s []T, on bool) {
	size, advice := cap(s)*int(unsafe.Sizeof(*new(T))), unix.MADV_NOHUGEPAGE
	if on {
		advice = unix.MADV_HUGEPAGE
	}
	if size >= leastHuge && hugeAllowed.Load() {
		_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), size), advice) // only a hint
	}
}
