package columnar

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSpellings(t *testing.T) {
	for _, c := range []struct {
		got  []byte
		want string
	}{
		{AppendDate([]byte("on "), 19782), "on 2024-02-29"},
		{AppendDate(nil, -1), "1969-12-31"},
		{AppendTimestamp(nil, 1709211900, 1), "2024-02-29T13:05:00Z"},
		{AppendTimestamp(nil, 1709211900250, 1e3), "2024-02-29T13:05:00.25Z"},
		{AppendTimestamp(nil, -1, 1e6), "1969-12-31T23:59:59.999999Z"},
		{AppendTimestamp(nil, math.MaxInt64, 1e9), "2262-04-11T23:47:16.854775807Z"},
		{AppendTime(nil, 0, 1), "00:00:00"},
		{AppendTime(nil, 47100000000001, 1e9), "13:05:00.000000001"},
		{AppendFloat(nil, 3, 64), "3"},
		{AppendFloat(nil, -1e22, 64), "-10000000000000000000000"},
		{AppendFloat(nil, 1234567.5, 64), "1234567.5"},
		{AppendFloat(nil, 1.5e-7, 64), "1.5e-07"},
		{AppendFloat(nil, math.Copysign(0, -1), 64), "0"},
		{AppendFloat(nil, math.Inf(-1), 64), "-Inf"},
		{AppendFloat(nil, float64(float32(0.1)), 32), "0.1"},
		{AppendFloat(nil, float64(float32(0.1)), 64), "0.10000000149011612"},
		{AppendFloat(nil, 1.5, 16), "1.5"},
	} {
		if string(c.got) != c.want {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}

// exactDecimal is Decimal in rational arithmetic.
func exactDecimal(bigEndian []byte, scale int) float64 {
	integer := new(big.Int).SetBytes(bigEndian)
	if len(bigEndian) > 0 && bigEndian[0] >= 0x80 {
		integer.Sub(integer, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bigEndian))))
	}
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(scale, -scale))), nil)
	if scale < 0 {
		integer.Mul(integer, power)
		power.SetInt64(1)
	}
	value, _ := new(big.Rat).SetFrac(integer, power).Float64()
	return value
}

func TestDecimal(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 30000 {
		data := make([]byte, random.IntN(41))
		for i := range data {
			data[i] = []byte{0, 0x80, 0xFF, byte(random.Uint32())}[min(random.IntN(6), 3)]
		}
		scale := random.IntN(50) - 5
		got, want := Decimal(data, scale), exactDecimal(data, scale)
		slack := 0.0
		if len(data) > widestDecimal {
			slack = 1e-15 * math.Abs(want)
		}
		if !(math.Abs(got-want) <= slack) {
			t.Fatalf("%x at scale %d: got %v, want %v", data, scale, got, want)
		}
	}
	allocations := testing.AllocsPerRun(10, func() {
		wide := [widestDecimal]byte{0x80}
		Decimal(wide[:], 18)
	})
	if allocations != 0 {
		t.Errorf("a wide decimal takes %v allocations", allocations)
	}
}

func TestHalf(t *testing.T) {
	for bits, want := range map[uint16]float64{
		0: 0, 1: 0x1p-24, 0x83FF: -1023 * 0x1p-24, 0x0400: 0x1p-14, 0x3E00: 1.5, 0xC000: -2,
		0x7BFF: 65504, 0x7C00: math.Inf(1), 0xFC00: math.Inf(-1),
	} {
		if got := Half(bits); got != want {
			t.Errorf("%04x: got %v, want %v", bits, got, want)
		}
	}
	if !math.IsNaN(Half(0x7E00)) || !math.Signbit(Half(0x8000)) {
		t.Error("a NaN or the sign of zero is lost")
	}
}

func TestMarkPandas(t *testing.T) {
	const sound = `{"index_columns": ["id", {"kind": "range"}], "columns": [
		{"name": 7, "field_name": "7", "pandas_type": "categorical"},
		{"name": "old", "pandas_type": "categorical"},
		{"name": null, "field_name": "id", "pandas_type": "int64"}]}`
	plain := []Column{{Name: "id"}, {Name: "7"}, {Name: "old"}, {Name: "__index_level_12__"}, {Name: "__index_level_x__"}, {Name: "coded", Categorical: true}}
	unmarked := slices.Clone(plain)
	unmarked[3].Index = true
	marked := slices.Clone(unmarked)
	marked[0].Index, marked[1].Categorical, marked[2].Categorical = true, true, true
	for metadata, want := range map[string][]Column{sound: marked, "": unmarked, sound[:60]: unmarked, `{"columns": 3}`: unmarked} {
		got := slices.Clone(plain)
		MarkPandas(got, []byte(metadata))
		if !slices.Equal(got, want) {
			t.Errorf("%q: got %v, want %v", metadata, got, want)
		}
	}
}
