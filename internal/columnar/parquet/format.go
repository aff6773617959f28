package parquet

import "github.com/dass-lasso/dass/internal/columnar"

// A physical type is how a value is stored.
type physical uint8

const (
	booleanType physical = iota
	int32Type
	int64Type
	int96Type
	floatType
	doubleType
	bytesType // BYTE_ARRAY
	fixedType // FIXED_LEN_BYTE_ARRAY
	unknownType
)

const (
	// The widest decimals that are written have 256 bits and 76 digits. These bounds are
	// twice that, and keep a damaged file from asking for arithmetic on huge numbers.
	longestDecimal, largestScale = 64, 152
	uuidBytes                    = 16
)

// A format is the type of a leaf's values.
type format struct {
	// size is the bytes of a decoded value, and 0 if they vary. A boolean takes one.
	size     int32
	physical physical
	meaning  meaning
	scale    uint8
}

// newFormat gives the meaning unknown to an annotation that does not suit its physical type.
func newFormat(e element) format {
	f := format{physical: e.physical, meaning: e.meaning, scale: uint8(e.scale)}
	switch e.physical {
	case booleanType:
		f.size = 1
	case int32Type, floatType:
		f.size = 4
	case int64Type, doubleType:
		f.size = 8
	case int96Type:
		f.size = 12
	case fixedType:
		if e.size < 1 || e.size > scratchBytes {
			f.physical = unknownType
		}
		f.size = int32(e.size)
	}
	if f.physical == unknownType || e.scale < 0 || e.scale > largestScale || !f.suits() {
		f.meaning = unknown
	}
	return f
}

func (f format) isInteger() bool { return f.physical == int32Type || f.physical == int64Type }

func (f format) isBytes() bool { return f.physical == bytesType || f.physical == fixedType }

// suits reports whether the physical type can have the meaning.
func (f format) suits() bool {
	switch f.meaning {
	case unannotated, null, interval:
		return true
	case unsigned, date, timeOfDay, timestamp:
		return f.isInteger()
	case decimal:
		return f.isInteger() || f.isBytes() && f.size <= longestDecimal
	case half:
		return f.physical == fixedType && f.size == 2
	case uuid:
		return f.physical == fixedType && f.size == uuidBytes
	case text:
		return f.isBytes()
	}
	return false
}

func (f format) kind() columnar.Kind {
	switch f.meaning {
	case unannotated:
		if f.isBytes() || f.physical == int96Type {
			return columnar.Texts
		}
		return columnar.Numbers
	case unsigned, decimal, half, null:
		return columnar.Numbers
	case text, uuid, date, timeOfDay, timestamp:
		return columnar.Texts
	}
	return columnar.Unreadable
}

var physicalNames = [...]string{
	booleanType: "boolean",
	int32Type:   "int32",
	int64Type:   "int64",
	int96Type:   "timestamp",
	floatType:   "float32",
	doubleType:  "float64",
	bytesType:   "binary",
	fixedType:   "binary",
}

var meaningNames = [...]string{
	unsigned:  "unsigned integer",
	decimal:   "decimal",
	half:      "float16",
	null:      "null",
	text:      "string",
	uuid:      "UUID",
	date:      "date",
	timeOfDay: "time",
	timestamp: "timestamp",
	interval:  "interval",
	unknown:   "unknown type",
}

func (f format) name() string {
	if f.meaning == unannotated {
		return physicalNames[f.physical]
	}
	return meaningNames[f.meaning]
}
