package feather

import (
	"errors"
	"io"

	"github.com/dass-lasso/dass/internal/columnar"
)

// A page takes little longer to read than one byte does, and has the entries of some dozens
// of columns. All the pages together take a sixteenth of the least memory.
const pageBytes, pageCount = 1 << 10, 256

// A pageCache serves small reads from anywhere in a file with few system calls.
type pageCache struct {
	file columnar.File
	size int64
	// Page n can only be in slot n % pageCount, whose entry in held is then n + 1.
	held [pageCount]int64
	data []byte
}

func newPageCache(file columnar.File) *pageCache {
	size := file.Size()
	return &pageCache{file: file, size: size, data: make([]byte, min(size, pageCount*pageBytes))}
}

// read fills dst from an offset.
func (c *pageCache) read(dst []byte, at int64) error {
	if at < 0 || at > c.size-int64(len(dst)) {
		return damagedf("it ends after %d bytes, expected %d more at byte %d", c.size, len(dst), at)
	}
	if len(dst) >= pageBytes {
		return c.readFile(dst, at)
	}
	return c.readSmall(dst, at)
}

// readSmall does not hand dst to the file, so dst can be on the stack. The caller checks the range.
func (c *pageCache) readSmall(dst []byte, at int64) error {
	for len(dst) > 0 {
		number := at / pageBytes
		slot, start := number%pageCount, number*pageBytes
		page := c.data[slot*pageBytes:][:min(pageBytes, c.size-start)]
		if c.held[slot] != number+1 {
			c.held[slot] = 0
			if err := c.readFile(page, start); err != nil {
				return err
			}
			c.held[slot] = number + 1
		}
		n := copy(dst, page[at-start:])
		dst, at = dst[n:], at+int64(n)
	}
	return nil
}

func (c *pageCache) readFile(dst []byte, at int64) error {
	n, err := c.file.ReadAt(dst, at)
	switch {
	case n == len(dst):
		return nil
	case err == nil || errors.Is(err, io.EOF):
		return damagedf("it ends at byte %d, but had %d bytes when it was opened", at+int64(n), c.size)
	}
	return err
}

// An extent is a part of the file. Reading it moves its start.
type extent struct {
	pages      *pageCache
	start, end int64
}

func (e extent) length() int64 { return e.end - e.start }

// integer returns the signed integer of up to 8 bytes at an offset in the file.
func (e extent) integer(at, size int64) (int64, error) {
	if at < e.start || at > e.end-size {
		return 0, e.outside(at)
	}
	var word [8]byte
	err := e.pages.readSmall(word[:size], at)
	return columnar.Signed(word[:size]), err
}

func (e extent) outside(at int64) error {
	return damagedf("the part from byte %d to %d refers to something at byte %d that is not inside it", e.start, e.end, at)
}

// fill reads the next len(dst) bytes.
func (e *extent) fill(dst []byte) error {
	at := e.start
	if int64(len(dst)) > e.length() {
		return damagedf("a buffer ends at byte %d, expected %d bytes from byte %d", e.end, len(dst), at)
	}
	e.start += int64(len(dst))
	return e.pages.read(dst, at)
}

// next reads the next integer.
func (e *extent) next(size int64) (int64, error) {
	value, err := e.integer(e.start, size)
	e.start += size
	return value, err
}

func (e *extent) Read(dst []byte) (int, error) {
	if e.length() <= 0 {
		return 0, io.EOF
	}
	dst = dst[:min(int64(len(dst)), e.length())]
	if err := e.fill(dst); err != nil {
		return 0, err
	}
	return len(dst), nil
}
