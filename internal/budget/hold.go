package budget

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
)

// roomy is the budget whose slack has room for all of the program's file. Shrinking that
// takes a few milliseconds.
const roomy = 256 * MiB

var (
	shrunk sync.Once
	// mostHeap is the size at which the heap must wait for the collector, or 0.
	mostHeap atomic.Int64
)

// Hold keeps the whole process within total, as far as its live data are within Live.
func Hold(total int64) {
	if total < roomy {
		shrunk.Do(shrinkProgram)
	}
	debug.SetMemoryLimit(RuntimeLimit(total))
	mostHeap.Store(max(RuntimeLimit(total)-runtimeOwn/2, runtimeOwn))
}

// AwaitCollector waits for a collection, if the process is held to a budget and its heap
// is full. The runtime's limit is soft: on a busy machine the collector falls behind, and
// whoever makes garbage fast must wait for it.
func AwaitCollector() {
	most := mostHeap.Load()
	if most == 0 {
		return
	}
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(heap)
	if int64(heap[0].Value.Uint64()) > most {
		runtime.GC()
	}
}
