package budget

import (
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// programPiece is Linux's usual unit for mapping a file around a page that is touched.
const programPiece = 64 << 10

// shrinkProgram keeps resident only those parts of the program's code and constants that
// are used from now on. Linux maps a cached file in whole folios, of up to 2 MiB, so that
// nearly all of it would count against the budget. It never maps across the end of a
// region, though, and differing advice cuts a region in two.
func shrinkProgram() {
	for _, r := range readOnlyRegions() {
		for at := r.from; at < r.to; at += 2 * programPiece {
			advise(at, min(at+programPiece, r.to), unix.MADV_RANDOM)
		}
		advise(r.from, r.to, unix.MADV_DONTNEED) // the pages stay in the file's cache
	}
}

func advise(from, to uintptr, advice uintptr) {
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, advice) // without it, the process is only larger
}

type region struct{ from, to uintptr }

// readOnlyRegions returns the mapped parts of the program's file that hold no page of their
// own. One that a loader or a debugger has written to could not be read from the file again.
func readOnlyRegions() (regions []region) {
	program, _ := os.Executable()
	text, _ := os.ReadFile("/proc/self/smaps")
	var current region
	for line := range strings.Lines(string(text)) {
		first, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		from, to, isHeading := strings.Cut(first, "-")
		switch {
		case isHeading && strings.HasPrefix(rest, "r-") && strings.HasSuffix(rest, " "+program):
			current = region{address(from), address(to)}
		case isHeading:
			current = region{}
		case first == "Anonymous:" && strings.TrimSpace(rest) == "0 kB" && current.from < current.to:
			regions = append(regions, current)
		}
	}
	return regions
}

func address(hex string) uintptr {
	v, _ := strconv.ParseUint(hex, 16, 64)
	return uintptr(v)
}
