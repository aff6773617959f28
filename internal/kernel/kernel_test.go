package kernel

import (
	"math"
	"slices"
	"testing"
)

func eachMode(t *testing.T, check func(t *testing.T, a *arena, n int)) {
	for name, on := range map[string]bool{"simd": true, "plain": false} {
		t.Run(name, func(t *testing.T) {
			defer SetSIMD(SetSIMD(on))
			eachEnd(t, func(a *arena) {
				for n := 1; n < 100; n++ {
					check(t, a, n)
					a.release()
				}
			})
		})
	}
}

func near(t *testing.T, what string, got, want, tol float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tol*(1+math.Abs(want))) {
		t.Fatalf("%s = %v, want %v", what, got, want)
	}
}

func TestColumnsAgreeWithTheirDenseForm(t *testing.T) {
	eachMode(t, func(t *testing.T, a *arena, n int) {
		bytes, index := make([]uint8, n), make([]uint32, n)
		for i := range n {
			bytes[i], index[i] = uint8(a.IntN(256)), uint32(2*i+a.IntN(2))
		}
		f32, f64 := guarded[float32](a, n), guarded[float64](a, n)
		for _, c := range []Column{
			{U8: bytes}, {F32: f32}, {F64: f64}, {Index: index},
			{Index: index, U8: bytes}, {Index: index, F32: f32}, {Index: index, F64: f64},
		} {
			c.Scale = 0.5
			dense := make([]float64, c.Row(n-1)+1)
			for k := range n {
				v := 1.0
				switch {
				case c.U8 != nil:
					v = float64(bytes[k])
				case c.F32 != nil:
					v = float64(f32[k])
				case c.F64 != nil:
					v = f64[k]
				}
				dense[c.Row(k)] = v / 2
				near(t, "Values", c.Values(nil)[k], v/2, 0)
			}
			x, want := guarded[float64](a, len(dense)), 0.0
			for i := range x {
				want += x[i] * dense[i]
			}
			near(t, "Dot", c.Dot(x), want, 1e-11)
			before := slices.Clone(x)
			c.AddTo(x, 3)
			for i := range x {
				near(t, "AddTo", x[i], before[i]+3*dense[i], 1e-13)
			}
		}
	})
}

func TestSinglePrecisionKernels(t *testing.T) {
	eachMode(t, func(t *testing.T, a *arena, n int) {
		x, y := guarded[float32](a, n), guarded[float32](a, 4*n)
		index, table := make([]uint32, n), make([][Lanes]float32, 4*n)
		for i := range table {
			table[i][5] = y[i]
		}
		var want [4]float64
		var gathered float64
		reaching := make([]uint64, (n+63)/64)
		for i := range n {
			for k := range want {
				want[k] += float64(x[i]) * float64(y[k*n+i])
			}
			index[i] = uint32(4*i + a.IntN(4))
			gathered += float64(x[i]) * float64(y[index[i]])
			if math.Abs(float64(x[i]))+0.5*float64(y[i])+0.25*float64(y[n+i]) >= 2 && y[n+i] > 0 {
				reaching[i/64] |= 1 << (i % 64)
			}
		}
		near(t, "Dot32", float64(Dot32(x, y)), want[0], 1e-5)
		for k, got := range Dot32x4(x, y, n) {
			near(t, "Dot32x4", float64(got), want[k], 1e-5)
		}
		near(t, "Gather", float64(Gather(index, x, y)), gathered, 1e-5)
		near(t, "Gather8", float64(Gather8(index, x, table)[5]), gathered, 1e-5)
		got := slices.Repeat([]uint64{7}, len(reaching))
		if Reaching(got, x, 0.5, y, 0.25, y[n:], 2); !slices.Equal(got, reaching) {
			t.Fatalf("Reaching = %v, want %v", got, reaching)
		}
		sum := slices.Clone(y[:n])
		Axpy32(2, x, sum)
		for i := range sum {
			near(t, "Axpy32", float64(sum[i]), float64(y[i]+2*x[i]), 1e-6)
		}
		bytes := make([]uint8, n)
		for i := range bytes {
			bytes[i] = uint8(255 - i)
		}
		var bytewise float64
		for i, v := range bytes {
			bytewise += float64(v) / 256 * float64(x[i])
		}
		near(t, "DotBytes32", float64(DotBytes32(bytes, x))/256, bytewise, 1e-5)
		checkConvert(t, x)
		checkConvert(t, bytes)
		checkConvert(t, index)
		checkConvert(t, guarded[float64](a, n))
	})
}

func checkConvert[T Number](t *testing.T, src []T) {
	dst := make([]float32, len(src))
	Convert(dst, 0.3, src)
	for i := range src {
		near(t, "Convert", float64(dst[i]), 0.3*float64(src[i]), 3e-7)
	}
}

func TestMoments(t *testing.T) {
	mean, norm := Moments([]uint32{0, 2}, []float64{2, 4}, []float64{1, 2, 1}, 4, true)
	near(t, "sparse mean", mean, 1.5, 1e-15)
	near(t, "sparse norm", norm*norm, 0.25+2*2.25+6.25, 1e-15)
	_, norm = Moments(nil, []float64{1e9 + 1, 1e9 - 1, 1e9}, nil, 3, true)
	near(t, "norm beside a large mean", norm, math.Sqrt2, 1e-12)
	_, norm = Moments(nil, slices.Repeat([]float64{0.1}, 1001), nil, 1001, true)
	near(t, "norm of a constant", norm, 0, 0)
}
