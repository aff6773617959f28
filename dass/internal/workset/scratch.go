package workset

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
)

// A scratchFile holds the encodings of columns, one after another. It is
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
)

func newScratchFile(ctx context.Context, dir string, readers int, memory int64) (f *scratchFile, err error) {
	f = &scratchFile{dir: dir, readers: max(readers, 1), room: memory / windowShare}
	f.free.L = &f.mu
	if f.file, err = fsys.From(ctx).Scratch(dir); err != nil {
		return nil, f.explain(err)
	}
	return f, nil
}

func (f *scratchFile) close() {
	if f != nil {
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
