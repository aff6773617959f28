//go:build unix

package fsys

import (
	"math"
	"syscall"
)

// OpenFileLimit returns how many files the process may have open.
func OpenFileLimit() int64 {
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit); err != nil {
		const leastUsualLimit = 256 // macOS's
		return leastUsualLimit
	}
	return int64(min(limit.Cur, math.MaxInt32))
}
