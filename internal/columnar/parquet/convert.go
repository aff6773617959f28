package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"strconv"

	"github.com/dass-lasso/dass/internal/columnar"
)

// widen sets dst from as many values of a fixed size.
func (f format) widen(dst []float64, raw []byte) {
	switch size := int(f.size); {
	case f.meaning == decimal:
		var room [8]byte
		for i := range dst {
			dst[i] = columnar.Decimal(f.unscaled(raw[size*i:][:size], room[:0]), int(f.scale))
		}
	case f.meaning == half, f.physical == floatType, f.physical == doubleType:
		columnar.WidenFloats(dst, raw, size)
	case f.meaning == unsigned, f.physical == booleanType:
		columnar.WidenUnsigned(dst, raw, size)
	default:
		columnar.WidenSigned(dst, raw, size)
	}
}

// unscaled returns a decimal's integer as big-endian bytes, in room if they have to be swapped.
func (f format) unscaled(raw, room []byte) []byte {
	if f.isInteger() {
		return binary.BigEndian.AppendUint64(room, uint64(columnar.Signed(raw)))
	}
	return raw
}

// isVerbatim reports whether a value is its own text.
func (f format) isVerbatim() bool {
	return f.isBytes() && (f.meaning == unannotated || f.meaning == text)
}

// appendText spells a value that is not verbatim. It appends nothing for a NaN.
func (f format) appendText(dst, raw []byte) []byte {
	switch f.meaning {
	case unsigned:
		return strconv.AppendUint(dst, columnar.Unsigned(raw), 10)
	case decimal:
		var room [8]byte
		return columnar.AppendDecimal(dst, f.unscaled(raw, room[:0]), int(f.scale))
	case half:
		return appendFloat(dst, raw)
	case uuid:
		return appendUUID(dst, raw)
	case date:
		return columnar.AppendDate(dst, columnar.Signed(raw))
	case timeOfDay:
		return columnar.AppendTime(dst, columnar.Signed(raw), int64(math.Pow10(int(f.scale))))
	case timestamp:
		return columnar.AppendTimestamp(dst, columnar.Signed(raw), int64(math.Pow10(int(f.scale))))
	}
	switch f.physical {
	case booleanType:
		return strconv.AppendBool(dst, raw[0] != 0)
	case floatType, doubleType:
		return appendFloat(dst, raw)
	case int96Type:
		return appendInt96(dst, raw)
	}
	return strconv.AppendInt(dst, columnar.Signed(raw), 10)
}

func appendFloat(dst, raw []byte) []byte {
	var value [1]float64
	columnar.WidenFloats(value[:], raw, len(raw))
	if math.IsNaN(value[0]) {
		return dst
	}
	return columnar.AppendFloat(dst, value[0], 8*len(raw))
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
	nanoseconds := columnar.Signed(raw[:8])
	days := columnar.Signed(raw[8:]) - julianEpoch
	if -nanoDays < days && days < nanoDays {
		return columnar.AppendTimestamp(dst, days*secondsPerDay*nanosPerSecond+nanoseconds, nanosPerSecond)
	}
	// Dates such as 9999-12-31 are common, and Spark has only microseconds.
	return columnar.AppendTimestamp(dst, days*secondsPerDay*microsPerSecond+nanoseconds/perMicro, microsPerSecond)
}
