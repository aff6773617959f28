package kernel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/kernel/columntest"
)

func TestSingleProductsStayWithinTheirErrorBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, rows := range []int{1, 15, 16, 37, 1030, 9001} {
		columns, dense := make([]kernel.Calls, 19), make([][]float64, 19)
		for j := range columns {
			for range rows {
				dense[j] = append(dense[j], columntest.DrawCall(rng))
			}
			columns[j] = columntest.CallsOf(dense[j])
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

// randomColumns returns columns of calls of any scale, one that is plain, and their values.
func randomColumns(rng *rand.Rand, count, rows int, scale float64) (columns []*kernel.Column, dense [][]float64) {
	for j := range count {
		values := make([]float64, rows)
		for i := range values {
			values[i] = columntest.DrawCall(rng)
		}
		column := &kernel.Column{Scale: scale * (1 + rng.Float64()), Coding: new(columntest.CallsOf(values))}
		if j == 5 {
			column.Coding, column.F64 = nil, values
		}
		columns, dense = append(columns, column), append(dense, column.Values(nil))
	}
	return columns, dense
}

func TestRoughPassesAreNearTheExactOnesAtAnyScale(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, simd := range []bool{true, false} {
		for _, c := range []struct {
			rows  int
			scale float64
		}{{3, 1}, {37, 1e-60}, {4100, 1e60}, {9001, 1}} {
			columns, dense := randomColumns(rng, 39, c.rows, c.scale)
			x, coef := make([]float64, c.rows), make([]float64, len(columns))
			for i := range x {
				x[i] = c.scale * rng.NormFloat64()
			}
			for j := range coef[:len(coef)-1] {
				coef[j] = float64(rng.IntN(3)) * rng.NormFloat64()
			}
			var rough kernel.Rough
			products, sum, before := make([]float64, len(columns)), slices.Clone(x), kernel.SetSIMD(simd)
			rough.AddProducts(columns, x, products)
			rough.Combine(columns, coef, sum)
			kernel.SetSIMD(before)
			kernel.Axpy(-1, x, sum)
			for j, values := range dense {
				kernel.Axpy(-coef[j], values, sum)
				if want := kernel.Dot(values, x); !(math.Abs(products[j]-want) <= 1e-6*kernel.Norm(values)*kernel.Norm(x)) {
					t.Fatalf("%+v: product %d is %v, want %v", c, j, products[j], want)
				}
			}
			if !(kernel.Largest(sum) <= 1e-4*c.scale) {
				t.Fatalf("%+v: the combination is off by %v", c, kernel.Largest(sum))
			}
		}
	}
}

func TestPlanesGiveTheCosinesOfRoundedCalls(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, rows := range []int{20, 64, 65, 1001} {
		for _, mean := range []float64{0.2, 0.7, 1.8} {
			var planes [2]kernel.Planes
			var rounded [2][]float64
			for k := range planes {
				values := make([]float64, rows)
				for i := range values {
					values[i] = []float64{0, 1, 2, mean}[rng.IntN(4)]
					rounded[k] = append(rounded[k], math.Round(values[i]))
				}
				planes[k].Load(&kernel.Column{Scale: 1, Coding: new(columntest.CallsOf(values))})
			}
			plain := kernel.Dot(rounded[0], rounded[1]) / kernel.Norm(rounded[0]) / kernel.Norm(rounded[1])
			for centred, want := range map[bool]float64{false: plain, true: stat.Correlation(rounded[0], rounded[1], nil)} {
				if got := planes[0].Cosine(&planes[1], centred); !(math.Abs(got-want) < 1e-12) {
					t.Errorf("%d rows, mean %v, centred %v: got %v, want %v", rows, mean, centred, got, want)
				}
			}
		}
	}
}

func BenchmarkCalls(b *testing.B) {
	const rows, count, probes = 10_000, 2000, 32
	rng := rand.New(rand.NewPCG(9, 9))
	calls, columns := make([]kernel.Calls, count), make([]*kernel.Column, count)
	for j := range calls {
		values := make([]float64, rows)
		for i := range values {
			values[i] = columntest.DrawCall(rng)
		}
		calls[j] = columntest.CallsOf(values)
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
