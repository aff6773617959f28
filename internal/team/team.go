// Package team runs the parts of a short piece of work side by side.
//
// Waking a sleeping thread takes longer than many such pieces do, above all in a
// virtual machine. So a helper that has finished stays awake for a moment, in case
// there is more to do.
package team

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// worthAWorker is the work, in nanoseconds, from which another core repays the
	// exchange of data with it.
	worthAWorker = 40e3
	// wakeful is how long a helper waits for more work, and a caller for its helpers,
	// before it sleeps. That spans the serial stretches of a solver's step.
	wakeful = time.Millisecond
	// mostIdle is above the number of cores that one process is likely to have.
	mostIdle = 256
)

// Parts returns into how many parts to cut this much work, for so many workers.
func Parts(workers int, nanoseconds float64) int {
	return max(1, min(workers, int(nanoseconds/worthAWorker)))
}

// Share returns one part's even share of the numbers from 0 up to n.
func Share(part, parts, n int) (from, to int) { return n * part / parts, n * (part + 1) / parts }

// A job is one call of Run. Whoever is free takes its next part.
type job struct {
	work        func(part int)
	parts       int32
	taken, left atomic.Int32
	done        sync.WaitGroup
}

// Run calls work with each part from 0 up to parts, and waits for all of them.
func Run(parts int, work func(part int)) {
	if parts == 1 {
		work(0)
		return
	}
	j := &job{work: work, parts: int32(parts)}
	j.taken.Store(1) // part 0 stays with the caller, whose cache holds its data from last time
	j.left.Store(j.parts - 1)
	j.done.Add(parts - 1)
	for range parts - 1 {
		recruit(j)
	}
	work(0)
	j.takeParts()
	waitFor(func() bool { return j.left.Load() == 0 })
	j.done.Wait()
}

func (j *job) takeParts() {
	for part := j.taken.Add(1) - 1; part < j.parts; part = j.taken.Add(1) - 1 {
		j.work(int(part))
		j.done.Done()
		j.left.Add(-1)
	}
}

// A helper is the mailbox of a goroutine that is waiting for a job.
type helper struct{ next atomic.Pointer[job] }

var (
	idle = make(chan *helper, mostIdle)
	// retired is in the mailbox of a helper that has ended.
	retired = new(job)
)

// recruit gives a job to a helper that is awake, or to a new one.
func recruit(j *job) {
	for {
		select {
		case h := <-idle:
			if h.next.CompareAndSwap(nil, j) {
				return
			}
		default:
			go help(j)
			return
		}
	}
}

func help(j *job) {
	for {
		j.takeParts()
		h := new(helper)
		select {
		case idle <- h:
		default:
			return
		}
		waitFor(func() bool { return h.next.Load() != nil })
		if h.next.CompareAndSwap(nil, retired) {
			return
		}
		j = h.next.Load()
	}
}

// polls is how often waitFor looks, which takes a few microseconds, before it lets any
// other goroutine have the core.
const polls = 2000

// waitFor returns once ready is true, or after the wakeful time.
func waitFor(ready func() bool) {
	for began := time.Now(); time.Since(began) < wakeful; runtime.Gosched() {
		for range polls {
			if ready() {
				return
			}
		}
	}
}
