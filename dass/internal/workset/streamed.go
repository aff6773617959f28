package workset

import (
	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A streamed is the kernel.Coding of a column in a scratchFile.
type streamed struct {
	file   *scratchFile
	codec  *kernel.Codec
	offset int64
	size   uint32 // in the file
	values int32
}

var _ kernel.Keeper = (*streamed)(nil)

const (
	// streamedBytes is the memory of a streamed.
	streamedBytes = 32
	// Rough nanoseconds to find a column's window, and to copy a byte from the page cache.
	perWindow, perByte = 100, 0.15
)

func isStreamed(c *colstore.Column) bool {
	_, is := c.Coding.(*streamed)
	return is
}

func (c *streamed) Len() int             { return int(c.values) }
func (c *streamed) Dense() bool          { return c.codec.Dense }
func (c *streamed) Codec() *kernel.Codec { return c.codec }
func (c *streamed) Bytes() int64         { return streamedBytes * 8 / 9 } // before the allocator's share, of which it takes none

func (c *streamed) Cost() float64 {
	return perWindow + perByte*float64(c.size) + c.codec.Cost(c.Len())
}

func (c *streamed) Read(use func(data []byte)) {
	w, data, err := c.file.read(c.offset, int(c.size))
	defer c.file.give(w, err)
	use(data)
}

func (c *streamed) Encode(write func(parts ...[]byte)) {
	c.Read(func(data []byte) { write(data) })
}

// load is Read for the decoded column.
func (c *streamed) load(use func(colstore.Column)) {
	c.Read(func(data []byte) { use(c.codec.Decode(data, c.Len())) })
}

func (c *streamed) View(use func(colstore.Column)) {
	c.load(func(column colstore.Column) {
		if column.Coding != nil {
			column.Coding.View(use)
		} else {
			use(column)
		}
	})
}

func (c *streamed) Dot(x []float64) (sum float64) {
	c.load(func(column colstore.Column) { sum = column.Dot(x) })
	return sum
}

func (c *streamed) AddTo(x []float64, a float64) {
	c.load(func(column colstore.Column) { column.AddTo(x, a) })
}

func (c *streamed) Sums(weights []float64) (sum, squares float64) {
	c.load(func(column colstore.Column) { sum, squares = column.Sums(weights) })
	return sum, squares
}
