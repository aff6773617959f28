package kernel

import "math"

func dot[T Number](x []T, y []float64) float64 {
	y = y[:len(x)]
	var even, odd float64
	i := 1
	for ; i < len(x); i += 2 {
		even += float64(x[i-1]) * y[i-1]
		odd += float64(x[i]) * y[i]
	}
	if i == len(x) {
		even += float64(x[i-1]) * y[i-1]
	}
	return even + odd
}

func axpy[T Number](a float64, x []T, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += a * float64(v)
	}
}

// pairwiseFrom is the length above which a sum is split in halves. Its rounding
// error then grows with the logarithm of the length, and not with the length
// (Higham, Accuracy and Stability of Numerical Algorithms, §4.2).
const pairwiseFrom = 2048

// half returns where to split a sum, at a multiple of every kernel's step.
func half(n int) int { return n / 2 &^ 63 }

// Dot returns Σ x[i]·y[i].
func Dot(x, y []float64) float64 {
	if len(x) > pairwiseFrom {
		at := half(len(x))
		return Dot(x[:at], y[:at]) + Dot(x[at:], y[at:])
	}
	if h := head(len(x), 16); h > 0 {
		return dotF64(&x[0], &y[:h][0], h) + dot(x[h:], y[h:])
	}
	return dot(x, y)
}

// Axpy adds a·x to y.
func Axpy(a float64, x, y []float64) {
	h := head(len(x), 16)
	if h > 0 {
		axpyF64(a, &x[0], &y[:h][0], h)
	}
	axpy(a, x[h:], y[h:])
}

func dotBytes(x []uint8, y []float64) float64 {
	if len(x) > pairwiseFrom {
		at := half(len(x))
		return dotBytes(x[:at], y[:at]) + dotBytes(x[at:], y[at:])
	}
	if h := head(len(x), 16); h > 0 {
		return dotU8(&x[0], &y[:h][0], h) + dot(x[h:], y[h:])
	}
	return dot(x, y)
}

func axpyBytes(a float64, x []uint8, y []float64) {
	h := head(len(x), 16)
	if h > 0 {
		axpyU8(a, &x[0], &y[:h][0], h)
	}
	axpy(a, x[h:], y[h:])
}

func dotSingles(x []float32, y []float64) float64 {
	if len(x) > pairwiseFrom {
		at := half(len(x))
		return dotSingles(x[:at], y[:at]) + dotSingles(x[at:], y[at:])
	}
	if h := head(len(x), 16); h > 0 {
		return dotF32(&x[0], &y[:h][0], h) + dot(x[h:], y[h:])
	}
	return dot(x, y)
}

func axpySingles(a float64, x []float32, y []float64) {
	h := head(len(x), 16)
	if h > 0 {
		axpyF32(a, &x[0], &y[:h][0], h)
	}
	axpy(a, x[h:], y[h:])
}

// Norm returns ‖x‖₂.
func Norm(x []float64) float64 { return math.Sqrt(Dot(x, x)) }

// Sum returns Σ x[i].
func Sum(x []float64) float64 {
	if len(x) > pairwiseFrom {
		at := half(len(x))
		return Sum(x[:at]) + Sum(x[at:])
	}
	var a, b, c, d float64
	if h := head(len(x), 16); h > 0 {
		a, x = sumF64(&x[0], h), x[h:]
	}
	for ; len(x) >= 4; x = x[4:] {
		a, b, c, d = a+x[0], b+x[1], c+x[2], d+x[3]
	}
	for _, v := range x {
		a += v
	}
	return (a + b) + (c + d)
}

// Scale multiplies x by a.
func Scale(a float64, x []float64) {
	for i := range x {
		x[i] *= a
	}
}

// Mul multiplies x by y, element by element. A nil y stands for ones.
func Mul(x, y []float64) {
	h := head(len(y), 4)
	if h > 0 {
		mulF64(&x[:h][0], &y[0], h)
	}
	for i := h; i < len(y); i++ {
		x[i] *= y[i]
	}
}

// Resize returns s with length n and unspecified content, reusing its storage
// when that is large enough.
func Resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// Zeroed is Resize with the content cleared.
func Zeroed[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	clear(s[:n])
	return s[:n]
}

// MulAt multiplies x[k] by y[index[k]], or by y[k] if there is no index.
func MulAt(x []float64, index []uint32, y []float64) {
	if len(index) == 0 {
		Mul(x, y[:len(x)])
	}
	for k, i := range index {
		x[k] *= y[i]
	}
}

// Largest returns the largest |x[i]|.
func Largest(x []float64) (largest float64) {
	for _, v := range x {
		if size := math.Abs(v); size > largest {
			largest = size
		}
	}
	return largest
}

// AddOuter adds a·x[j]·y[k] to m[j·len(y) + k].
func AddOuter(m []float64, a float64, x, y []float64) {
	if len(y) == 1 {
		Axpy(a*y[0], x, m)
		return
	}
	for j, v := range x {
		axpy(a*v, y, m[j*len(y):])
	}
}

// Blend sets y to b·y + a·x.
func Blend(y []float64, b, a float64, x []float64) {
	y = y[:len(x)]
	h := head(len(x), 4)
	if h > 0 {
		blendF64(&y[0], b, a, &x[0], h)
	}
	for i := h; i < len(x); i++ {
		y[i] = b*y[i] + a*x[i]
	}
}

// AddWeightedDots adds Σ h·u·u, Σ h·u·v and Σ h·v·v to the sums.
func AddWeightedDots(sums *[3]float64, h, u, v []float64) {
	u, v = u[:len(h)], v[:len(h)]
	var own [3]float64
	end := head(len(h), 8)
	if end > 0 {
		weightedDots(&h[0], &u[0], &v[0], end, &own)
	}
	uu, uv, vv := own[0], own[1], own[2]
	for i := end; i < len(h); i++ {
		uu, uv, vv = uu+h[i]*u[i]*u[i], uv+h[i]*u[i]*v[i], vv+h[i]*v[i]*v[i]
	}
	sums[0], sums[1], sums[2] = sums[0]+uu, sums[1]+uv, sums[2]+vv
}
