package workset

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
)

// A scratchFile holds columns just as they are in memory, one after another. It is
// written by one goroutine, and between writes read by many.
type scratchFile struct {
	dir  string
	file *fsys.File
	size int64
	// ordered is the size at which the columns were last all in order.
	ordered int64
	// Reads go through at most readers windows of windowBytes each. There are fewer if
	// they would take more than room.
	readers, windowBytes int
	room                 int64

	mu      sync.Mutex
	free    sync.Cond
	windows []*window // those not in use
	made    int
	err     error
}

// A window is the part of the file that one reader read last.
type window struct {
	data   []byte
	offset int64
}

const (
	// readAhead is how much is read at once while columns come in order. It stays within
	// the second-level cache, and makes the system call a small part of the cost.
	readAhead = 64 << 10
	// windowShare of a Set's memory may go to windows.
	windowShare = 8
	// streamedBytes is the memory of a column that is in the file.
	streamedBytes = 32
	// Rough nanoseconds to find a column's window, and to copy a byte from the page cache.
	perWindow, perByte = 100, 0.15
)

func newScratchFile(dir string, readers int, memory int64) *scratchFile {
	f := &scratchFile{dir: dir, readers: max(readers, 1), room: memory / windowShare}
	f.free.L = &f.mu
	return f
}

func (f *scratchFile) close() {
	if f != nil && f.file != nil {
		_ = f.file.Close() // its content is no longer wanted
	}
}

func (f *scratchFile) failure() error {
	if f == nil {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.err
}

// explain says where the file is, since the system's errors name one that is gone.
func (f *scratchFile) explain(err error) error {
	if err == nil {
		return nil
	}
	advice := option.Text("make room there, or give Resources.Memory enough to do without")
	return fmt.Errorf("the solution's features go to a scratch file in the folder %s (%s): %w", cmp.Or(f.dir, os.TempDir()), advice, err)
}

// widen makes the windows large enough for a column of these bytes, and returns how
// much more memory they may then take.
func (f *scratchFile) widen(bytes int) (growth int64) {
	bytes = max(padded(bytes), readAhead)
	if bytes <= f.windowBytes {
		return 0
	}
	before := f.readers * f.windowBytes
	f.windowBytes, f.readers = bytes, max(1, min(f.readers, int(f.room)/bytes))
	f.windows, f.made = nil, 0
	return int64(f.readers*f.windowBytes - before)
}

// padded keeps every column aligned for its widest type.
func padded(bytes int) int { return (bytes + 7) &^ 7 }

// add writes the columns at the end of the file, and makes each read from there.
func (f *scratchFile) add(ctx context.Context, columns []*colstore.Column) (err error) {
	if f.file == nil {
		if f.file, err = fsys.From(ctx).Scratch(f.dir); err != nil {
			f.file = nil
			return f.explain(err)
		}
	}
	offsets, err := write(ctx, f.file, f.size, columns)
	if err != nil {
		return f.explain(err)
	}
	for k, c := range columns {
		coding := newStreamed(c)
		coding.file, coding.offset = f, offsets[k]
		*c = colstore.Column{Scale: c.Scale, Coding: coding}
	}
	f.size = offsets[len(columns)]
	return nil
}

// write appends columns to a file of this size. It returns where each starts, and the
// new size.
func write(ctx context.Context, file *fsys.File, size int64, columns []*colstore.Column) (offsets []int64, err error) {
	w := bufio.NewWriterSize(file, readAhead) // it keeps the first error for Flush
	var zeros [8]byte
	for _, c := range columns {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		offsets = append(offsets, size)
		encode(c, func(parts ...[]byte) {
			bytes := 0
			for _, part := range parts {
				_, _ = w.Write(part)
				bytes += len(part)
			}
			_, _ = w.Write(zeros[:padded(bytes)-bytes])
			size += int64(padded(bytes))
		})
	}
	return append(offsets, size), w.Flush()
}

// disorderShare of the file may be out of order before it is written anew.
const disorderShare = 0.2

// tidy writes the file anew with only these columns, in their order, if it is mostly
// unused, or if they are short and many are out of order.
func (f *scratchFile) tidy(ctx context.Context, columns []*colstore.Column) error {
	var used int64
	for _, c := range columns {
		used += int64(padded(c.Coding.(*streamed).size()))
	}
	short := used < int64(len(columns))*readAhead/4
	if 2*used >= f.size && (!short || float64(f.size-f.ordered) <= disorderShare*float64(f.size)) {
		return nil
	}
	file, err := fsys.From(ctx).Scratch(f.dir)
	if err != nil {
		return f.explain(err)
	}
	offsets, err := write(ctx, file, 0, columns)
	if err != nil {
		_ = file.Close() // the first error is the one to report
		return f.explain(err)
	}
	for k, c := range columns {
		c.Coding.(*streamed).offset = offsets[k]
	}
	f.close()
	f.file, f.size, f.ordered, f.windows, f.made = file, used, used, nil, 0
	return f.failure()
}

// take returns a window for the caller alone: if possible, one that ends at most a
// little before offset.
func (f *scratchFile) take(offset int64) (w *window, inOrder bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for len(f.windows) == 0 && f.made == f.readers {
		f.free.Wait()
	}
	at := slices.IndexFunc(f.windows, func(w *window) bool {
		return offset >= w.offset && offset < w.offset+int64(len(w.data))+readAhead/4
	})
	if at < 0 && f.made < f.readers {
		f.made++
		return &window{data: kernel.Bytes(make([]uint64, f.windowBytes/8))[:0]}, false
	}
	w = f.windows[max(at, 0)]
	f.windows = slices.Delete(f.windows, max(at, 0), max(at, 0)+1)
	return w, at >= 0
}

func (f *scratchFile) give(w *window, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.windows, f.err = append(f.windows, w), cmp.Or(f.err, f.explain(err))
	f.free.Signal()
}

// read returns some bytes of the file in a window, which must be given back. After a
// failure they are zeros.
func (f *scratchFile) read(offset int64, size int) (w *window, data []byte, err error) {
	w, inOrder := f.take(offset)
	if !inOrder || offset+int64(size) > w.offset+int64(len(w.data)) {
		length := size
		if inOrder && size < readAhead/4 {
			length = int(min(readAhead, f.size-offset))
		}
		w.data, w.offset = w.data[:length], offset
		if _, err = f.file.ReadAt(w.data, offset); err != nil {
			clear(w.data)
		}
	}
	return w, w.data[offset-w.offset:][:size], err
}
