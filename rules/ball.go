package rules

// A Ball is the Region of a sphere test.
type Ball struct {
	Centre []float64
	Radius float64
}

// Vectors implements Region.
func (b Ball) Vectors() [][]float64 { return [][]float64{b.Centre} }

// Bound implements Region: qᵀb + r‖b‖, (18).
func (b Ball) Bound(products []float64, norm float64) float64 {
	if norm == 0 { // even if the radius has overflowed
		return products[0]
	}
	return products[0] + b.Radius*norm
}

// Enclosure implements Region.
func (b Ball) Enclosure() Ball { return b }
