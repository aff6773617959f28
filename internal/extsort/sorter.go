// Package extsort gathers entries that arrive in any order into sparse
// vectors, in order of their key, using a scratch file for what does not fit
// in memory. It is how matrices are transposed.
package extsort

import (
	"context"
	"errors"
	"math/bits"

	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/kernel"
)

// MinMemory is the least memory that a Sorter works in.
const MinMemory = 1 << 20

// maxBuffer caps a buffer's entries: beyond it, touching fresh memory costs
// more than merging a few more runs.
const maxBuffer = 1 << 21

// maxFanIn caps the runs merged at once, since each key looks at every run.
const maxFanIn = 256

// bytesPerEntry is what each place in a buffer costs: an entry in the buffer, the
// spare and the scratch, and a share of the radix sort's counts.
const bytesPerEntry = 3*16 + 1

// A buffer starts small, for small inputs, and grows in few steps, since each copies it.
const firstBuffer, bufferGrowth = 1024, 16

// A digit of the radix sort has at least a byte, and few enough bits that its
// counts stay in cache and small beside the entries.
const leastDigitBits, mostDigitBits, entriesPerCount = 8, 17, 8

type entry struct {
	key, index uint32
	value      float64
}

// A Sorter takes entries, and then gives back vectors.
type Sorter struct {
	ctx    context.Context
	memory int64
	limit  int     // entries in a buffer
	buffer []entry // being filled
	// The rest belongs to the spilling goroutine until done has been read.
	spare, scratch []entry
	counts         []int32
	runs           runWriter
	done           chan error
	err            error
}

// New returns a Sorter that holds at most memory bytes, besides the vector
// that it is returning, and keeps its scratch file in dir.
func New(ctx context.Context, dir string, memory int64) *Sorter {
	memory = max(memory, MinMemory)
	limit := min(int((memory-2*runBuffer)/bytesPerEntry), maxBuffer)
	return &Sorter{ctx: ctx, memory: memory, limit: limit, runs: runWriter{fs: fsys.From(ctx), dir: dir}}
}

// Add adds value to element index of vector key. A failure is kept for Err.
func (s *Sorter) Add(key, index uint32, value float64) {
	if len(s.buffer) == cap(s.buffer) {
		s.makeRoom()
	}
	s.buffer = append(s.buffer, entry{key, index, value})
}

// Err returns the first failure so far.
func (s *Sorter) Err() error { return s.err }

func (s *Sorter) makeRoom() {
	if n := cap(s.buffer); n < s.limit {
		n = max(bufferGrowth*n, firstBuffer)
		if n > s.limit/4 || s.done != nil {
			n = s.limit
		}
		s.buffer = append(s.newBuffer(n), s.buffer...)
		return
	}
	s.wait()
	if s.err != nil {
		s.buffer = s.buffer[:0]
		return
	}
	s.buffer, s.spare = s.spare[:0], s.buffer
	s.done = make(chan error, 1)
	go func() { s.done <- s.spill() }()
	if cap(s.buffer) == 0 {
		s.makeRoom()
	}
}

func (s *Sorter) newBuffer(n int) []entry {
	buffer := make([]entry, 0, n)
	kernel.Huge(buffer, n == s.limit)
	return buffer
}

func (s *Sorter) dropBuffers() {
	for _, buffer := range [][]entry{s.buffer, s.spare, s.scratch} {
		kernel.Huge(buffer, false)
	}
	s.buffer, s.spare, s.scratch, s.counts = nil, nil, nil, nil
}

func (s *Sorter) wait() {
	if s.done != nil {
		s.err, s.done = <-s.done, nil
	}
}

func (s *Sorter) spill() error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	s.sortSpare()
	return s.runs.writeEntries(s.spare)
}

// sortSpare is a stable radix sort on the key.
func (s *Sorter) sortSpare() {
	lo, hi, sorted := ^uint32(0), uint32(0), true
	for i := range s.spare {
		key := s.spare[i].key
		sorted = sorted && key >= hi
		lo, hi = min(lo, key), max(hi, key)
	}
	if sorted {
		return
	}
	if cap(s.scratch) < len(s.spare) {
		s.scratch = s.newBuffer(cap(s.spare))
	}
	maxDigit := max(leastDigitBits, min(mostDigitBits, bits.Len(uint(len(s.spare)/entriesPerCount))))
	width := bits.Len32(hi - lo)
	passes := (width + maxDigit - 1) / maxDigit
	digit := (width + passes - 1) / passes
	mask := uint32(1)<<digit - 1
	for shift := 0; shift < width; shift += digit {
		s.counts = kernel.Zeroed(s.counts, 1<<digit)
		from, to, next := s.spare, s.scratch[:len(s.spare)], s.counts
		for i := range from {
			next[(from[i].key-lo)>>(shift&31)&mask]++
		}
		total := int32(0)
		for d, n := range next {
			next[d], total = total, total+n
		}
		for _, e := range from {
			d := (e.key - lo) >> (shift & 31) & mask
			to[next[d]] = e
			next[d]++
		}
		s.spare, s.scratch = to, from
	}
}

// Sort ends the input and returns the vectors. It may be called again, to
// read them again.
func (s *Sorter) Sort() (*Vectors, error) {
	s.wait()
	if s.err == nil && len(s.buffer) > 0 {
		s.buffer, s.spare = s.spare, s.buffer
		s.err = s.spill()
	}
	s.dropBuffers()
	fanIn := min(int(s.memory/2/runBuffer), maxFanIn)
	for s.err == nil && len(s.runs.runs) > fanIn {
		s.err = s.mergePass(fanIn)
	}
	if s.err != nil {
		return nil, s.err
	}
	return s.merge(s.runs.runs)
}

// mergePass rewrites the runs as fewer, longer ones in a new scratch file.
func (s *Sorter) mergePass(fanIn int) error {
	merged := runWriter{fs: s.runs.fs, dir: s.runs.dir}
	for runs := s.runs.runs; len(runs) > 0; runs = runs[min(fanIn, len(runs)):] {
		v, err := s.merge(runs[:min(fanIn, len(runs))])
		if err == nil {
			err = v.copyTo(&merged)
		}
		if err != nil {
			return errors.Join(err, merged.close())
		}
	}
	old := s.runs
	s.runs = merged
	return old.close()
}

// Close removes the scratch file.
func (s *Sorter) Close() error {
	s.wait()
	s.dropBuffers()
	return s.runs.close()
}
