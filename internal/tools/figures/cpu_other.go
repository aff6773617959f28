//go:build !unix

package main

import "time"

var launched = time.Now()

// cpuSeconds falls back on the clock: Windows counts processor time in ticks
// that are longer than many of the solves.
func cpuSeconds() float64 { return time.Since(launched).Seconds() }
