package workset

import (
	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A streamed is the kernel.Coding of a column in a scratchFile.
type streamed struct {
	file   *scratchFile
	offset int64
	values int32
	width  uint8 // of a value, which is 0 if all are ones
	dense  bool
	calls  bool // whether they are kernel.Calls, which stay packed
}

// meanBytes come before the packed calls.
const meanBytes = 8

// newStreamed describes how a column in memory will be held in the file.
func newStreamed(c *colstore.Column) *streamed {
	width := (c.PlainBytes() - 4*len(c.Index)) / c.Len()
	return &streamed{values: int32(c.Len()), width: uint8(width), dense: c.Dense(), calls: c.Calls() != nil}
}

func isStreamed(c *colstore.Column) bool {
	_, is := c.Coding.(*streamed)
	return is
}

func (c *streamed) Len() int     { return int(c.values) }
func (c *streamed) Dense() bool  { return c.dense }
func (c *streamed) Bytes() int64 { return streamedBytes * 8 / 9 } // before the allocator's share, of which it takes none

func (c *streamed) Cost() float64 {
	product := kernel.ProductCost(c.Len(), c.dense, 0)
	if c.calls {
		product = kernel.CallsCost(c.Len())
	}
	return perWindow + perByte*float64(c.size()) + product
}

// size returns the column's bytes in the file.
func (c *streamed) size() int {
	switch {
	case c.calls:
		return meanBytes + kernel.PackedBytes(c.Len())
	case c.dense:
		return c.Len() * int(c.width)
	}
	return c.Len() * (4 + int(c.width))
}

// encode passes a column's bytes in the file to write, the widest first so that each
// part is aligned.
func encode(c *colstore.Column, write func(parts ...[]byte)) {
	if s, ok := c.Coding.(*streamed); ok {
		s.read(func(data []byte) { write(data) })
	} else if calls := c.Calls(); calls != nil {
		write(kernel.Bytes([]float64{calls.Mean}), calls.Packed)
	} else {
		write(kernel.Bytes(c.F64), kernel.Bytes(c.F32), kernel.Bytes(c.Index), c.U8)
	}
}

// decode returns the column that these bytes of the file hold.
func (c *streamed) decode(data []byte) colstore.Column {
	column, values := colstore.Column{Scale: 1}, c.Len()*int(c.width)
	switch {
	case c.calls:
		column.Coding = &kernel.Calls{Packed: data[meanBytes:], Rows: c.Len(), Mean: kernel.View[float64](data)[0]}
	case c.width == 8:
		column.F64, column.Index = kernel.View[float64](data[:values]), kernel.View[uint32](data[values:])
	case c.width == 4:
		column.F32, column.Index = kernel.View[float32](data[:values]), kernel.View[uint32](data[values:])
	default:
		column.Index, column.U8 = kernel.View[uint32](data[:len(data)-values]), data[len(data)-values:]
	}
	return column
}

// read calls use with the column's bytes, which are valid only during the call.
func (c *streamed) read(use func(data []byte)) {
	w, data, err := c.file.read(c.offset, c.size())
	defer c.file.give(w, err)
	use(data)
}

// KeepsCalls implements kernel.Keeper.
func (c *streamed) KeepsCalls() bool { return c.calls }

// Load is read for the column as it was in memory.
func (c *streamed) Load(use func(colstore.Column)) {
	c.read(func(data []byte) { use(c.decode(data)) })
}

func (c *streamed) View(use func(colstore.Column)) {
	c.Load(func(column colstore.Column) {
		if column.Coding != nil {
			column.Coding.View(use)
		} else {
			use(column)
		}
	})
}

func (c *streamed) Dot(x []float64) (sum float64) {
	c.Load(func(column colstore.Column) { sum = column.Dot(x) })
	return sum
}

func (c *streamed) AddTo(x []float64, a float64) {
	c.Load(func(column colstore.Column) { column.AddTo(x, a) })
}

func (c *streamed) Sums(weights []float64) (sum, squares float64) {
	c.Load(func(column colstore.Column) { sum, squares = column.Sums(weights) })
	return sum, squares
}
