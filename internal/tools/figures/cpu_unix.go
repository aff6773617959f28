//go:build unix

package main

import (
	"math"
	"syscall"
	"time"
)

// cpuSeconds returns the processor time that the process has used, which a busy
// machine disturbs far less than it does the clock.
func cpuSeconds() float64 {
	var usage syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &usage) != nil {
		return math.NaN()
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}
