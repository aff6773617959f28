package kernel

//go:generate go run ../tools/neongen

import "os"

var simd = hasSIMD && os.Getenv("DASS_SIMD") != "off"

// SetSIMD turns the vector kernels on, where the processor has them, or off,
// and returns the previous setting. No kernel may be running.
func SetSIMD(on bool) (was bool) {
	was, simd = simd, on && hasSIMD
	return was
}

// Number is any type in which values are stored.
type Number interface {
	~uint8 | ~uint16 | ~uint32 | ~int8 | ~int16 | ~int32 | ~float32 | ~float64
}

// head returns how many of n elements a vector kernel that takes step at a
// time should handle. The plain loop finishes the rest.
func head(n, step int) int {
	if !simd {
		return 0
	}
	return n &^ (step - 1)
}
