package extsort

import (
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A run is a stretch of pieces with ascending keys. A piece is up to
// pieceEntries entries of one key: a header, their indices, their values.
const (
	pieceEntries = 4096 // so that the largest piece fits a runBuffer
	widestEntry  = 4 + 8
	maxPiece     = pieceHeader + widestEntry*pieceEntries
	runBuffer    = 64 << 10 // read from each run at a time, in a merge
)

// The offsets in a piece's header, which starts with the key. Widths are in bytes.
const (
	firstIndexAt = 4
	countAt      = 8
	indexWidthAt = 10 // 0 for consecutive indices, 2 for steps, 4 for the indices themselves
	valueWidthAt = 11 // 1 for uint8, 4 for float32, 8 for float64
	pieceHeader  = 12
)

var le = binary.LittleEndian

type run struct{ start, end int64 }

// A runWriter appends runs to a scratch file, which it creates only once they
// outgrow its buffer.
type runWriter struct {
	fs      fsys.FS
	dir     string
	file    *fsys.File
	written int64
	buf     []byte
	runs    []run
	lastKey uint32
	index   []uint32
	values  []float64
}

func (w *runWriter) writeEntries(entries []entry) error {
	w.index, w.values = kernel.Resize(w.index, pieceEntries), kernel.Resize(w.values, pieceEntries)
	for len(entries) > 0 {
		key, n := entries[0].key, 0
		for _, e := range entries[:min(len(entries), pieceEntries)] {
			if e.key != key {
				break
			}
			w.index[n], w.values[n] = e.index, e.value
			n++
		}
		if err := w.writePiece(key, w.index[:n], w.values[:n]); err != nil {
			return err
		}
		entries = entries[n:]
	}
	return nil
}

func (w *runWriter) writePiece(key uint32, index []uint32, values []float64) error {
	if w.buf == nil {
		w.buf = make([]byte, 0, 2*runBuffer)
	}
	if len(w.buf)+maxPiece > cap(w.buf) {
		if err := w.flush(); err != nil {
			return err
		}
	}
	if len(w.runs) == 0 || key < w.lastKey {
		w.runs = append(w.runs, run{start: w.written + int64(len(w.buf))})
	}
	w.lastKey = key
	w.buf = appendPiece(w.buf, key, index, values)
	w.runs[len(w.runs)-1].end = w.written + int64(len(w.buf))
	return nil
}

func appendPiece(b []byte, key uint32, index []uint32, values []float64) []byte {
	var steps uint32 // the union of the bits of each step, less one
	for k := 1; k < len(index); k++ {
		steps |= index[k] - index[k-1] - 1
	}
	b = le.AppendUint16(le.AppendUint32(le.AppendUint32(b, key), index[0]), uint16(len(index)))
	at := len(b)
	b = append(b, 0, 8)
	switch {
	case steps > math.MaxUint16:
		b[at] = 4
		b = append(b, kernel.Bytes(index[1:])...)
	case steps > 0:
		b[at] = 2
		out := b[len(b) : len(b)+2*len(index)-2]
		for k := 1; k < len(index); k++ {
			le.PutUint16(out[2*k-2:], uint16(index[k]-index[k-1]-1))
		}
		b = b[:len(b)+len(out)]
	}
	var r kernel.Range
	r.Add(values)
	switch {
	case r.Within(0, math.MaxUint8):
		b[at+1] = 1
		kernel.Cast(b[len(b):len(b)+len(values)], values)
		return b[:len(b)+len(values)]
	case !r.Double:
		b[at+1] = 4
		for _, v := range values {
			b = le.AppendUint32(b, math.Float32bits(float32(v)))
		}
		return b
	}
	return append(b, kernel.Bytes(values)...)
}

func (w *runWriter) flush() (err error) {
	if w.file == nil {
		f, err := w.fs.Scratch(w.dir)
		if err != nil {
			return err
		}
		w.file = f
	}
	_, err = w.file.Write(w.buf)
	w.written, w.buf = w.written+int64(len(w.buf)), w.buf[:0]
	return err
}

// ReadAt reads what has been written, whether flushed or not.
func (w *runWriter) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset < w.written {
		if n, err = w.file.ReadAt(p[:min(int64(len(p)), w.written-offset)], offset); err != nil || n == len(p) {
			return n, err
		}
	}
	return n + copy(p[n:], w.buf[offset+int64(n)-w.written:]), nil
}

func (w *runWriter) close() error {
	f := w.file
	w.file = nil
	if f == nil {
		return nil
	}
	return f.Close()
}

// A runReader holds the next piece of a run at the front of rest.
type runReader struct {
	from      io.ReaderAt
	unread    run
	buf, rest []byte
}

// exhausted stands for the key after a run's last, and is no key of an entry.
const exhausted = math.MaxUint32

// advance makes the next piece available, and returns its key.
func (r *runReader) advance() (uint32, error) {
	if r.unread.start < r.unread.end && (len(r.rest) < pieceHeader || len(r.rest) < pieceSize(r.rest)) {
		kept := copy(r.buf, r.rest)
		r.rest = r.buf[:min(int64(len(r.buf)), int64(kept)+r.unread.end-r.unread.start)]
		n, err := r.from.ReadAt(r.rest[kept:], r.unread.start)
		if err != nil {
			return exhausted, err
		}
		r.unread.start += int64(n)
	}
	if len(r.rest) == 0 {
		return exhausted, nil
	}
	return le.Uint32(r.rest), nil
}

func pieceSize(b []byte) int {
	n := int(le.Uint16(b[countAt:]))
	return pieceHeader + (n-1)*int(b[indexWidthAt]) + n*int(b[valueWidthAt])
}

// take appends the next piece to index and values.
func (r *runReader) take(index []uint32, values []float64) ([]uint32, []float64) {
	b := r.rest
	r.rest = b[pieceSize(b):]
	at, n, old := le.Uint32(b[firstIndexAt:]), int(le.Uint16(b[countAt:])), len(index)
	index, values = slices.Grow(index, n)[:old+n], slices.Grow(values, n)[:old+n]
	index[old] = at
	later, steps := index[old+1:], b[pieceHeader:]
	switch b[indexWidthAt] {
	case 0:
		for k := range later {
			later[k] = at + uint32(k) + 1
		}
	case 2:
		for k := range later {
			at += uint32(le.Uint16(steps[2*k:])) + 1
			later[k] = at
		}
	default:
		copy(kernel.Bytes(later), steps)
	}
	raw := steps[len(later)*int(b[indexWidthAt]):]
	switch b[valueWidthAt] {
	case 1:
		kernel.Cast(values[old:], raw[:n])
	case 4:
		for k := range n {
			values[old+k] = float64(math.Float32frombits(le.Uint32(raw[4*k:])))
		}
	default:
		copy(kernel.Bytes(values[old:]), raw)
	}
	return index, values
}
