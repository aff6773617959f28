package main

import (
	"os"

	"golang.org/x/sys/unix"
)

// evict drops a file's pages from the page cache. Dirty pages would stay, so it syncs first.
func evict(f *os.File) error {
	if err := f.Sync(); err != nil {
		return err
	}
	return unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED)
}
