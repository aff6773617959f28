package columnar

import (
	"bytes"
	"encoding/json"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"time"
	"unsafe"
)

const secondsPerDay = 24 * 60 * 60

// AppendDate spells a count of days since 1970, as 2024-02-29.
func AppendDate(dst []byte, days int64) []byte {
	return time.Unix(days*secondsPerDay, 0).UTC().AppendFormat(dst, time.DateOnly)
}

// AppendTimestamp spells a count of ticks since 1970, as 2024-02-29T13:05:00.25Z. The fraction
// has no trailing zeros, so the text does not depend on the tick, which is a nanosecond or more.
func AppendTimestamp(dst []byte, ticks, perSecond int64) []byte {
	return instant(ticks, perSecond).AppendFormat(dst, time.RFC3339Nano)
}

// AppendTime spells a count of ticks since midnight, as 13:05:00.25.
func AppendTime(dst []byte, ticks, perSecond int64) []byte {
	return instant(ticks, perSecond).AppendFormat(dst, "15:04:05.999999999")
}

func instant(ticks, perSecond int64) time.Time {
	nanoseconds := ticks % perSecond * int64(time.Second) / perSecond
	return time.Unix(ticks/perSecond, nanoseconds).UTC()
}

// AppendFloat spells v in the fewest digits that read back as the same float of 32 or 64 bits.
// A float of 16 bits is spelled as one of 32. Only a fraction below 0.0001 has an exponent,
// so a whole number looks like an integer. Both zeros are 0.
func AppendFloat(dst []byte, v float64, bits int) []byte {
	bits = max(bits, 32)
	switch {
	case v == 0:
		return append(dst, '0')
	case math.Abs(v) < 1:
		return strconv.AppendFloat(dst, v, 'g', -1, bits)
	}
	return strconv.AppendFloat(dst, v, 'f', -1, bits)
}

const (
	// A float64 holds the integers and the powers of ten up to these exactly, so that their
	// quotient is rounded only once.
	exactInteger, exactPower = 1 << 53, 22
	// widestDecimal is the bytes of the widest decimal that Arrow has.
	widestDecimal = 32
)

// Decimal returns an integer in two's complement, divided by 10^scale. It is correctly
// rounded if the integer fits in 256 bits, and does not allocate.
func Decimal(bigEndian []byte, scale int) float64 {
	// Drop the bytes that only repeat the sign.
	for len(bigEndian) > 1 && int8(bigEndian[0]) == int8(bigEndian[1])>>7 {
		bigEndian = bigEndian[1:]
	}
	if len(bigEndian) == 0 {
		return 0
	}
	if extra := len(bigEndian) - widestDecimal; extra > 0 {
		return math.Ldexp(parseDecimal(bigEndian[:widestDecimal], scale), 8*extra)
	}
	if len(bigEndian) > 8 || scale < 0 || scale > exactPower {
		return parseDecimal(bigEndian, scale)
	}
	integer := int64(int8(bigEndian[0]))
	for _, b := range bigEndian[1:] {
		integer = integer<<8 | int64(b)
	}
	if integer < -exactInteger || integer > exactInteger {
		return parseDecimal(bigEndian, scale)
	}
	return float64(integer) / math.Pow10(scale)
}

// parseDecimal spells a decimal out, and leaves the rounding to strconv.
func parseDecimal(bigEndian []byte, scale int) float64 {
	const (
		group, groupDigits = 1e19, 19        // the largest power of ten in a word
		allDigits          = 5 * groupDigits // 2^255 has 77
		exponentRoom       = 22              // an e, a sign and the digits of an int64
	)
	words, negative := magnitude(bigEndian)
	var room [allDigits + exponentRoom]byte
	start := allDigits
	for more := true; more; {
		var rest uint64
		more = false
		for i := len(words) - 1; i >= 0; i-- {
			words[i], rest = bits.Div64(rest, words[i], group)
			more = more || words[i] != 0
		}
		for range groupDigits {
			start--
			room[start] = '0' + byte(rest%10)
			rest /= 10
		}
	}
	text := append(room[start:allDigits], 'e')
	text = strconv.AppendInt(text, -int64(scale), 10)
	// The only error is for a value out of range, which comes back as infinity.
	value, _ := strconv.ParseFloat(unsafe.String(&text[0], len(text)), 64)
	if negative {
		return -value
	}
	return value
}

// magnitude returns the absolute value of an integer, with its lowest word first.
func magnitude(bigEndian []byte) (words [widestDecimal / 8]uint64, negative bool) {
	sign := byte(int8(bigEndian[0]) >> 7)
	for i := range bigEndian {
		words[i/8] |= uint64(bigEndian[len(bigEndian)-1-i]^sign) << (i % 8 * 8)
	}
	carry := uint64(sign & 1)
	for i := range words {
		words[i], carry = bits.Add64(words[i], 0, carry)
	}
	return words, sign != 0
}

// AppendDecimal spells what Decimal returns, without zeros at the end of its fraction. It keeps
// every digit, since a decimal may be an identifier that no float holds.
func AppendDecimal(dst, bigEndian []byte, scale int) []byte {
	var integer big.Int
	integer.SetBytes(bigEndian)
	if int8(bigEndian[0]) < 0 {
		modulus := new(big.Int).Lsh(big.NewInt(1), uint(8*len(bigEndian)))
		integer.Sub(modulus, &integer)
		dst = append(dst, '-')
	}
	if integer.Sign() == 0 {
		return append(dst, '0')
	}
	start := len(dst)
	dst = integer.Append(dst, 10)
	for ; scale < 0; scale++ {
		dst = append(dst, '0')
	}
	for len(dst)-start <= scale {
		dst = slices.Insert(dst, start, '0')
	}
	dst = slices.Insert(dst, len(dst)-scale, '.')
	return bytes.TrimSuffix(bytes.TrimRight(dst, "0"), []byte("."))
}

// MarkPandas sets Index and Categorical from the JSON that pandas stores under the key
// "pandas". Metadata that is nil or damaged marks nothing, but an unnamed index is still
// known by the name that pandas gives it. It returns any index that no column holds.
func MarkPandas(columns []Column, metadata []byte) (unstored *Range) {
	var pandas struct {
		// Indexes are the names of columns, or objects for ranges that are not stored.
		Indexes []any `json:"index_columns"`
		Columns []struct {
			Name  string `json:"name"`
			Field string `json:"field_name"` // old writers have only the name
			Type  string `json:"pandas_type"`
		} `json:"columns"`
	}
	// A value of another type is passed over, and the others are still good.
	_ = json.Unmarshal(metadata, &pandas)
	indexes, categoricals := map[string]bool{}, map[string]bool{}
	for _, index := range pandas.Indexes {
		if name, stored := index.(string); stored {
			indexes[name] = true
		} else if own, is := index.(map[string]any); is {
			unstored = rangeOf(own)
		}
	}
	for _, c := range pandas.Columns {
		switch {
		case c.Type != "categorical":
		case c.Field != "":
			categoricals[c.Field] = true
		default:
			categoricals[c.Name] = true
		}
	}
	for i := range columns {
		c := &columns[i]
		c.Index = c.Index || indexes[c.Name] || isUnnamedIndex(c.Name)
		c.Categorical = c.Categorical || categoricals[c.Name]
		if unstored != nil && unstored.Name == c.Name {
			unstored = nil
		}
	}
	return unstored
}

// rangeOf returns nil for a range without a name, which only numbers the rows.
func rangeOf(index map[string]any) *Range {
	name, _ := index["name"].(string)
	start, _ := index["start"].(float64)
	step, _ := index["step"].(float64)
	if name == "" || step == 0 {
		return nil
	}
	return &Range{Name: name, Start: int64(start), Step: int64(step)}
}

// isUnnamedIndex reports whether a name is __index_level_N__.
func isUnnamedIndex(name string) bool {
	level, starts := strings.CutPrefix(name, "__index_level_")
	level, ends := strings.CutSuffix(level, "__")
	return starts && ends && level != "" && strings.Trim(level, "0123456789") == ""
}
