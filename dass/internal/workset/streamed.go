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
}

func (c *streamed) Len() int     { return int(c.values) }
func (c *streamed) Dense() bool  { return c.dense }
func (c *streamed) Bytes() int64 { return streamedBytes * 8 / 9 } // before the allocator's share, of which it takes none

func (c *streamed) Cost() float64 {
	return perWindow + perByte*float64(c.size()) + kernel.ProductCost(c.Len(), c.dense, 0)
}

// size returns the column's bytes in the file.
func (c *streamed) size() int {
	if c.dense {
		return c.Len() * int(c.width)
	}
	return c.Len() * (4 + int(c.width))
}

// decode returns the column that these bytes of the file hold.
func (c *streamed) decode(data []byte) colstore.Column {
	column, values := colstore.Column{Scale: 1}, c.Len()*int(c.width)
	switch c.width {
	case 8:
		column.F64, column.Index = kernel.View[float64](data[:values]), kernel.View[uint32](data[values:])
	case 4:
		column.F32, column.Index = kernel.View[float32](data[:values]), kernel.View[uint32](data[values:])
	default:
		column.Index, column.U8 = kernel.View[uint32](data[:len(data)-values]), data[len(data)-values:]
	}
	return column
}

func (c *streamed) View(use func(colstore.Column)) {
	w, data, err := c.file.read(c.offset, c.size())
	defer c.file.give(w, err)
	use(c.decode(data))
}

func (c *streamed) Dot(x []float64) (sum float64) {
	c.View(func(column colstore.Column) { sum = column.Dot(x) })
	return sum
}

func (c *streamed) AddTo(x []float64, a float64) {
	c.View(func(column colstore.Column) { column.AddTo(x, a) })
}
