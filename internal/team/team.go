// Package team runs the parts of a short piece of work side by side.
package team

import "sync"

// worthAWorker is the work, in nanoseconds, from which another goroutine repays
// the time that it takes to wake.
const worthAWorker = 60e3

// Parts returns into how many parts to cut this much work, for so many workers.
func Parts(workers int, nanoseconds float64) int {
	return max(1, min(workers, int(nanoseconds/worthAWorker)))
}

// Run calls work with each part from 0 up to parts, and waits for all of them.
func Run(parts int, work func(part int)) {
	if parts == 1 {
		work(0)
		return
	}
	var wg sync.WaitGroup
	for part := 1; part < parts; part++ {
		wg.Go(func() { work(part) })
	}
	work(0)
	wg.Wait()
}

// Share returns one part's even share of the numbers from 0 up to n.
func Share(part, parts, n int) (from, to int) { return n * part / parts, n * (part + 1) / parts }
