package dataset

import (
	"context"
	"errors"
	"hash/maphash"
	"os"
	"slices"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
)

// This file measures files in a few MiB, whatever their size. Where an exact count
// would take more, it gives an upper bound.

// A repeatCounter bounds how often the commonest of many keys occurs. Keys share
// counters, which can only raise the bound.
type repeatCounter []uint32

// repeatCounters take 512 KiB, and add a thousand to the bound for 130 M keys.
const repeatCounters = 1 << 17

func newRepeatCounter() repeatCounter { return make(repeatCounter, repeatCounters) }

func (c repeatCounter) add(key uint64) {
	counter := &c[key%repeatCounters]
	if *counter < input.MaxDimension {
		*counter++
	}
}

func (c repeatCounter) most() int { return int(slices.Max(c)) }

// A distinctCounter bounds how many distinct keys there are. Once its set is full,
// it takes any other key for a new one, unless it repeats the last.
type distinctCounter struct {
	seen  map[uint64]struct{}
	last  uint64
	count int
}

// mostSeen keys take about 1 MiB.
const mostSeen = 1 << 15

// add reports whether the key counts as new.
func (v *distinctCounter) add(key uint64) bool {
	if _, known := v.seen[key]; known || v.count > 0 && key == v.last {
		return false
	}
	if v.seen == nil {
		v.seen = map[uint64]struct{}{}
	}
	if len(v.seen) < mostSeen {
		v.seen[key] = struct{}{}
	}
	v.last = key
	v.count++
	return true
}

// A listStats measures a list of names, such as labels or groups.
type listStats struct {
	seed     maphash.Seed
	distinct distinctCounter
	repeats  repeatCounter
	text     int64 // the bytes of the distinct names
}

func newListStats() *listStats {
	return &listStats{seed: maphash.MakeSeed(), repeats: newRepeatCounter()}
}

func (c *listStats) add(name string) error {
	key := maphash.String(c.seed, name)
	if c.distinct.add(key) {
		c.text += int64(len(name))
	}
	c.repeats.add(key)
	return nil
}

// A matrixStats measures a matrix file. Its name lists only count.
type matrixStats struct {
	vectorFile
	rowNames, colNames nameList
	inRow, inCol       repeatCounter
}

// read hands sink's Start and Entries what they would get from the file.
func (c *matrixStats) read(ctx context.Context, opt input.Options, sink matrix.Sink) (err error) {
	c.entries, c.rowNames, c.colNames, c.inRow, c.inCol = 0, nameList{}, nameList{}, newRepeatCounter(), newRepeatCounter()
	opt.NonFinite = func(int, int, error) error { return nil }
	counting := matrix.Sink{Start: sink.Start, RowName: c.rowNames.add, ColName: c.colNames.add}
	counting.Entries = func(entries []matrix.Entry) error {
		c.entries += int64(len(entries))
		for _, e := range entries {
			c.inRow.add(uint64(e.Row))
			c.inCol.add(uint64(e.Col))
		}
		if sink.Entries == nil {
			return nil
		}
		return sink.Entries(entries)
	}
	c.info, err = matrix.Read(ctx, c.path, opt, counting)
	return err
}

// longest bounds the entries of one vector.
func (c *matrixStats) longest() int64 {
	if c.byRows {
		return int64(min(c.inRow.most(), c.info.Cols))
	}
	return int64(min(c.inCol.most(), c.info.Rows))
}

// names returns the memory for the names of the vectors, and of their elements.
func (c *matrixStats) names() (vectors, elements int64) {
	if c.byRows {
		return c.rowNames.size, c.colNames.size
	}
	return c.colNames.size, c.rowNames.size
}

var errPipe = errors.New("a pipe can be read only once, so it cannot be measured")

// mostMeasuring is the reader's memory for the 8 MiB window of zstd's highest
// ordinary levels. Measuring takes more only if the budget has it.
const mostMeasuring = 16 << 20

// measure calls read, and again with more memory if the file asks for that. It
// returns the memory that a reader needs, or 0 if the least will do.
func measure(path string, in Input, res Resources, read func(input.Options) error) (int64, error) {
	if path == "-" {
		return 0, errPipe
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return 0, errPipe
	}
	opt, err := in.translate(&res, leastReader)
	if err != nil {
		return 0, err
	}
	opt.Progress = func(done, total int64) { res.Progress("finding a budget that would do", done, total) }
	for needed := int64(0); ; needed = opt.Memory {
		err := read(opt)
		opt.Memory *= 2
		if !errors.Is(err, input.ErrMemory) || opt.Memory > max(mostMeasuring, budget.Live(res.Memory)) {
			return needed, err
		}
	}
}
