package colstore

import (
	"math"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A kind is the element type of a chunk's gaps or values, by its Arrow name.
type kind string

const (
	u8  kind = "uint8"
	u16 kind = "uint16"
	u32 kind = "uint32"
	i8  kind = "int8"
	i16 kind = "int16"
	i32 kind = "int32"
	f32 kind = "float32"
	f64 kind = "float64"
	// calls are genotypes, of two bits each.
	calls kind = "calls"
)

// A codec converts between a kind's bytes and the types used for arithmetic.
type codec struct {
	arrow   arrow.DataType
	size    int
	pack    func(dst []byte, src []float64)
	doubles func(dst []float64, src []byte)
	singles func(dst []float32, scale float64, src []byte)
}

func codecOf[T kernel.Number](t arrow.FixedWidthDataType) *codec {
	return &codec{
		arrow:   t,
		size:    t.Bytes(),
		pack:    func(dst []byte, src []float64) { kernel.Cast(kernel.View[T](dst), src) },
		doubles: func(dst []float64, src []byte) { kernel.Cast(dst, kernel.View[T](src)) },
		singles: func(dst []float32, scale float64, src []byte) { kernel.Convert(dst, scale, kernel.View[T](src)) },
	}
}

var codecs = map[kind]*codec{
	u8: codecOf[uint8](&arrow.Uint8Type{}), u16: codecOf[uint16](&arrow.Uint16Type{}), u32: codecOf[uint32](&arrow.Uint32Type{}),
	i8: codecOf[int8](&arrow.Int8Type{}), i16: codecOf[int16](&arrow.Int16Type{}), i32: codecOf[int32](&arrow.Int32Type{}),
	f32: codecOf[float32](&arrow.Float32Type{}), f64: codecOf[float64](&arrow.Float64Type{}),
}

func (k kind) isGap() bool   { return k == u8 || k == u16 || k == u32 }
func (k kind) isValue() bool { return codecs[k] != nil }

// valueKind returns the narrowest kind that holds the range without loss.
func valueKind(r kernel.Range) kind {
	switch {
	case r.Within(0, math.MaxUint8):
		return u8
	case r.Within(math.MinInt8, math.MaxInt8):
		return i8
	case r.Within(0, math.MaxUint16):
		return u16
	case r.Within(math.MinInt16, math.MaxInt16):
		return i16
	case !r.Fraction:
		return i32
	case !r.Double:
		return f32
	}
	return f64
}

func gapKind(largest uint32) kind {
	switch {
	case largest <= math.MaxUint8:
		return u8
	case largest <= math.MaxUint16:
		return u16
	}
	return u32
}
