package kernel

import "math"

// An ExactSum adds numbers with about twice the digits of a float64 (Ogita, Rump
// and Oishi, Accurate sum and dot product, 2005). The zero value is 0.
type ExactSum struct{ high, low float64 }

// Add adds v.
func (s *ExactSum) Add(v float64) {
	v = float64(v) // or on arm64 a product that the caller passes is fused into the sums below
	sum := s.high + v
	taken := sum - s.high
	s.low += (s.high - (sum - taken)) + (v - taken)
	s.high = sum
}

// AddProduct adds a·b·c. The conversions keep the compiler from fusing operations
// whose rounding is being measured.
func (s *ExactSum) AddProduct(a, b, c float64) {
	ab := float64(a * b)
	abc := float64(ab * c)
	s.Add(abc)
	s.low += math.FMA(ab, c, -abc) + math.FMA(a, b, -ab)*c
}

// Value returns the float64 nearest to the sum.
func (s ExactSum) Value() float64 { return s.high + s.low }

// Rounding returns Value less the sum.
func (s ExactSum) Rounding() float64 { return (s.Value() - s.high) - s.low }
