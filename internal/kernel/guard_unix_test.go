//go:build unix

package kernel

import (
	"testing"

	"golang.org/x/sys/unix"
)

// fencedRegion returns regionBytes of memory between pages that may not be touched.
func fencedRegion(t *testing.T) []byte {
	all, err := unix.Mmap(-1, 0, 3*regionBytes, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := unix.Munmap(all); err != nil {
			t.Error(err)
		}
	})
	region := all[regionBytes : 2*regionBytes]
	if err := unix.Mprotect(region, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return region
}
