package kernel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/internal/kernel"
)

func TestSingleProductsStayWithinTheirErrorBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, rows := range []int{1, 15, 16, 37, 1030, 9001} {
		columns, dense := make([]kernel.Calls, 19), make([][]float64, 19)
		for j := range columns {
			for range rows {
				dense[j] = append(dense[j], drawCall(rng))
			}
			columns[j] = callsOf(dense[j])
		}
		vectors := make([][]float32, 7)
		for v := range vectors {
			for range rows {
				vectors[v] = append(vectors[v], float32(rng.NormFloat64()))
			}
		}
		for _, simd := range []bool{true, false} {
			for width := 1; width <= len(vectors); width++ {
				before, out := kernel.SetSIMD(simd), make([]float64, len(columns)*width)
				kernel.SingleProducts(columns, vectors[:width], out)
				kernel.SetSIMD(before)
				for at, got := range out {
					var want, size float64
					for i, x := range vectors[at%width] {
						want, size = want+dense[at/width][i]*float64(x), size+math.Abs(dense[at/width][i]*float64(x))
					}
					if !(math.Abs(got-want) <= kernel.SingleTerms*0x1p-24*size) {
						t.Fatalf("%d rows, %d vectors, simd %v: product %d is %v, want %v", rows, width, simd, at, got, want)
					}
				}
			}
		}
	}
}

func TestCallsAreCountedByTheirCodes(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for rows := 1; rows < 140; rows++ {
		var want [4]int
		packed := make([]byte, kernel.PackedBytes(rows))
		for i := range rows {
			code := rng.IntN(4)
			want[code]++
			kernel.SetCall(packed, i, byte(code))
		}
		if got := kernel.CountCalls(packed, rows); got != want {
			t.Fatalf("%d rows: got %v, want %v", rows, got, want)
		}
	}
	if mean := kernel.MeanCall([4]int{1, 2, 5, 100}); mean != 1.5 {
		t.Errorf("the mean is %v, want 1.5", mean)
	}
}

func BenchmarkCalls(b *testing.B) {
	const rows, count, probes = 10_000, 2000, 32
	rng := rand.New(rand.NewPCG(9, 9))
	calls, columns := make([]kernel.Calls, count), make([]*kernel.Column, count)
	for j := range calls {
		values := make([]float64, rows)
		for i := range values {
			values[i] = drawCall(rng)
		}
		calls[j] = callsOf(values)
		columns[j] = &kernel.Column{Scale: 1, Coding: &calls[j]}
	}
	doubles, singles, out := [][]float64{make([]float64, rows)}, make([][]float32, probes), make([]float64, count*probes)
	for v := range singles {
		singles[v] = make([]float32, rows)
	}
	run := func(name string, vectors int, work func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				work()
			}
			b.ReportMetric(float64(b.N*rows*count*vectors)/float64(b.Elapsed().Nanoseconds()), "calls/ns")
		})
	}
	run("products", 1, func() { kernel.Products(columns, doubles, out) })
	run("combine", 1, func() { kernel.Combine(columns, slices.Repeat([]float64{1}, count), doubles) })
	run("single", 1, func() { kernel.SingleProducts(calls, singles[:1], out) })
	run("tiles", probes, func() { kernel.SingleProducts(calls, singles, out) })
}
