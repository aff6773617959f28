package feather

import (
	"fmt"
	"math"

	"github.com/dass-lasso/dass/internal/columnar"
)

// The members of the union Type, in Arrow's Schema.fbs.
const (
	nullType = iota + 1
	intType
	floatType
	binaryType
	utf8Type
	boolType
	decimalType
	dateType
	timeType
	timestampType
	intervalType
	listType
	structType
	unionType
	fixedBinaryType
	fixedListType
	mapType
	durationType
	largeBinaryType
	largeUtf8Type
	largeListType
	runEndType
	binaryViewType
	utf8ViewType
	listViewType
	largeListViewType
)

// A form is how values are decoded. Several types may share one.
type form uint8

const (
	otherForm form = iota // is not read
	nullForm
	boolForm
	signedForm
	unsignedForm
	floatForm
	decimalForm
	dateForm
	timeForm
	timestampForm
	fixedTextForm
	textForm
	viewForm
	listForm
	fixedListForm
	structForm
)

// A dataType is what matters here of a field's type.
type dataType struct {
	name string
	form form
	// buffers counts its own buffers in a batch, apart from those that views point into.
	buffers uint8
	// size is the bytes of a value or of an offset, or the elements of a fixed list.
	size int64
	// scale is a decimal's, or the ticks in a second, or for a date the ticks in a day.
	scale int64
}

func (d dataType) kind() columnar.Kind {
	switch d.form {
	case nullForm, boolForm, signedForm, unsignedForm, floatForm, decimalForm:
		return columnar.Numbers
	case dateForm, timeForm, timestampForm, fixedTextForm, textForm, viewForm:
		return columnar.Texts
	case listForm, fixedListForm:
		return columnar.Lists
	}
	return columnar.Unreadable
}

// plainTypes are those whose parameters do not matter, if they have any.
var plainTypes = map[int64]dataType{
	nullType:          {name: "nulls", form: nullForm},
	boolType:          {name: "booleans", form: boolForm, buffers: 2},
	durationType:      {name: "durations", form: signedForm, buffers: 2, size: 8},
	utf8Type:          {name: "text", form: textForm, buffers: 3, size: 4},
	largeUtf8Type:     {name: "text", form: textForm, buffers: 3, size: 8},
	utf8ViewType:      {name: "text", form: viewForm, buffers: 2},
	binaryType:        {name: "bytes", form: textForm, buffers: 3, size: 4},
	largeBinaryType:   {name: "bytes", form: textForm, buffers: 3, size: 8},
	binaryViewType:    {name: "bytes", form: viewForm, buffers: 2},
	listType:          {name: "lists", form: listForm, buffers: 2, size: 4},
	largeListType:     {name: "lists", form: listForm, buffers: 2, size: 8},
	structType:        {name: "structs", form: structForm, buffers: 1},
	intervalType:      {name: "intervals", buffers: 2},
	mapType:           {name: "maps", buffers: 2},
	runEndType:        {name: "run-end encoded values"},
	listViewType:      {name: "list views", buffers: 3},
	largeListViewType: {name: "list views", buffers: 3},
}

// The values of enums in Schema.fbs.
const (
	halfPrecision, doublePrecision              = 0, 2
	dayUnit                                     = 0
	secondUnit, millisecondUnit, nanosecondUnit = 0, 1, 3
	denseMode                                   = 1
)

const (
	millisecondsPerDay = 24 * 60 * 60 * 1000
	// largestScale is beyond the range of a float64, and bounds the text of a decimal.
	largestScale = 400
)

// readType reads a member of the union Type. The slots of its parameters are in the order
// of Schema.fbs, and are named by the variables that they are read into.
func readType(member int64, o object) (dataType, error) {
	if plain, is := plainTypes[member]; is {
		return plain, nil
	}
	d, sound := dataType{buffers: 2}, true
	switch member {
	case intType:
		return readInt(o)
	case floatType:
		precision := o.integer(0, 2, halfPrecision)
		sound = halfPrecision <= precision && precision <= doublePrecision
		d.name, d.form, d.size = "floats", floatForm, 2<<uint64(precision)
	case decimalType:
		scale, bits := o.integer(1, 4, 0), o.integer(2, 4, 128)
		sound = (bits == 32 || bits == 64 || bits == 128 || bits == 256) && max(scale, -scale) <= largestScale
		d.name, d.form, d.size, d.scale = "decimals", decimalForm, bits/8, scale
	case dateType:
		unit := o.integer(0, 2, millisecondUnit)
		sound = unit == dayUnit || unit == millisecondUnit
		d.name, d.form, d.size, d.scale = "dates", dateForm, 8, millisecondsPerDay
		if unit == dayUnit {
			d.size, d.scale = 4, 1
		}
	case timeType:
		unit, bits := o.integer(0, 2, millisecondUnit), o.integer(1, 4, 32)
		d.name, d.form, d.size, d.scale = "times", timeForm, bits/8, ticksPerSecond(unit)
		sound = d.scale != 0 && (bits == 32 || bits == 64)
	case timestampType:
		unit := o.integer(0, 2, secondUnit)
		d.name, d.form, d.size, d.scale = "timestamps", timestampForm, 8, ticksPerSecond(unit)
		sound = d.scale != 0
	case fixedBinaryType:
		d.name, d.form, d.size = "bytes", fixedTextForm, o.integer(0, 4, 0)
		sound = d.size >= 0
	case fixedListType:
		d.name, d.form, d.size, d.buffers = "lists", fixedListForm, o.integer(0, 4, 0), 1
		sound = d.size >= 0
	case unionType:
		d.name, d.buffers = "unions", 1
		if mode := o.integer(0, 2, 0); mode == denseMode {
			d.buffers = 2
		}
	default:
		// Without its count of buffers, those of later columns cannot be found.
		return d, fmt.Errorf("its type has the number %d, expected 1 to %d; if the file is sound, write it again without this column", member, largeListViewType)
	}
	if !sound {
		return d, damagedf("its %s have a size or a unit that Arrow does not define", d.name)
	}
	return d, nil
}

func readInt(o object) (dataType, error) {
	bits, signed := o.integer(0, 4, 0), o.integer(1, 1, 0) != 0
	d := dataType{name: "integers", form: unsignedForm, buffers: 2, size: bits / 8}
	switch {
	case bits == 128 && signed: // only Polars has these
		d.form = decimalForm
	case bits == 128:
		d.name, d.form = "unsigned integers of 128 bits", otherForm
	case bits != 8 && bits != 16 && bits != 32 && bits != 64:
		return d, damagedf("its integers have %d bits, expected 8, 16, 32 or 64", bits)
	case signed:
		d.form = signedForm
	}
	return d, nil
}

// ticksPerSecond returns 0 for what is not a unit.
func ticksPerSecond(unit int64) int64 {
	if unit < secondUnit || unit > nanosecondUnit {
		return 0
	}
	return int64(math.Pow10(3 * int(unit)))
}
