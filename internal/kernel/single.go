package kernel

// The single-precision kernels serve sweeps, whose results are only ever used
// together with a bound on their rounding error.

// Lanes is how many interleaved vectors Gather8 takes.
const Lanes = 8

// Convert sets dst[i] = float32(a·src[i]).
func Convert[T Number](dst []float32, a float64, src []T) {
	dst = dst[:len(src)]
	h := head(len(src), 16)
	if h > 0 {
		switch s := any(&src[0]).(type) {
		case *uint8:
			convertU8(&dst[0], float32(a), s, h)
		case *float32:
			convertF32(&dst[0], a, s, h)
		case *float64:
			convertF64(&dst[0], a, s, h)
		default:
			h = 0
		}
	}
	for i := h; i < len(src); i++ {
		dst[i] = float32(a * float64(src[i]))
	}
}

// Dot32 returns Σ x[i]·y[i].
func Dot32(x, y []float32) (sum float32) {
	y = y[:len(x)]
	h := head(len(x), 16)
	if h > 0 {
		sum = dot32(&x[0], &y[0], h)
	}
	for i := h; i < len(x); i++ {
		sum += x[i] * y[i]
	}
	return sum
}

// DotBytes32 returns Σ x[i]·y[i].
func DotBytes32(x []uint8, y []float32) (sum float32) {
	y = y[:len(x)]
	h := head(len(x), 16)
	if h > 0 {
		sum = dotU8x32(&x[0], &y[0], h)
	}
	for i := h; i < len(x); i++ {
		sum += float32(x[i]) * y[i]
	}
	return sum
}

// Dot32x4 returns Dot32(x, y[k*stride:]) for k = 0..3.
func Dot32x4(x, y []float32, stride int) (sums [4]float32) {
	y = y[:3*stride+len(x)]
	h := head(len(x), 16)
	if h > 0 {
		dot32x4(&x[0], &y[0], stride, h, &sums)
	}
	for i := h; i < len(x); i++ {
		sums[0] += x[i] * y[i]
		sums[1] += x[i] * y[stride+i]
		sums[2] += x[i] * y[2*stride+i]
		sums[3] += x[i] * y[3*stride+i]
	}
	return sums
}

// Axpy32 adds a·x to y.
func Axpy32(a float32, x, y []float32) {
	y = y[:len(x)]
	h := head(len(x), 16)
	if h > 0 {
		axpy32(a, &x[0], &y[0], h)
	}
	for i := h; i < len(x); i++ {
		y[i] += a * x[i]
	}
}

// Gather returns Σ value[k]·x[index[k]].
func Gather(index []uint32, value, x []float32) float32 {
	value = value[:len(index)]
	var even, odd float32
	k := 1
	for ; k < len(index); k += 2 {
		even += value[k-1] * x[index[k-1]]
		odd += value[k] * x[index[k]]
	}
	if k == len(index) {
		even += value[k-1] * x[index[k-1]]
	}
	return even + odd
}

// Gather8 is Gather for eight interleaved vectors. The indices must ascend.
func Gather8(index []uint32, value []float32, x [][Lanes]float32) (sums [Lanes]float32) {
	value = value[:len(index)]
	h := head(len(index), 4)
	if h > 0 {
		_ = x[index[h-1]]
		gather8(&index[0], &value[0], &x[0], h, &sums)
	}
	for k := h; k < len(index); k++ {
		v, row := value[k], &x[index[k]]
		for l := range sums {
			sums[l] += v * row[l]
		}
	}
	return sums
}

// Reaching sets the i-th bit of out to whether v[i] is positive, and |x[i]| + a·u[i] + b·v[i]
// is not below level. A NaN is not below anything.
func Reaching(out []uint64, x []float32, a float32, u []float32, b float32, v []float32, level float32) {
	u, v, out = u[:len(x)], v[:len(x)], out[:(len(x)+63)/64]
	h := head(len(x), 64)
	if h > 0 {
		markReaching(&x[0], a, &u[0], b, &v[0], level, h, &out[0])
	}
	clear(out[h/64:])
	for i := h; i < len(x); i++ {
		if v[i] > 0 && !(max(x[i], -x[i])+a*u[i]+b*v[i] < level) {
			out[i/64] |= 1 << (i % 64)
		}
	}
}
