package parquet

import (
	"testing"

	"github.com/dass-lasso/dass/internal/columnar"
)

// Values of ConvertedType.
const convertedList, convertedEnum, convertedDecimal, convertedMillis, convertedUint32 = 3, 4, 5, 9, 13

func listField() record {
	return record{elementName: "x", elementRepetition: optional, elementChildren: 1, elementConverted: convertedList}
}

func TestFormsOfOlderWriters(t *testing.T) {
	converted := func(p physical, code int) record { return leafField(required, p).with(elementConverted, code) }
	one := func(body string) *sketch { return newSketch(1, leafField(required, int32Type)).page(1, plain, body) }
	// A block of LZ4 can be just literals, after a byte with 16 times their count.
	const hadoop = "\x00\x00\x00\x04" + "\x00\x00\x00\x02\x10\x07" + "\x00\x00\x00\x04\x30\x00\x00\x00"
	for name, test := range map[string]struct {
		file *sketch
		want string
	}{
		"a list of two levels, with a row in two pages": {
			newSketch(4, listField(), leafField(repeated, int32Type)).
				page(2, plain, levels(0, 0)+levels(0, 2)+int32s(1)).
				page(4, plain, levels(1, 0, 0, 1)+levels(2, 1, 2, 2)+int32s(2, 3, 4)),
			"[NaN NaN 1 2 NaN NaN 3 4]",
		},
		"a repeated field": {
			newSketch(2, leafField(repeated, int32Type)).page(3, plain, levels(0, 1, 0)+levels(1, 1, 0)+int32s(1, 2)),
			"[1 2 NaN NaN]",
		},
		"decimals of any length": {
			newSketch(2, converted(bytesType, convertedDecimal).with(elementScale, 2)).page(2, plain, prefixed("\xfb")+prefixed("\x01\x00")),
			"[-0.05 2.56] -0.05 2.56",
		},
		"an enum":         {newSketch(1, converted(bytesType, convertedEnum)).page(1, plain, prefixed("red")), "[] red"},
		"unsigned":        {newSketch(1, converted(int32Type, convertedUint32)).page(1, plain, int32s(-1)), "[4.294967295e+09] 4294967295"},
		"a timestamp":     {newSketch(1, converted(int64Type, convertedMillis)).page(1, plain, int32s(1001, 0)), "[] 1970-01-01T00:00:01.001Z"},
		"Hadoop's frames": {one(hadoop).compressed(hadoopCodec, 4), "[7] 7"},
		"LZ4 unframed":    {one("\x40"+int32s(7)).compressed(hadoopCodec, 4), "[7] 7"},
		"a dictionary at 0": {
			one(int32s(7)).edit(func(s *sketch) { s.meta[metaDictionaryOffset] = 0 }),
			"[7] 7",
		},
		"an index page, and an empty one": {
			newSketch(1, leafField(required, int32Type)).add(record{pageKind: 1}, "abc").page(0, plain, "").page(1, plain, int32s(7)),
			"[7] 7",
		},
		"places of no bits": {
			newSketch(2, leafField(required, int32Type)).dictionary(1, int32s(7)).page(2, plainDictionary, "\x00\x03"),
			"[7 7] 7 7",
		},
		"nulls and no dictionary": {newSketch(1, leafField(optional, int32Type)).page(1, rleDictionary, levels(0)), "[NaN] -"},
	} {
		got, err := readAll(t.Context(), t, test.file.bytes())
		if err != nil || got[0].String() != test.want {
			t.Errorf("%s: got %v, %v; want %s", name, got, err, test.want)
		}
	}
}

func TestTypesThatAreUnreadable(t *testing.T) {
	group := func(name string) record {
		return record{elementName: name, elementRepetition: repeated, elementChildren: 1}
	}
	number := leafField(required, int32Type)
	for name, fields := range map[string][]record{
		"Avro's list of structs":   {listField(), group("array"), number},
		"Thrift's list of structs": {listField(), group("x_tuple"), number},
		"an old list of lists":     {listField(), group("list"), leafField(repeated, int32Type)},
		"a repeated struct":        {group("x"), number},
		"a later logical type":     {leafField(required, bytesType).with(elementLogical, record{99: record{}})},
		"a later physical type":    {leafField(required, 99)},
		"a decimal float":          {leafField(required, floatType).with(elementConverted, convertedDecimal)},
		"a huge scale":             {leafField(required, int32Type).with(elementConverted, convertedDecimal).with(elementScale, 1<<30)},
		"a huge fixed size":        {leafField(required, fixedType).with(elementSize, 1<<30)},
	} {
		columns := open(t, newSketch(1, fields...).bytes()).Columns()
		if len(columns) != 1 || columns[0].Kind != columnar.Unreadable {
			t.Errorf("%s: got %+v", name, columns)
		}
	}
}
