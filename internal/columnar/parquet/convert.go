package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/columnar"
)

// widen sets dst from as many values of a fixed size.
func (f format) widen(dst []float64, raw []byte) {
	switch {
	case f.meaning == decimal:
		f.widenDecimals(dst, raw)
	case f.meaning == half:
		for i := range dst {
			dst[i] = columnar.Half(binary.LittleEndian.Uint16(raw[2*i:]))
		}
	case f.physical == doubleType:
		for i := range dst {
			dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i : 8*i+8]))
		}
	case f.physical == floatType:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i : 4*i+4])))
		}
	case f.physical == booleanType:
		for i := range dst {
			dst[i] = float64(raw[i])
		}
	case f.meaning == unsigned:
		size := int(f.size)
		for i := range dst {
			dst[i] = float64(unsignedValue(raw[size*i:][:size]))
		}
	default:
		size := int(f.size)
		for i := range dst {
			dst[i] = float64(signedValue(raw[size*i:][:size]))
		}
	}
}

func (f format) widenDecimals(dst []float64, raw []byte) {
	size := int(f.size)
	var swapped [8]byte
	for i := range dst {
		value := raw[size*i:][:size]
		if f.isInteger() {
			binary.BigEndian.PutUint64(swapped[:], uint64(signedValue(value)))
			value = swapped[:]
		}
		dst[i] = columnar.Decimal(value, int(f.scale))
	}
}

// signedValue reads an integer of 4 or 8 bytes.
func signedValue(raw []byte) int64 {
	if len(raw) == 4 {
		return int64(int32(binary.LittleEndian.Uint32(raw)))
	}
	return int64(binary.LittleEndian.Uint64(raw))
}

func unsignedValue(raw []byte) uint64 {
	if len(raw) == 4 {
		return uint64(binary.LittleEndian.Uint32(raw))
	}
	return binary.LittleEndian.Uint64(raw)
}

// isVerbatim reports whether a value is its own text.
func (f format) isVerbatim() bool {
	return f.isBytes() && (f.meaning == unannotated || f.meaning == text)
}

// appendText spells a value that is not verbatim. It appends nothing for a NaN.
func (f format) appendText(dst, raw []byte) []byte {
	switch f.meaning {
	case unsigned:
		return strconv.AppendUint(dst, unsignedValue(raw), 10)
	case decimal:
		return f.appendDecimal(dst, raw)
	case half:
		return appendFloat(dst, columnar.Half(binary.LittleEndian.Uint16(raw)), 32)
	case uuid:
		return appendUUID(dst, raw)
	case date:
		return columnar.AppendDate(dst, signedValue(raw))
	case timeOfDay:
		return columnar.AppendTime(dst, signedValue(raw), int64(math.Pow10(int(f.scale))))
	case timestamp:
		return columnar.AppendTimestamp(dst, signedValue(raw), int64(math.Pow10(int(f.scale))))
	}
	switch f.physical {
	case booleanType:
		return strconv.AppendBool(dst, raw[0] != 0)
	case floatType:
		return appendFloat(dst, float64(math.Float32frombits(binary.LittleEndian.Uint32(raw))), 32)
	case doubleType:
		return appendFloat(dst, math.Float64frombits(binary.LittleEndian.Uint64(raw)), 64)
	case int96Type:
		return appendInt96(dst, raw)
	}
	return strconv.AppendInt(dst, signedValue(raw), 10)
}

func appendFloat(dst []byte, value float64, bits int) []byte {
	if math.IsNaN(value) {
		return dst
	}
	return columnar.AppendFloat(dst, value, bits)
}

// appendDecimal keeps every digit, since a decimal may be an identifier that no float holds.
func (f format) appendDecimal(dst, raw []byte) []byte {
	var unscaled big.Int
	if f.isInteger() {
		unscaled.SetInt64(signedValue(raw))
	} else {
		unscaled.SetBytes(raw)
		if raw[0] >= 0x80 {
			unscaled.Sub(&unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
		}
	}
	if unscaled.Sign() < 0 {
		dst = append(dst, '-')
	}
	start, scale := len(dst), int(f.scale)
	dst = unscaled.Abs(&unscaled).Append(dst, 10)
	for len(dst)-start <= scale {
		dst = slices.Insert(dst, start, '0')
	}
	for ; scale > 0 && dst[len(dst)-1] == '0'; scale-- {
		dst = dst[:len(dst)-1]
	}
	if scale == 0 {
		return dst
	}
	return slices.Insert(dst, len(dst)-scale, '.')
}

func appendUUID(dst, raw []byte) []byte {
	for _, length := range [...]int{4, 2, 2, 2} {
		dst = append(hex.AppendEncode(dst, raw[:length]), '-')
		raw = raw[length:]
	}
	return hex.AppendEncode(dst, raw)
}

const (
	// julianEpoch is the Julian day of 1970-01-01.
	julianEpoch               = 2440588
	secondsPerDay             = 24 * 60 * 60
	microsPerSecond, perMicro = 1_000_000, 1000
	nanosPerSecond            = microsPerSecond * perMicro
	// nanoDays is how far from 1970 a count of nanoseconds reaches: 292 years.
	nanoDays = math.MaxInt64 / (secondsPerDay * nanosPerSecond)
)

// appendInt96 spells the timestamp of Impala and Spark: nanoseconds, and then a Julian day.
func appendInt96(dst, raw []byte) []byte {
	nanoseconds := signedValue(raw[:8])
	days := signedValue(raw[8:]) - julianEpoch
	if -nanoDays < days && days < nanoDays {
		return columnar.AppendTimestamp(dst, days*secondsPerDay*nanosPerSecond+nanoseconds, nanosPerSecond)
	}
	// Dates such as 9999-12-31 are common, and Spark has only microseconds.
	return columnar.AppendTimestamp(dst, days*secondsPerDay*microsPerSecond+nanoseconds/perMicro, microsPerSecond)
}
