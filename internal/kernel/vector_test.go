package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"
)

// A twin calls kernels on guarded arrays of n elements, and returns all that they give.
type twin func(a *arena, n int) []float64

// How far the two forms of a kernel may differ. Each is well above the rounding of a few
// hundred terms, and far below one term.
const (
	doubleAgreement = 1e-13
	byteAgreement   = 255 * doubleAgreement
	singleAgreement = 1e-4
)

func TestVectorKernelsMatchPlainGoAndKeepWithinTheirArrays(t *testing.T) {
	if !hasSIMD {
		t.Skip("this processor has no vector kernels")
	}
	for _, c := range []struct {
		name      string
		run       twin
		agreement float64
	}{
		{"bytes", columnTwin(func(a *arena, n int) Column { return Column{U8: guarded[uint8](a, n)} }), byteAgreement},
		{"singles", columnTwin(func(a *arena, n int) Column { return Column{F32: guarded[float32](a, n)} }), doubleAgreement},
		{"doubles", columnTwin(func(a *arena, n int) Column { return Column{F64: guarded[float64](a, n)} }), doubleAgreement},
		{"calls", columnTwin(func(a *arena, n int) Column { return Column{Coding: new(guardedCalls(a, n))} }), doubleAgreement},
		{"sparse", sparseTwin, byteAgreement},
		{"rows", rowsTwin, doubleAgreement},
		{"sweeps", sweepTwin, singleAgreement},
		{"conversions", conversionTwin, singleAgreement},
		{"single calls", singleCallsTwin, singleAgreement},
		{"packed", packedTwin, singleAgreement},
		{"reaching", reachingTwin, 0},
	} {
		t.Run(c.name, func(t *testing.T) { compareTwin(t, c.run, c.agreement) })
	}
}

func compareTwin(t *testing.T, run twin, agreement float64) {
	lengths := []int{127, 128, 129, 192, 255}
	for n := 1; n <= 65; n++ { // past the longest step
		lengths = append(lengths, n)
	}
	eachEnd(t, func(a *arena) {
		results := func(n int, simd bool) []float64 {
			defer SetSIMD(SetSIMD(simd))
			defer a.release()
			a.Rand = rand.New(rand.NewPCG(uint64(n), 1))
			return run(a, n)
		}
		for _, n := range lengths {
			got, want := results(n, true), results(n, false)
			for i := range want {
				if !(math.Abs(got[i]-want[i]) <= agreement*(1+math.Abs(want[i]))) {
					t.Fatalf("%d elements: result %d is %v, want %v", n, i, got[i], want[i])
				}
			}
		}
	})
}

// widened joins copies of the parts.
func widened[T Number](parts ...[]T) []float64 {
	joined := slices.Concat(parts...)
	wide := make([]float64, len(joined))
	Cast(wide, joined)
	return wide
}

func guardedVectors[T Number](a *arena, count, n int) (vectors [][]T) {
	for range count {
		vectors = append(vectors, guarded[T](a, n))
	}
	return vectors
}

func guardedCalls(a *arena, n int) Calls {
	return Calls{Packed: guarded[uint8](a, PackedBytes(n)), Rows: n, Mean: 2 * a.Float64()}
}

// guardedRows returns n ascending rows below 2n, of which the last is 2n − 1.
func guardedRows(a *arena, n int) []uint32 {
	rows := guarded[uint32](a, n)
	for k := range rows {
		rows[k] = uint32(2*k + a.IntN(2))
	}
	rows[n-1] = uint32(2*n - 1)
	return rows
}

// columnTwin uses dense columns: four for the block kernels, and one more by itself.
func columnTwin(draw func(a *arena, n int) Column) twin {
	return func(a *arena, n int) []float64 {
		columns := make([]*Column, combineColumns+1)
		for j := range columns {
			columns[j] = new(draw(a, n))
			columns[j].Scale = 0.5
		}
		vectors := guardedVectors[float64](a, tileVectors, n)
		products := guarded[float64](a, len(columns)*len(vectors))
		Products(columns, vectors, products)
		alone := columns[0].Dot(vectors[0])
		Combine(columns, guarded[float64](a, len(products)), vectors)
		return append(widened(products, widened(vectors...)), alone)
	}
}

func sparseTwin(a *arena, n int) (results []float64) {
	for _, c := range []Column{{U8: guarded[uint8](a, n)}, {F32: guarded[float32](a, n)}, {F64: guarded[float64](a, n)}} {
		c.Index, c.Scale = guardedRows(a, n), 0.5
		x := guarded[float64](a, 2*n)
		results = append(results, c.Dot(x))
		c.AddTo(x, 3)
		results = append(results, x...)
	}
	return results
}

func rowsTwin(a *arena, n int) []float64 {
	v := guardedVectors[float64](a, 6, n)
	y, e, weights, losses, r, h := v[0], v[1], v[2], v[3], v[4], v[5]
	for i := range n {
		y[i], weights[i] = float64(a.IntN(2)), float64(a.IntN(3))
	}
	Scale(9, e) // far into both tails
	Logistic(losses, r, y, e)
	Mul(r, weights)
	Bernoulli(h, r, weights, 0.01)
	sums := [3]float64{1, 2, 3}
	AddWeightedDots(&sums, h, e, r)
	Blend(e, 0.3, -2, y)
	return append(widened(losses, r, h, e, sums[:]), Sum(losses))
}

func sweepTwin(a *arena, n int) []float64 {
	x, y, four := guarded[float32](a, n), guarded[float32](a, n), guarded[float32](a, 4*n)
	dots := []float32{Dot32(x, y), DotBytes32(guarded[uint8](a, n), y) / math.MaxUint8}
	fours := Dot32x4(x, four, n)
	interleaved := unsafe.Slice((*[Lanes]float32)(guarded[float32](a, 2*n*Lanes)), 2*n)
	gathered := Gather8(guardedRows(a, n), x, interleaved)
	Axpy32(3, x, y)
	return widened(dots, fours[:], gathered[:], y)
}

func conversionTwin(a *arena, n int) []float64 {
	dst := guardedVectors[float32](a, 3, n)
	Convert(dst[0], 0.3, guarded[uint8](a, n))
	Convert(dst[1], 0.3, guarded[float32](a, n))
	Convert(dst[2], 0.3, guarded[float64](a, n))
	return widened(dst...)
}

func singleCallsTwin(a *arena, n int) []float64 {
	columns := make([]Calls, callColumns+1)
	for j := range columns {
		columns[j] = guardedCalls(a, n)
	}
	vectors := guardedVectors[float32](a, tileVectors+1, n) // a tile, and one by itself
	products := guarded[float64](a, len(columns)*len(vectors))
	SingleProducts(columns, vectors, products)
	singleCombine(columns, guarded[float64](a, len(columns)), vectors[0])
	return widened(products, widened(vectors[0]))
}

func reachingTwin(a *arena, n int) (bits []float64) {
	// Small whole numbers make sums that are exact, and often equal to the level.
	values := []float32{-2, -1, 0, 1, 1, 2, 2, float32(math.NaN()), float32(math.Inf(1))}
	v := guardedVectors[float32](a, 3, n)
	for _, vector := range v {
		for i := range vector {
			vector[i] = values[a.IntN(len(values))]
		}
	}
	out := guarded[uint64](a, (n+63)/64)
	Reaching(out, v[0], 2, v[1], 3, v[2], 6)
	for i := range 64 * len(out) {
		bits = append(bits, float64(out[i/64]>>(i%64)&1))
	}
	return bits
}

func packedTwin(a *arena, n int) (results []float64) {
	for _, valueBits := range []int{-1, 3, 20} { // none, several entries to a word, and one
		list, positions, _ := randomList(a.Rand, n, 3, valueBits, valueBits >= 0)
		data := guarded[uint8](a, len(list)+PackedSlack)[:len(list)]
		copy(data, list)
		sums := guarded[float32](a, positions[n-1]+1)
		var p Packed
		if _, whole := p.Open(data, n, valueBits >= 0); !whole || !p.Add(sums, len(sums), 0.5) {
			a.t.Fatalf("a whole list of %d entries was refused", n)
		}
		results = append(results, widened(sums)...)
	}
	return results
}

func TestASparseKernelStopsAtAnyRowBeyondTheVector(t *testing.T) {
	eachEnd(t, func(a *arena) {
		for bad := range leastForVectors {
			c := Column{Index: guardedRows(a, leastForVectors), Scale: 1, F64: guarded[float64](a, leastForVectors)}
			x := guarded[float64](a, 2*leastForVectors)
			c.Index[bad] = uint32(len(x))
			if !panics(func() { c.Dot(x) }) || !panics(func() { c.AddTo(x, 1) }) {
				t.Errorf("the row of entry %d was not refused", bad)
			}
			a.release()
		}
	})
}

func panics(call func()) (did bool) {
	defer func() { did = recover() != nil }()
	call()
	return false
}
