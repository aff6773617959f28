package columnar

import (
	"encoding/binary"
	"math"
)

// This file reads little-endian numbers, which Parquet, Arrow and NumPy lay out alike.

var le = binary.LittleEndian

// Unsigned reads an integer of 1, 2, 4 or 8 bytes.
func Unsigned(data []byte) uint64 {
	switch len(data) {
	case 1:
		return uint64(data[0])
	case 2:
		return uint64(le.Uint16(data))
	case 4:
		return uint64(le.Uint32(data))
	}
	return le.Uint64(data)
}

// Signed is Unsigned for two's complement.
func Signed(data []byte) int64 {
	unused := 64 - 8*len(data)
	return int64(Unsigned(data)<<unused) >> unused
}

// WidenSigned sets values from as many integers in data, each of 1, 2, 4 or 8 bytes.
func WidenSigned(values []float64, data []byte, size int) {
	widenIntegers[int8, int16, int32, int64](values, data, size)
}

// WidenUnsigned is WidenSigned for integers without a sign.
func WidenUnsigned(values []float64, data []byte, size int) {
	widenIntegers[uint8, uint16, uint32, uint64](values, data, size)
}

// widenIntegers is given the signed or the unsigned type of each size.
func widenIntegers[I1 int8 | uint8, I2 int16 | uint16, I4 int32 | uint32, I8 int64 | uint64](values []float64, data []byte, size int) {
	switch size {
	case 1:
		for i := range values {
			values[i] = float64(I1(data[i]))
		}
	case 2:
		for i := range values {
			values[i] = float64(I2(le.Uint16(data[2*i : 2*i+2])))
		}
	case 4:
		for i := range values {
			values[i] = float64(I4(le.Uint32(data[4*i : 4*i+4])))
		}
	case 8:
		for i := range values {
			values[i] = float64(I8(le.Uint64(data[8*i : 8*i+8])))
		}
	}
}

// WidenFloats is WidenSigned for floats of 2, 4 or 8 bytes.
func WidenFloats(values []float64, data []byte, size int) {
	switch size {
	case 2:
		for i := range values {
			values[i] = Half(le.Uint16(data[2*i : 2*i+2]))
		}
	case 4:
		for i := range values {
			values[i] = float64(math.Float32frombits(le.Uint32(data[4*i : 4*i+4])))
		}
	case 8:
		for i := range values {
			values[i] = math.Float64frombits(le.Uint64(data[8*i : 8*i+8]))
		}
	}
}

// Half converts IEEE 754 binary16.
func Half(bits uint16) float64 {
	sign := uint64(bits>>15) << 63
	exponent := uint64(bits >> 10 & 31)
	fraction := uint64(bits & 1023)
	switch exponent {
	case 0: // zero or subnormal
		return math.Float64frombits(sign | math.Float64bits(float64(fraction)*0x1p-24))
	case 31: // infinity or NaN
		exponent = 2047
	default:
		exponent += 1023 - 15 // the two biases
	}
	return math.Float64frombits(sign | exponent<<52 | fraction<<42)
}
