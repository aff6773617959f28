package budget

import (
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

func physicalMemory() int64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return 0
	}
	return int64(info.Totalram) * int64(info.Unit)
}

// Peak returns the process's peak resident size, or 0 where that is unknown.
func Peak() int64 {
	// getrusage would also count the parent's size at the time of the fork.
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	kib, _, _ := strings.Cut(rest, "kB")
	size, _ := Parse(kib + "KiB")
	return size
}
