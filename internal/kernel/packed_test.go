package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// randomList returns a list whose blocks have up to these widths, and its entries.
func randomList(rng *rand.Rand, count, gapBits, valueBits int, hasValues bool) (data []byte, positions []int, values []float32) {
	at := 0
	for left := count; left > 0; left -= BlockEntries {
		gaps, bit := gapBits-rng.IntN(min(2, gapBits+1)), 0
		data = append(data, byte(gaps))
		if hasValues {
			data = append(data, byte(valueBits))
		}
		draw := func(bits int) int {
			number := rng.IntN(1 << min(bits, 14))
			for k := range bits {
				if bit%8 == 0 {
					data = append(data, 0)
				}
				data[len(data)-1] |= byte(number >> k & 1 << (bit % 8))
				bit++
			}
			return number
		}
		for range min(left, BlockEntries) {
			at += draw(gaps)
			value := 1
			if hasValues {
				value = draw(valueBits)
			}
			positions, values = append(positions, at), append(values, float32(value))
		}
	}
	return slices.Grow(data, PackedSlack), positions, values
}

func TestPackedEntriesAreAddedAtEveryWidth(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, simd := range []bool{true, false} {
		for _, gapBits := range []int{0, 1, 2, 5, 6, 7, 10, 11, 14, 15, 16, 24} {
			for _, valueBits := range []int{-1, 0, 1, 4, 9, 32} {
				for _, count := range []int{1, 7, 8, 13, 32, 33, 88} {
					data, positions, values := randomList(rng, count, gapBits, valueBits, valueBits >= 0)
					want := make([]float32, positions[count-1]+2)
					for k, at := range positions {
						want[at] += 0.5 * values[k]
					}
					// The second length ends the sums before the last entry, as a damaged list would.
					before := SetSIMD(simd)
					got, whole := addInTiles(t, data, count, valueBits >= 0, len(want)-1)
					short, alsoWhole := addInTiles(t, data, count, valueBits >= 0, len(want)-2)
					SetSIMD(before)
					if !whole || !slices.Equal(got, want) || alsoWhole || short[len(short)-1] != 0 {
						t.Fatalf("%d entries of %d + %d bits, simd %v: whole is %v and %v, or the sums differ", count, gapBits, valueBits, simd, whole, alsoWhole)
					}
				}
			}
		}
	}
}

// addInTiles returns the sums, and one more that must stay zero.
func addInTiles(t *testing.T, data []byte, count int, hasValues bool, length int) (sums []float32, within bool) {
	var p Packed
	if _, whole := p.Open(data[:len(data)-1], count, hasValues); whole {
		t.Fatal("a list that is cut short was opened")
	}
	if rest, whole := p.Open(data, count, hasValues); !whole || len(rest) > 0 {
		t.Fatalf("whole is %v, with %d bytes left", whole, len(rest))
	}
	sums = make([]float32, length+1)
	return sums, p.Add(sums[:length], length/3, 0.5) && p.Add(sums[:length], length, 0.5)
}
