package kernel

import (
	"math"
	"slices"
	"testing"
)

// Random terms round both ways, and hide a sum that is too long. Here the first is 1, and
// each of the others is half of its last place. That is lost whenever it is added to the
// first, so the error counts the additions that the first has been through.
func lostTerms[T float32 | float64](n int, half T) (terms []T, lost func(sum float64) float64) {
	terms = slices.Repeat([]T{half}, n)
	terms[0] = 1
	return terms, func(sum float64) float64 { return math.Abs(float64(n-1) - (sum-1)/float64(half)) }
}

func callsOfOne(rows int) Calls {
	const fourOnes = 0b01010101
	return Calls{Packed: slices.Repeat([]byte{fourOnes}, PackedBytes(rows)), Rows: rows}
}

// Sweeps reject features by this bound.
func TestNoSumOfCallsHasMoreThanSingleTerms(t *testing.T) {
	const rows = 3 * singlePiece
	terms, lost := lostTerms[float32](rows, 0x1p-24)
	columns := slices.Repeat([]Calls{callsOfOne(rows)}, callColumns)
	for _, width := range []int{1, tileVectors} {
		out := make([]float64, len(columns)*width)
		SingleProducts(columns, slices.Repeat([][]float32{terms}, width), out)
		for at, sum := range out {
			if !(lost(sum) <= SingleTerms) {
				t.Errorf("product %d of %d has lost %v terms, and may lose %d", at, len(out), lost(sum), SingleTerms)
			}
		}
	}
}

// The gap is made of these, and its allowance for rounding does not grow with the rows.
func TestLongSumsInDoublePrecisionLoseFewTerms(t *testing.T) {
	const rows = 8 * callBand
	// The plain loops have two lanes or four, and the vector kernels at least as many as
	// AVX2's: sixteen, or four where columns of calls share the registers.
	most, mostOfCalls := pairwiseFrom/2, callBand/4
	if simd {
		most = pairwiseFrom / 16
	}
	const joining = 16 // covers the additions that join lanes, halves and bands
	terms, lost := lostTerms[float64](rows, 0x1p-53)
	check := func(what string, sum float64, most int) {
		if !(lost(sum) <= float64(most+joining)) {
			t.Errorf("%s has lost %v terms, and may lose %d", what, lost(sum), most+joining)
		}
	}
	check("Sum", Sum(terms), most)
	check("doubles", Dot(slices.Repeat([]float64{1}, rows), terms), most)
	check("singles", dotSingles(slices.Repeat([]float32{1}, rows), terms), most)
	check("bytes", dotBytes(slices.Repeat([]uint8{1}, rows), terms), most)
	calls := &Column{Scale: 1, Coding: new(callsOfOne(rows))}
	check("calls", calls.Dot(terms), mostOfCalls)
	var out [callColumns]float64
	Products(slices.Repeat([]*Column{calls}, callColumns), [][]float64{terms}, out[:])
	check("a group of calls", out[0], mostOfCalls)
}

// A variable, so that the compiler must multiply at run time. Its square ends in 2⁻⁶⁰,
// which a float64 has no room for.
var nearOne = 1 + 0x1p-30

// On arm64 the compiler fuses a product with a sum that follows, even across a call.
func TestAnExactSumIsExactWhereProductsAreFused(t *testing.T) {
	const rounded, rest = 1 + 0x1p-29, 0x1p-60
	var product ExactSum
	product.AddProduct(nearOne, nearOne, 1)
	if product.Value() != rounded || product.Rounding() != -rest {
		t.Errorf("AddProduct gives %x, with a rounding of %x", product.Value(), product.Rounding())
	}
	var sum ExactSum
	sum.Add(-rounded)
	sum.Add(nearOne * nearOne)
	if sum.Value() != 0 {
		t.Errorf("a rounded product less itself is %x", sum.Value())
	}
}
