package colstore

import (
	"bytes"
	"math"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/dass-lasso/dass/internal/kernel"
)

// numberLists is the encoding of most stores. A feature is a scale and a list of values, and
// if it is sparse a list of the gaps between their rows.
type numberLists struct{}

func (numberLists) version() int { return Version }

func (numberLists) name(f chunkFile) string {
	if f.Gaps == "" {
		return "dense-" + string(f.Values)
	}
	return "sparse-" + string(f.Gaps) + "-" + string(f.Values)
}

func (numberLists) schema(f chunkFile, _ int) *arrow.Schema {
	fields := []arrow.Field{
		{Name: "feature", Type: arrow.PrimitiveTypes.Uint32},
		{Name: "scale", Type: arrow.PrimitiveTypes.Float64},
		{Name: "values", Type: arrow.ListOf(codecs[f.Values].arrow)},
	}
	if f.Gaps != "" {
		fields = append(fields, arrow.Field{Name: "gaps", Type: arrow.ListOf(codecs[f.Gaps].arrow)})
	}
	return arrow.NewSchema(fields, nil)
}

// The places, in a chunk's record batch, of the buffers that are read.
const (
	scaleBuffer  = 3
	offsetBuffer = 5
	valueBuffer  = 7
	gapBuffer    = 11
)

func (numberLists) decode(c *Chunk, b *batch) bool {
	c.numbers = kernel.View[float64](b.buffer(scaleBuffer, 8*c.Count))
	c.offsets = kernel.View[int32](b.buffer(offsetBuffer, 4*(c.Count+1)))
	if b.bad || c.offsets[0] != 0 {
		return false
	}
	for k := range c.Count {
		n := int(c.offsets[k+1]) - int(c.offsets[k])
		if n < 0 || n > c.store.info.Longest || c.Dense() && n != c.store.info.Rows {
			return false
		}
	}
	total := int(c.offsets[c.Count])
	c.values = b.buffer(valueBuffer, total*c.format.codec.size)
	if !c.Dense() {
		c.gaps = b.buffer(gapBuffer, total*codecs[c.format.gaps].size)
	}
	return true
}

var smallLogs = func() (logs [256]float64) {
	for v := range logs {
		logs[v] = math.Log1p(float64(v))
	}
	return logs
}()

func (numberLists) singles(c *Chunk, k int, factor float64, buf []float32) []float32 {
	data, n := c.raw(k)
	buf = kernel.Resize(buf, n)
	factor *= c.numbers[k]
	switch {
	case c.store.info.Weighting != Log:
		c.format.codec.singles(buf, factor, data)
	case c.format.values == u8:
		for i, v := range data {
			buf[i] = float32(factor * smallLogs[v])
		}
	default:
		kernel.Convert(buf, factor, c.doubles(k))
	}
	return buf
}

func (e numberLists) multiply(c *Chunk, s *kernel.Sweep) (err error) {
	dense, factor := c.Dense(), 1/s.Unit
	bytewise := dense && c.format.values == u8 && c.store.info.Weighting != Log
	for k := range c.Count {
		if bytewise {
			data, _ := c.raw(k)
			kernel.SweepDense(s, k, c.numbers[k], data)
			continue
		}
		s.Values = e.singles(c, k, factor, s.Values)
		if dense {
			s.Dense(k, s.Values)
			continue
		}
		if s.Rows, err = c.Rows(k, s.Rows); err != nil {
			return err
		}
		s.Sparse(k, s.Rows, s.Values)
	}
	return nil
}

// doubles returns the weighted values, without any scale.
func (c *Chunk) doubles(k int) []float64 {
	data, n := c.raw(k)
	values := make([]float64, n)
	c.format.codec.doubles(values, data)
	if c.store.info.Weighting == Log {
		for i, v := range values {
			values[i] = math.Log1p(v)
		}
	}
	return values
}

func (numberLists) column(c *Chunk, k int, index []uint32) Column {
	col := Column{Index: index, Scale: c.numbers[k]}
	data, n := c.raw(k)
	switch kind := c.format.values; {
	case c.store.rowScale != nil:
		col.F64 = c.doubles(k)
		for i := range col.F64 {
			col.F64[i] *= c.store.rowScale[col.Row(i)]
		}
	case c.store.info.Weighting == Log || kind == i32 || kind == u32:
		col.F64 = c.doubles(k)
	case kind == f64:
		col.F64 = keep(kernel.View[float64](data), c.lasting)
	case kind == f32:
		col.F32 = keep(kernel.View[float32](data), c.lasting)
	case kind != u8:
		col.F32 = make([]float32, n)
		c.format.codec.singles(col.F32, 1, data)
	case c.Dense() || bytes.Count(data, []byte{1}) < len(data):
		col.U8 = keep(data, c.lasting)
	}
	return col
}
