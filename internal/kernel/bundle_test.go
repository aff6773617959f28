package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// sparseColumns returns columns of every type of value and of 0 to 99 entries, and the
// same as plain arrays.
func sparseColumns(rng *rand.Rand, count, rows int) (columns []*Column, plain [][]float64) {
	for j := range count {
		c, x := &Column{Scale: 1 + rng.Float64()}, make([]float64, rows)
		for _, i := range slices.Sorted(slices.Values(rng.Perm(rows)[:rng.IntN(100)])) {
			v := 1 + rng.IntN(255)
			switch j % 4 {
			case 0:
				v = 1
			case 1:
				c.U8 = append(c.U8, uint8(v))
			case 2:
				c.F32 = append(c.F32, float32(v))
			default:
				c.F64 = append(c.F64, float64(v))
			}
			c.Index, x[i] = append(c.Index, uint32(i)), c.Scale*float64(v)
		}
		columns, plain = append(columns, c), append(plain, x)
	}
	return columns, plain
}

func TestABundleActsAsItsColumnsDo(t *testing.T) {
	const rows = 300
	rng := rand.New(rand.NewPCG(3, 4))
	var b Bundle
	for _, count := range []int{200, 40, 400} { // its memory is reused
		columns, plain := sparseColumns(rng, count, rows)
		b.Pack(columns)
		x, coef := make([]float64, rows), make([]float64, count)
		for i := range x {
			x[i] = rng.NormFloat64()
		}
		b.Products(x, coef)
		got, want := make([]float64, rows), make([]float64, rows)
		b.Combine(coef, got)
		for j, column := range plain {
			var product float64
			for i, v := range column {
				product += v * x[i]
				want[i] += coef[j] * v
			}
			if math.Abs(coef[j]-product) > 1e-9 {
				t.Fatalf("product %d is %v, want %v", j, coef[j], product)
			}
		}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
			t.Errorf("the combination of %d columns is wrong", count)
		}
	}
}
