package kernel

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// Huge asks for huge pages under a large buffer that is about to be filled, or
// withdraws that before the buffer is dropped, since a huge page stays resident
// when only part of it is in use. They spare page faults and TLB misses, both of
// which are dear in a virtual machine.
func Huge[T any](s []T, on bool) {
	size, advice := cap(s)*int(unsafe.Sizeof(*new(T))), unix.MADV_NOHUGEPAGE
	if on {
		advice = unix.MADV_HUGEPAGE
	}
	if size >= 4<<20 {
		_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), size), advice) // only a hint
	}
}
