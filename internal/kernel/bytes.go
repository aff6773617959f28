package kernel

import (
	"math"
	"unsafe"
)

// Bytes returns the memory of s.
func Bytes[T Number | ~uint64 | ~int64](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(T(0))))
}

// View returns the whole elements in b, which must be aligned for T.
func View[T Number | ~uint64 | ~int64](b []byte) []T {
	n := len(b) / int(unsafe.Sizeof(T(0)))
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&b[0])), n)
}

// Within reports whether part starts inside the memory of whole.
func Within(part, whole []byte) bool {
	offset := uintptr(unsafe.Pointer(unsafe.SliceData(part))) - uintptr(unsafe.Pointer(unsafe.SliceData(whole)))
	return len(part) > 0 && offset < uintptr(len(whole))
}

// A Range summarises values, so that the narrowest lossless type can be chosen.
// The zero Range describes no values.
type Range struct {
	Min, Max float64 // with 0 among the values
	Fraction bool    // some value is not an int32
	Double   bool    // some value is not a float32
}

// Add widens the range to hold the values.
func (r *Range) Add(values []float64) {
	var bits int32
	k := 0
	for ; k < len(values); k++ { // counts, the common case, at one test each
		i := int32(values[k])
		if float64(i) != values[k] || i < 0 {
			break
		}
		bits |= i
	}
	r.Max = max(r.Max, float64(bits)) // not the maximum, but as wide
	r.Double = r.Double || bits >= 1<<24
	for _, v := range values[k:] {
		if v < r.Min {
			r.Min = v
		} else if v > r.Max {
			r.Max = v
		}
		r.Fraction = r.Fraction || math.Abs(v) > math.MaxInt32 || float64(int32(v)) != v
		r.Double = r.Double || float64(float32(v)) != v
	}
}

// Join widens the range to hold another.
func (r *Range) Join(other Range) {
	*r = Range{min(r.Min, other.Min), max(r.Max, other.Max), r.Fraction || other.Fraction, r.Double || other.Double}
}

// Within reports whether all values are integers in [lo, hi].
func (r Range) Within(lo, hi float64) bool { return !r.Fraction && r.Min >= lo && r.Max <= hi }

// Cast sets dst to src, converted.
func Cast[D, S Number](dst []D, src []S) {
	dst = dst[:len(src)]
	for i, v := range src {
		dst[i] = D(v)
	}
}
