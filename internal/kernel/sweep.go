package kernel

import "slices"

const (
	// SweepTerms is the most terms that a sweep sums in float32 before the sum moves to
	// float64, so that the rounding error does not grow with a feature's length.
	SweepTerms = 1024
	// interleaveFrom is the number of vectors from which a sparse feature is
	// faster against eight lanes than against each vector.
	interleaveFrom = 3
)

// Vectors are those of a sweep, in single precision and laid out for the kernels.
type Vectors struct {
	// Unit divides every product, which keeps it within float32's range.
	Unit float64

	rows, count int
	plain       []float32        // one vector after another
	interleaved [][Lanes]float32 // one group of eight after another
	each        [][]float32      // the parts of plain
	values      []float64
}

// VectorsBytes returns the memory of so many Vectors, for sparse features or dense ones.
func VectorsBytes(rows, count int, sparse bool) int64 {
	if sparse && count >= interleaveFrom {
		count += count + Lanes - 1
	}
	return 4 * int64(rows) * int64(count)
}

// Load takes the vectors, each times rowScale unless that is nil.
func (l *Vectors) Load(vectors []Column, rows int, rowScale []float64, sparse bool) {
	l.rows, l.count = rows, len(vectors)
	l.plain = Zeroed(l.plain, rows*l.count)
	l.interleaved = l.interleaved[:0]
	if sparse && l.count >= interleaveFrom {
		l.interleaved = Zeroed(l.interleaved, rows*((l.count+Lanes-1)/Lanes))
	}
	l.each = slices.AppendSeq(l.each[:0], slices.Chunk(l.plain, rows))
	for v := range vectors {
		l.values = vectors[v].Values(l.values)
		for k, value := range l.values {
			i := vectors[v].Row(k)
			if rowScale != nil {
				value *= rowScale[i]
			}
			l.plain[v*rows+i] = float32(value)
			if len(l.interleaved) > 0 {
				l.interleaved[v/Lanes*rows+i][v%Lanes] = float32(value)
			}
		}
	}
}

// Each returns the vectors one by one. The caller must not change them.
func (l *Vectors) Each() [][]float32 { return l.each }

// A Sweep is one goroutine's part in multiplying features by Vectors.
type Sweep struct {
	*Vectors
	// Out[v][k] is for the product of vector v with the k-th feature at hand, divided by Unit.
	Out [][]float32
	// Workers is how many goroutines may work on these features. It is more than 1 only
	// when others have nothing to do, and so leave their memory too.
	Workers int
	// Rows and Values are buffers to decode a feature into.
	Rows   []uint32
	Values []float32

	sums []float64
}

// SweepBytes returns the memory of a Sweep of so many vectors, apart from its exported fields.
func SweepBytes(vectors int) int64 { return 8 * tileBlock * int64(vectors) }

// Dense sets the products of the k-th feature, whose values divided by Unit are x.
func (s *Sweep) Dense(k int, x []float32) {
	l, out := s.Vectors, s.Out
	n, v := l.rows, 0
	for ; v+4 <= l.count; v += 4 {
		var sums [4]float64
		for at := 0; at < n; at += SweepTerms {
			for i, sum := range Dot32x4(x[at:min(at+SweepTerms, n)], l.plain[v*n+at:], n) {
				sums[i] += float64(sum)
			}
		}
		for i, sum := range sums {
			out[v+i][k] = float32(sum)
		}
	}
	for ; v < l.count; v++ {
		var sum float64
		for at := 0; at < n; at += SweepTerms {
			sum += float64(Dot32(x[at:min(at+SweepTerms, n)], l.plain[v*n+at:]))
		}
		out[v][k] = float32(sum)
	}
}

// SweepDense is Sweep.Dense for the values scale × x.
func SweepDense[T Number](s *Sweep, k int, scale float64, x []T) {
	bytes, bytewise := any(x).([]uint8)
	if !bytewise || s.count > 1 { // several vectors share one conversion
		s.Values = Resize(s.Values, len(x))
		Convert(s.Values, 1/s.Unit*scale, x)
		s.Dense(k, s.Values)
		return
	}
	var sum float64
	for at := 0; at < len(x); at += SweepTerms {
		sum += float64(DotBytes32(bytes[at:min(at+SweepTerms, len(x))], s.plain[at:]))
	}
	s.Out[0][k] = float32(sum * (scale / s.Unit))
}

// Sparse is Dense for a feature with these rows.
func (s *Sweep) Sparse(k int, rows []uint32, x []float32) {
	l, out := s.Vectors, s.Out
	n, v := l.rows, 0
	for ; len(l.interleaved) > 0 && v+interleaveFrom <= l.count; v += Lanes {
		var sums [Lanes]float64
		for at := 0; at < len(x); at += SweepTerms {
			for i, sum := range Gather8(rows[at:min(at+SweepTerms, len(x))], x[at:], l.interleaved[v/Lanes*n:][:n]) {
				sums[i] += float64(sum)
			}
		}
		for i := range min(Lanes, l.count-v) {
			out[v+i][k] = float32(sums[i])
		}
	}
	for ; v < l.count; v++ {
		var sum float64
		for at := 0; at < len(x); at += SweepTerms {
			sum += float64(Gather(rows[at:min(at+SweepTerms, len(x))], x[at:], l.plain[v*n:][:n]))
		}
		out[v][k] = float32(sum)
	}
}
