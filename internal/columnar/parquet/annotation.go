package parquet

// A meaning is what a field's annotation makes of its stored values.
type meaning uint8

const (
	unannotated meaning = iota // no annotation, or that of a signed integer
	unsigned
	decimal
	half
	null
	text
	uuid
	date
	timeOfDay
	timestamp
	interval
	list
	mapping
	unknown
)

// An annotation is a field's logical type.
type annotation struct {
	meaning meaning
	// scale counts the decimal places of a decimal, or of the seconds of a time.
	scale int
}

// The scales of the units of time.
const millis, micros, nanos = 3, 6, 9

// The members of the union LogicalType.
const (
	logicalString, logicalMap, logicalList, logicalEnum, logicalDecimal = 1, 2, 3, 4, 5
	logicalDate, logicalTime, logicalTimestamp, logicalInteger          = 6, 7, 8, 10
	logicalNull, logicalJSON, logicalUUID, logicalHalf                  = 11, 12, 14, 15
)

// The ids of the fields of those members, and the members of the union TimeUnit.
const (
	decimalScale, timeUnit, integerSigned = 1, 2, 2
	unitMillis, unitMicros, unitNanos     = 1, 2, 3
)

func readLogicalType(s *stream, union field) (a annotation) {
	for member := range s.fields(union) {
		switch member.id {
		case logicalString, logicalEnum, logicalJSON:
			a.meaning = text
		case logicalMap:
			a.meaning = mapping
		case logicalList:
			a.meaning = list
		case logicalDecimal:
			a = readDecimalType(s, member)
		case logicalDate:
			a.meaning = date
		case logicalTime:
			a = readTimeType(s, member, timeOfDay)
		case logicalTimestamp:
			a = readTimeType(s, member, timestamp)
		case logicalInteger:
			a = readIntegerType(s, member)
		case logicalNull:
			a.meaning = null
		case logicalUUID:
			a.meaning = uuid
		case logicalHalf:
			a.meaning = half
		default:
			a.meaning = unknown
		}
	}
	return a
}

func readDecimalType(s *stream, of field) annotation {
	a := annotation{meaning: decimal}
	for f := range s.fields(of) {
		if f.id == decimalScale {
			a.scale = int(s.integer(f))
		}
	}
	return a
}

func readIntegerType(s *stream, of field) (a annotation) {
	for f := range s.fields(of) {
		if f.id == integerSigned && f.wire == wireFalse {
			a.meaning = unsigned
		}
	}
	return a
}

func readTimeType(s *stream, of field, m meaning) annotation {
	a := annotation{meaning: unknown}
	for f := range s.fields(of) {
		if f.id != timeUnit {
			continue
		}
		for unit := range s.fields(f) {
			switch unit.id {
			case unitMillis:
				a = annotation{m, millis}
			case unitMicros:
				a = annotation{m, micros}
			case unitNanos:
				a = annotation{m, nanos}
			}
		}
	}
	return a
}

// convertedTypes are the annotations of older files, by the values of ConvertedType.
var convertedTypes = [...]annotation{
	0:  {meaning: text},
	1:  {meaning: mapping},
	2:  {meaning: mapping}, // its pairs
	3:  {meaning: list},
	4:  {meaning: text}, // an enum
	5:  {meaning: decimal},
	6:  {meaning: date},
	7:  {timeOfDay, millis},
	8:  {timeOfDay, micros},
	9:  {timestamp, millis},
	10: {timestamp, micros},
	11: {meaning: unsigned},
	12: {meaning: unsigned},
	13: {meaning: unsigned},
	14: {meaning: unsigned},
	// 15 to 18 are signed integers.
	19: {meaning: text},    // JSON
	20: {meaning: unknown}, // BSON
	21: {meaning: interval},
}

// convertedType returns the annotation of a field that has no logical type. The code is
// negative if it has no converted type either.
func convertedType(code, scale int) annotation {
	switch {
	case code < 0:
		return annotation{}
	case code >= len(convertedTypes):
		return annotation{meaning: unknown}
	case convertedTypes[code].meaning == decimal:
		return annotation{decimal, scale}
	}
	return convertedTypes[code]
}
