package kernel

import "unsafe"

// leastForVectors is the length of a sparse column from which the vector kernels repay
// their call.
const leastForVectors = 16

// sparseHead returns how many of a sparse column's entries are for the vector kernels.
func sparseHead(length int) int {
	if length < leastForVectors {
		return 0
	}
	return head(length, 4)
}

// dotAt returns the sum of each value times x at its row.
func dotAt[T uint8 | float32 | float64](index []uint32, value []T, x []float64) (sum float64) {
	value = value[:len(index)]
	n := sparseHead(len(index))
	if n > 0 {
		values := unsafe.Pointer(&value[0])
		switch unsafe.Sizeof(value[0]) {
		case 1:
			sum, n = sparseDotU8(&index[0], values, n, &x[0], len(x))
		case 4:
			sum, n = sparseDotF32(&index[0], values, n, &x[0], len(x))
		default:
			sum, n = sparseDotF64(&index[0], values, n, &x[0], len(x))
		}
	}
	return sum + sparseDot(index[n:], value[n:], x)
}

// addAt adds a times each value to x at its row. The rows must differ.
func addAt[T uint8 | float32 | float64](a float64, index []uint32, value []T, x []float64) {
	value = value[:len(index)]
	n := sparseHead(len(index))
	if n > 0 {
		values := unsafe.Pointer(&value[0])
		switch unsafe.Sizeof(value[0]) {
		case 1:
			n = sparseAxpyU8(&index[0], values, n, &x[0], len(x), a)
		case 4:
			n = sparseAxpyF32(&index[0], values, n, &x[0], len(x), a)
		default:
			n = sparseAxpyF64(&index[0], values, n, &x[0], len(x), a)
		}
	}
	sparseAxpy(a, index[n:], value[n:], x)
}
