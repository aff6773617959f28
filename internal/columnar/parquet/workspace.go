package parquet

import (
	"sync"
	"weak"
)

const (
	// batchEntries are decoded at a time: enough to hide the cost of calls, and few enough to
	// stay in the processor's first cache.
	batchEntries = 1024
	// scratchBytes hold a batch of values of up to 32 bytes. Larger ones come in smaller batches.
	scratchBytes = 32 * batchEntries
	// windowBytes make system calls rare in a footer, and cost little before a page.
	windowBytes = 16 << 10
	// spellingBytes hold any number, even a float64 that is written without an exponent.
	spellingBytes = 512
	// dictionarySlack is how much too large a buffer may be for a dictionary. Those that
	// reached a writer's limit differ by less, so they share one.
	dictionarySlack = 64 << 10
	// workspaceBytes bounds what is held besides pages: the arrays of a workspace, the slack,
	// and decompressors, of which that for zstd has less than 400 KiB.
	workspaceBytes = 768 << 10
)

// A workspace has the buffers with which one column is read.
type workspace struct {
	window   [windowBytes]byte
	scratch  [scratchBytes]byte
	spelling [spellingBytes]byte
	// These are a batch's levels, its places in the dictionary, and its values.
	repetitions, definitions, indices [batchEntries]uint32
	numbers                           [batchEntries]float64

	page, dictionary []byte
	decompressor
}

// spare is the workspace that was used last. All tables share it, so that hundreds can be
// open and be read in turn with one set of buffers. The pointer is weak, so that the buffers
// are not live once the reading is over. A sync.Pool would keep a set for each processor.
var spare struct {
	sync.Mutex
	workspace weak.Pointer[workspace]
}

func takeWorkspace() *workspace {
	spare.Lock()
	defer spare.Unlock()
	w := spare.workspace.Value()
	spare.workspace = weak.Pointer[workspace]{}
	if w == nil {
		return new(workspace)
	}
	return w
}

func (w *workspace) release() {
	spare.Lock()
	defer spare.Unlock()
	spare.workspace = weak.Make(w)
}

// resize gives the buffers these lengths, and reports whether they fit in room. The
// dictionary keeps its content if its length stays the same.
func (w *workspace) resize(dictionary, page, room int64) bool {
	pageRoom := room - dictionary
	if page > pageRoom {
		return false
	}
	// Both are dropped before either is allocated, so that old and new are never live together.
	if held := int64(cap(w.page)); held < page || held > pageRoom {
		w.page = nil
	}
	if held := int64(cap(w.dictionary)); held < dictionary || held > dictionary+dictionarySlack {
		w.dictionary = nil
	}
	if w.dictionary == nil && dictionary > 0 {
		w.dictionary = make([]byte, dictionary, dictionary+min(dictionary/8, dictionarySlack/2))
	}
	if w.page == nil {
		// Pages vary a little, and an eighth more saves allocating for each larger one.
		w.page = make([]byte, page, min(page+page/8, pageRoom))
	}
	w.dictionary, w.page = w.dictionary[:dictionary], w.page[:page]
	return true
}

// trim drops the buffers if they take more than room.
func (w *workspace) trim(room int64) {
	if int64(cap(w.page)+cap(w.dictionary)) > room {
		w.page, w.dictionary = nil, nil
	}
}
