package colstore

// nonzeros collects the values of one feature that are not zero, with their
// rows. Its storage serves one feature after another.
type nonzeros struct {
	index  []uint32
	values []float64
}

func (n *nonzeros) reset() {
	n.index = n.index[:0]
	n.values = n.values[:0]
}

func (n *nonzeros) add(row int, value float64) {
	if value != 0 {
		n.index = append(n.index, uint32(row))
		n.values = append(n.values, value)
	}
}

// setDense starts again with a feature that has a value for every row.
func (n *nonzeros) setDense(values []float64) {
	n.reset()
	for row, value := range values {
		n.add(row, value)
	}
}
